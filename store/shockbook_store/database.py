"""Connections and transactions: all that differs between SQLite and PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import ClauseElement, Dialect, PoolProxiedConnection
from sqlalchemy.exc import DBAPIError

from shockbook_store.errors import Refused, StorageError, Uncertain
from shockbook_store.locations import LOCK_SECONDS, is_read_only, is_url, postgresql_engine, sqlite_engine

__all__ = ["Database", "Query", "Session", "is_url"]

_BEGIN = {
    ("sqlite", False): "BEGIN",
    ("sqlite", True): "BEGIN IMMEDIATE",
    ("postgresql", False): "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
    ("postgresql", True): (
        "BEGIN ISOLATION LEVEL READ COMMITTED;"
        f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s';"
        # A writer whose laptop went to sleep must not hold the lock for good.
        "SET LOCAL idle_in_transaction_session_timeout = '10min';"
        # One lock for each schema, and it can be taken before the tables exist.
        "SELECT pg_advisory_xact_lock(hashtext('shockbook'), hashtext(current_schema())),"
        # What is acknowledged is on disk, whatever the server's default.
        " CASE current_setting('synchronous_commit')"
        " WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END"
    ),
}


class Query:
    """A statement, compiled once for each database. Executing through SQLAlchemy costs ten times more."""

    def __init__(self, statement: ClauseElement, *, postgresql: ClauseElement | None = None) -> None:
        self._statements = {
            "sqlite": statement,
            "postgresql": statement if postgresql is None else postgresql,
        }
        self._compiled: dict[str, tuple[str, dict[str, Any]]] = {}

    def compiled(self, dialect: Dialect) -> tuple[str, dict[str, Any]]:
        """The SQL, and the values that are fixed in it."""
        if dialect.name not in self._compiled:
            compiled = self._statements[dialect.name].compile(dialect=dialect)
            self._compiled[dialect.name] = str(compiled), dict(compiled.params or {})
        return self._compiled[dialect.name]


class Session:
    """One transaction, on the driver's own cursor."""

    def __init__(self, cursor: Any, dialect: Dialect) -> None:
        self.cursor = cursor
        self.dialect = dialect

    def rows(self, query: Query, /, **values: Any) -> list[Any]:
        sql, fixed = query.compiled(self.dialect)
        rows: list[Any] = self.cursor.execute(sql, fixed | values).fetchall()
        return rows

    def run(self, query: Query, /, **values: Any) -> None:
        self.cursor.execute(query.compiled(self.dialect)[0], values)

    def run_many(self, query: Query, rows: list[dict[str, Any]]) -> None:
        self.cursor.executemany(query.compiled(self.dialect)[0], rows)


class Database:
    """A SQLite file or a PostgreSQL database. `label` names it with no password."""

    def __init__(self, location: str, label: str | None = None) -> None:
        self._read_only_file: Path | None = None
        if is_url(location):
            self.engine, self.label = postgresql_engine(location)
        else:
            path = Path(location).resolve()
            self._read_only_file = path if is_read_only(path) else None
            self.engine = sqlite_engine(path, read_only=self._read_only_file is not None)
            self.label = label or location
        self._errors = (DBAPIError, self.engine.dialect.loaded_dbapi.Error)

    @contextmanager
    def transaction(self, *, write: bool) -> Iterator[Session]:
        """A consistent snapshot or, with `write`, the one write lock. An error rolls everything back."""
        if write and self._read_only_file:
            raise Refused(f"{self.label} or its folder is read-only. Work on a copy, or ask for access.")
        committing, before = False, self._read_only_file and self._file_state()
        try:
            connection, cursor = self._begin(write)
            try:
                yield Session(cursor, self.engine.dialect)
                committing = write
                cursor.execute("COMMIT")
            except BaseException:
                self._roll_back(connection, cursor)
                raise
            finally:
                connection.close()
        except self._errors as error:
            cause = " ".join(str(getattr(error, "orig", error)).partition("\nCONTEXT:")[0].split()).rstrip(
                "."
            )
            if committing:
                raise Uncertain(f"Could not finish writing to {self.label}: {cause}.") from error
            if write:
                raise StorageError(
                    f"Could not write to {self.label}: {cause}. Nothing was recorded."
                ) from error
            raise StorageError(f"Could not read {self.label}: {cause}.") from error
        if before and before != self._file_state():
            raise StorageError(f"{self.label} changed while it was being read with no lock. Try again.")

    def _begin(self, write: bool, *, retry: bool = True) -> tuple[PoolProxiedConnection, Any]:
        connection = self.engine.raw_connection()
        try:
            cursor = connection.cursor()
            cursor.execute(_BEGIN[self.engine.dialect.name, write])
        except BaseException as error:
            broken = isinstance(error, self._errors) and getattr(connection.dbapi_connection, "closed", False)
            connection.invalidate()
            if not (broken and retry):
                raise
            # The server has restarted since the pool's connections were made.
            self.engine.dispose()
            return self._begin(write, retry=False)
        return connection, cursor

    def _roll_back(self, connection: PoolProxiedConnection, cursor: Any) -> None:
        try:
            cursor.execute("ROLLBACK")
        except self._errors:
            connection.invalidate()

    def _file_state(self) -> tuple[int, int] | None:
        with suppress(OSError):
            if self._read_only_file:
                status = self._read_only_file.stat()
                return status.st_mtime_ns, status.st_size
        return None

    def close(self) -> None:
        self.engine.dispose()
