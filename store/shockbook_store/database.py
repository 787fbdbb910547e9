"""Connections and transactions: all that differs between SQLite and PostgreSQL."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, Engine, QueuePool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from shockbook_store.errors import BadInput, StorageError

LOCK_SECONDS = 60

_BEGIN = {
    ("sqlite", False): ("BEGIN",),
    ("sqlite", True): ("BEGIN IMMEDIATE",),
    ("postgresql", False): ("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",),
    ("postgresql", True): (
        "BEGIN ISOLATION LEVEL READ COMMITTED",
        f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'",
        # One lock for each schema, and it can be taken before the tables exist.
        "SELECT pg_advisory_xact_lock(hashtext('shockbook'), hashtext(current_schema()))",
    ),
}


def is_url(location: str) -> bool:
    return "://" in location


class Database:
    """A SQLite file or a PostgreSQL database. `label` names it with no password."""

    def __init__(self, location: str) -> None:
        self.engine, self.label = _postgresql(location) if is_url(location) else _sqlite(location)

    @contextmanager
    def transaction(self, *, write: bool) -> Iterator[Connection]:
        """A consistent snapshot or, with `write`, the one write lock. An error rolls everything back."""
        try:
            with self.engine.connect() as connection:
                try:
                    for statement in _BEGIN[self.engine.dialect.name, write]:
                        connection.exec_driver_sql(statement)
                    yield connection
                    connection.exec_driver_sql("COMMIT")
                except BaseException:
                    if not connection.invalidated:
                        with suppress(DBAPIError):
                            connection.exec_driver_sql("ROLLBACK")
                    raise
        except DBAPIError as error:
            action = "write to" if write else "read"
            raise StorageError(f"Could not {action} {self.label}: {error.orig}") from error

    def close(self) -> None:
        self.engine.dispose()


def _sqlite(location: str) -> tuple[Engine, str]:
    # mode=rw: opening never creates a file.
    uri = f"{Path(location).resolve().as_uri()}?mode=rw"

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(uri, uri=True, timeout=LOCK_SECONDS, check_same_thread=False)
        connection.execute("PRAGMA synchronous = FULL")
        return connection

    engine = create_engine("sqlite://", creator=connect, poolclass=QueuePool, isolation_level="AUTOCOMMIT")
    return engine, location


def _postgresql(location: str) -> tuple[Engine, str]:
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        raise BadInput("A workspace is a file's path or a URL like postgresql://user@host/database.")
    try:
        engine = create_engine(
            url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT", pool_pre_ping=True
        )
    except ImportError:
        raise BadInput("PostgreSQL needs the `postgres` extra. Install Shockbook with it.") from None
    return engine, url.difference_update_query(["password"]).render_as_string(hide_password=True)
