"""Creating and opening a workspace's database."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import insert, inspect, select

from shockbook_store.database import Database, is_url
from shockbook_store.errors import BadInput, Refused
from shockbook_store.schema import FORMAT_VERSION, META, create_tables
from shockbook_store.transactions import Reader, Writer

_HOW_TO_START = "Create one with `shockbook init --user NAME` or `shockbook demo`, or name another with -w."


class Store:
    """An existing workspace's database. Opening it writes nothing and reads no event."""

    def __init__(self, location: str) -> None:
        if not is_url(location):
            _require_sqlite_file(location)
        self._database = Database(location)
        self.label = self._database.label
        try:
            self.log_id = self._read_meta()
        except BaseException:
            self.close()
            raise

    def _read_meta(self) -> str:
        with self._database.transaction(write=False) as connection:
            tables = inspect(connection)
            ours = tables.has_table("meta") and {c["name"] for c in tables.get_columns("meta")} >= {
                "key",
                "value",
            }
            meta = {row.key: str(row.value) for row in connection.execute(select(META))} if ours else {}
        version = meta.get("format_version", "")
        if not version.isdecimal() or "log_id" not in meta:
            raise BadInput(f"{self.label} is not a Shockbook workspace. {_HOW_TO_START}")
        if int(version) != FORMAT_VERSION:
            raise BadInput(
                f"{self.label} has workspace format {version}, and this Shockbook reads format "
                f"{FORMAT_VERSION}. Upgrade Shockbook."
            )
        return meta["log_id"]

    @contextmanager
    def read(self) -> Iterator[Reader]:
        with self._database.transaction(write=False) as connection:
            yield Reader(connection, self.log_id)

    @contextmanager
    def write(self) -> Iterator[Writer]:
        with self._database.transaction(write=True) as connection:
            yield Writer(connection, self.log_id)

    def close(self) -> None:
        self._database.close()


@contextmanager
def create(location: str, log_id: str) -> Iterator[Writer]:
    """A new workspace with its first events. It appears whole when the block ends, or not at all."""
    with _new_database(location) as database, database.transaction(write=True) as connection:
        if taken := set(inspect(connection).get_table_names()) & set(META.metadata.tables):
            raise Refused(f"{database.label} already has a table {min(taken)}. Name an empty database.")
        create_tables(connection)
        meta = {"format_version": str(FORMAT_VERSION), "log_id": log_id}
        connection.execute(insert(META), [{"key": key, "value": value} for key, value in meta.items()])
        yield Writer(connection, log_id)


@contextmanager
def _new_database(location: str) -> Iterator[Database]:
    if is_url(location):
        with closing(Database(location)) as database:
            yield database
        return
    path = Path(location)
    taken = Refused(f"{location} already exists, and is left as it is. Name another path with -w.")
    if path.exists():
        raise taken
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(draft)) as connection:
            connection.execute("PRAGMA journal_mode = WAL")
        with closing(Database(str(draft))) as database:
            yield database
        path.touch(exist_ok=False)
        os.replace(draft, path)
    except (OSError, sqlite3.Error) as error:
        if isinstance(error, FileExistsError) and path.exists():
            raise taken from None
        raise BadInput(f"Could not create {location}: {error}. Name another path with -w.") from error
    finally:
        if draft.exists():
            draft.unlink()


def _require_sqlite_file(location: str) -> None:
    path = Path(location)
    if not path.exists():
        raise BadInput(f"There is no workspace at {location}. {_HOW_TO_START}")
    # SQLite itself must read the header: closing a second handle on the file would drop its locks.
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        if path.is_dir() or error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
            raise BadInput(f"{location} is not a Shockbook workspace. {_HOW_TO_START}") from None
