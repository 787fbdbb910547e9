"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shockbook.errors import BadInput, Refused


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of `path` if the block succeeds."""
    if path.is_dir():
        raise BadInput(f"{path} is a folder. Name a file in it.")
    # Told by its name and its write-ahead log: opening an open database's file would drop SQLite's locks.
    if path.exists() and (path.suffix == ".db" or path.with_name(f"{path.name}-wal").exists()):
        raise Refused(f"{path} is a database, and is left as it is. Name another file with -o.")
    draft = path.parent / f".{secrets.token_hex(4)}.{path.name}"
    try:
        yield draft
        os.replace(draft, path)
    except OSError as error:
        raise BadInput(f"Could not write {path}: {error.strerror or error}. Name another file.") from error
    finally:
        if draft.exists():
            draft.unlink()
