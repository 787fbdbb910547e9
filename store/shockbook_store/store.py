"""Creating and opening a workspace's database."""

import os
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from shockbook_store import queries
from shockbook_store.database import Database
from shockbook_store.errors import BadInput, Refused, StorageError, Uncertain
from shockbook_store.events import StoredEvent
from shockbook_store.locations import is_url, wal_of
from shockbook_store.schema import FORMAT_VERSION, TABLES, table_statements, trigger_statements
from shockbook_store.transactions import Reader, Writer

RECONNECT_SECONDS = 10.0

_HOW_TO_START = "Create one with `shockbook init --user NAME` or `shockbook demo`, or name another with -w."


class Store:
    """An existing workspace's database. Opening it writes nothing and reads no event."""

    def __init__(self, location: str) -> None:
        if not is_url(location) and not os.path.exists(location):
            raise BadInput(f"There is no workspace at {location}. {_HOW_TO_START}")
        self._database = Database(location)
        self.label = self._database.label
        try:
            meta = {} if os.path.isdir(location) else self._read_meta()
            if not meta.get("format_version", "").isdecimal() or "log_id" not in meta:
                raise BadInput(f"{self.label} is not a Shockbook workspace. {_HOW_TO_START}")
            require_format(self.label, int(meta["format_version"]))
        except BaseException:
            self.close()
            raise
        self.log_id = meta["log_id"]

    def _read_meta(self) -> dict[str, str]:
        try:
            with self._database.transaction(write=False) as session:
                ours = {("meta", "key"), ("meta", "value")} <= set(session.rows(queries.COLUMNS))
                return {key: str(value) for key, value in session.rows(queries.ALL_META)} if ours else {}
        except StorageError as error:
            if getattr(error.__cause__, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
                return {}
            raise

    @contextmanager
    def read(self) -> Iterator[Reader]:
        with self._database.transaction(write=False) as session:
            yield Reader(session, self.log_id)

    @contextmanager
    def write(self) -> Iterator[Writer]:
        """If the commit's answer is lost, this finds out what happened before it returns or raises."""
        writer = None
        try:
            with self._database.transaction(write=True) as session:
                writer = Writer(session, self.log_id)
                yield writer
        except Uncertain as error:
            if writer is None or writer.last_appended is None:
                raise
            if not self._holds(writer.last_appended, error):
                raise StorageError(f"{error} Nothing was recorded.") from error

    def _holds(self, event: StoredEvent, failure: Uncertain) -> bool:
        deadline = time.monotonic() + RECONNECT_SECONDS
        while True:
            # The write lock is free only once the transaction in doubt has ended, one way or the other.
            with suppress(StorageError), self._database.transaction(write=True) as session:
                return Reader(session, self.log_id).event(event.position) == event
            if time.monotonic() >= deadline:
                raise Uncertain(
                    f"{failure} The change may or may not have been recorded. Before you repeat it, look in "
                    f"`shockbook audit log` for event {event.position}, a {event.type} by {event.actor}."
                ) from failure
            time.sleep(0.2)

    def close(self) -> None:
        self._database.close()


def require_format(label: str, version: int) -> None:
    if version != FORMAT_VERSION:
        fix = "Upgrade Shockbook." if version > FORMAT_VERSION else "No release has written that format."
        raise BadInput(
            f"{label} has workspace format {version}, and this Shockbook reads format {FORMAT_VERSION}. {fix}"
        )


@contextmanager
def create(location: str, log_id: str) -> Iterator[Writer]:
    """A new workspace with its first events. It appears whole when the block ends, or not at all."""
    with _new_database(location) as database, database.transaction(write=True) as session:
        if taken := {table for table, _ in session.rows(queries.COLUMNS)} & set(TABLES):
            raise Refused(f"{database.label} already has a table {min(taken)}. Name an empty database.")
        if (encoding := session.rows(queries.ENCODING)[0][0]) != "UTF8":
            raise BadInput(f"{database.label} stores text as {encoding}. Create it with ENCODING 'UTF8'.")
        for statement in table_statements(session.dialect):
            session.cursor.execute(statement)
        meta = {"format_version": str(FORMAT_VERSION), "log_id": log_id}
        session.run_many(queries.ADD_META, [{"key": key, "value": value} for key, value in meta.items()])
        yield Writer(session, log_id)
        # Last, so that even a damaged log can be backed up as it is.
        for statement in trigger_statements(session.dialect):
            session.cursor.execute(statement)


@contextmanager
def _new_database(location: str) -> Iterator[Database]:
    if is_url(location):
        with closing(Database(location)) as database:
            yield database
        return
    path = Path(location)
    taken = Refused(f"{location} already exists, and is left as it is. Name another path.")
    if os.path.lexists(path):
        raise taken
    if os.path.exists(wal_of(path)):
        # SQLite would replay it into the new file.
        raise Refused(f"{wal_of(path)} is left from an earlier database. Move it away, or name another path.")
    draft = path.absolute().with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        with closing(Database(str(draft), label=location)) as database:
            yield database
        # Only now, so that all that was committed is in the one file that gets the name.
        with closing(sqlite3.connect(draft)) as connection:
            connection.execute("PRAGMA journal_mode = WAL")
        _publish(draft, path)
    except (OSError, sqlite3.Error) as error:
        if isinstance(error, FileExistsError) and path.exists():
            raise taken from None
        raise BadInput(f"Could not create {location}: {error}. Name another path.") from error
    finally:
        for suffix in ("", "-journal", "-wal", "-shm"):
            with suppress(OSError):
                os.unlink(f"{draft}{suffix}")


def _publish(draft: Path, path: Path) -> None:
    """Give the file its name, never over another's, and make the name survive a power cut."""
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:  # The file system has no hard links.
        path.touch(exist_ok=False)
        os.replace(draft, path)
    with suppress(OSError):  # Windows cannot open a folder.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
