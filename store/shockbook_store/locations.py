"""From a path or a URL to an engine, and to a label that holds no password."""

import os
import re
import sqlite3
from pathlib import Path

from sqlalchemy import Engine, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from shockbook_store.errors import BadInput

LOCK_SECONDS = 60

# Any other option might hold a secret, if only under a misspelt name.
_SHOWN_OPTIONS = ("host", "port", "dbname", "user", "service", "sslmode", "options")


def is_url(location: str) -> bool:
    """Also true of a mistyped URL, which would have its password printed if it were taken for a path."""
    return bool(re.search(r"://|^postgres(ql)?:|\bpassword\s*=|^[^/\\:]{2,}:.*@", location, re.IGNORECASE))


def label_of(location: str) -> str:
    """The path, or the URL with no password."""
    return postgresql_engine(location)[1] if is_url(location) else location


def is_read_only(path: Path) -> bool:
    """SQLite keeps two more files beside the database, so writing needs the folder too."""
    return not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK))


def wal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def sqlite_engine(path: Path, *, read_only: bool) -> Engine:
    def connect() -> sqlite3.Connection:
        # Neither mode ever creates the file. `immutable` reads it with no lock and nothing left beside it.
        mode = "rw" if not read_only else "ro" if wal_of(path).exists() else "ro&immutable=1"
        connection = sqlite3.connect(
            f"{path.as_uri()}?mode={mode}",
            uri=True,
            timeout=LOCK_SECONDS,
            check_same_thread=False,
            isolation_level=None,
        )
        try:
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA fullfsync = ON")  # On macOS a plain fsync stops at the drive's cache.
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    return create_engine("sqlite://", creator=connect, paramstyle="named", poolclass=NullPool)


def postgresql_engine(location: str) -> tuple[Engine, str]:
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        url = None
    # With a second @, part of the password would be read as the host, and shown.
    if url is None or url.get_backend_name() not in ("postgresql", "postgres") or location.count("@") > 1:
        raise BadInput(
            "A workspace is a file's path or a URL like postgresql://user@host/database. "
            "Write an @ in a name or password as %40."
        )
    options = {"client_encoding": "utf8", "application_name": "shockbook", "connect_timeout": "15"}
    try:
        engine = create_engine(
            url.set(drivername="postgresql+psycopg", query={**options, **url.query}),
            isolation_level="AUTOCOMMIT",
            poolclass=NullPool,
        )
    except ImportError:
        raise BadInput(
            "PostgreSQL needs psycopg. Install it with `pip install 'shockbook[postgres]'`."
        ) from None
    except (ArgumentError, ValueError):
        raise BadInput("The options after ? in the workspace's URL cannot be read. Check them.") from None
    shown = {name: value for name, value in url.query.items() if name in _SHOWN_OPTIONS}
    return engine, url.set(query=shown).render_as_string(hide_password=True)
