"""Connections and transactions: all that differs between SQLite and PostgreSQL."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import ClauseElement, Dialect, Engine
from sqlalchemy.exc import DBAPIError

from shockbook_store.errors import Refused, StorageError, Uncertain
from shockbook_store.locations import LOCK_SECONDS, is_read_only, is_url, postgresql_engine, sqlite_engine

__all__ = ["Database", "Query", "Session", "is_url"]

_MOST_IDLE = 4
_BEGIN = {
    ("sqlite", False): "BEGIN",
    ("sqlite", True): "BEGIN IMMEDIATE",
    ("postgresql", False): "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
    ("postgresql", True): (
        "BEGIN ISOLATION LEVEL READ COMMITTED;"
        # Until it has statistics, the planner would read a whole stream to find its last event.
        "SET LOCAL enable_bitmapscan = off;"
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
    """A statement, compiled once for each database. Running it on the driver skips SQLAlchemy's overhead."""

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
    """One connection, used through the driver's own cursor."""

    def __init__(self, engine: Engine) -> None:
        self.dialect = engine.dialect
        self._connection = engine.raw_connection()
        self._process = os.getpid()
        self.cursor: Any = self._connection.cursor()

    def rows(self, query: Query, /, **values: Any) -> list[Any]:
        sql, fixed = query.compiled(self.dialect)
        rows: list[Any] = self.cursor.execute(sql, fixed | values).fetchall()
        return rows

    def run(self, query: Query, values: Mapping[str, Any]) -> None:
        self.cursor.execute(query.compiled(self.dialect)[0], values)

    def run_many(self, query: Query, rows: list[dict[str, Any]]) -> None:
        self.cursor.executemany(query.compiled(self.dialect)[0], rows)

    @property
    def is_broken(self) -> bool:
        return bool(getattr(self._connection.dbapi_connection, "closed", False))

    @property
    def is_inherited(self) -> bool:
        return self._process != os.getpid()

    def close(self) -> None:
        """Anything that is not committed is rolled back."""
        self._connection.invalidate()


# A forked process must neither use nor close its parent's connections.
_inherited: list[Session] = []


class Database:
    """A SQLite file or a PostgreSQL database. `label` names it with no password. Threads may share it."""

    def __init__(self, location: str, label: str | None = None) -> None:
        self._read_only_file: Path | None = None
        if is_url(location):
            self._engine, self.label = postgresql_engine(location)
        else:
            path = Path(location).resolve()
            self._read_only_file = path if is_read_only(path) else None
            self._engine = sqlite_engine(path, read_only=self._read_only_file is not None)
            self.label = label or location
        self._errors = (DBAPIError, self._engine.dialect.loaded_dbapi.Error)
        # SQLAlchemy's pool would add a tenth to the cost of an append.
        self._idle: list[Session] = []
        self._most_idle = 0 if self._read_only_file else _MOST_IDLE

    @contextmanager
    def transaction(self, *, write: bool) -> Iterator[Session]:
        """A consistent snapshot or, with `write`, the one write lock. An error rolls everything back."""
        if write and self._read_only_file:
            raise Refused(f"{self.label} or its folder is read-only. Work on a copy, or ask for access.")
        committing, before = False, self._read_only_file and _file_state(self._read_only_file)
        try:
            session = self._begin(write)
            try:
                yield session
                committing = write
                session.cursor.execute("COMMIT")
            except BaseException:
                self._roll_back(session)
                raise
            self._release(session)
        except self._errors as error:
            raise self._failure(error, write, committing) from error
        if self._read_only_file and before != _file_state(self._read_only_file):
            raise StorageError(f"{self.label} changed while it was being read with no lock. Try again.")

    def _failure(self, error: BaseException, write: bool, committing: bool) -> StorageError:
        cause = " ".join(str(getattr(error, "orig", error)).partition("\nCONTEXT:")[0].split()).rstrip(".")
        if committing:
            return Uncertain(f"Could not finish writing to {self.label}: {cause}.")
        if write:
            return StorageError(f"Could not write to {self.label}: {cause}. Nothing was recorded.")
        return StorageError(f"Could not read {self.label}: {cause}.")

    def _begin(self, write: bool) -> Session:
        while True:
            idle = self._take_idle()
            session = idle or Session(self._engine)
            try:
                session.cursor.execute(_BEGIN[session.dialect.name, write])
            except BaseException as error:
                # The server may have restarted while the connection lay idle.
                stale = idle and isinstance(error, self._errors) and session.is_broken
                session.close()
                if not stale:
                    raise
            else:
                return session

    def _take_idle(self) -> Session | None:
        try:
            while (session := self._idle.pop()).is_inherited:
                _inherited.append(session)
        except IndexError:
            return None
        return session

    def _roll_back(self, session: Session) -> None:
        try:
            session.cursor.execute("ROLLBACK")
        except self._errors:
            session.close()
        else:
            self._release(session)

    def _release(self, session: Session) -> None:
        if len(self._idle) < self._most_idle:
            self._idle.append(session)
        else:
            session.close()

    def close(self) -> None:
        self._most_idle = 0
        while session := self._take_idle():
            session.close()


def _file_state(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None
