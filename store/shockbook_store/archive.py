"""The log and its blobs as a ZIP file of JSON and Parquet, which needs no database to read."""

import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from shockbook_store.errors import BadInput, Damaged
from shockbook_store.events import StoredEvent
from shockbook_store.schema import FORMAT_VERSION
from shockbook_store.store import require_format
from shockbook_store.transactions import Head, Reader

FORMAT = "shockbook-export-1"

_BLOB = re.compile(r"blobs/([0-9a-f]{64})\.parquet")
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError)
_TYPES = StoredEvent.__annotations__


def write_archive(path: Path, reader: Reader, events: Iterable[StoredEvent]) -> None:
    """`events` is `reader.events()`, which the caller may be counting."""
    head = reader.head()
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "log_id": reader.log_id,
        "events": head.position,
        "head": head.hash,
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("manifest.json", json.dumps(manifest, indent=2) + "\n")
        with archive.open("events.jsonl", "w", force_zip64=True) as lines:
            for event in events:
                lines.write(json.dumps(event._asdict(), default=repr).encode() + b"\n")
        for digest in reader.blob_digests():
            archive.writestr(f"blobs/{digest}.parquet", reader.blob_row(digest)[1], zipfile.ZIP_STORED)


class Archive:
    """An exported log, read as a `Reader` reads a database. Nothing is ever extracted to disk."""

    def __init__(self, label: str, archive: zipfile.ZipFile) -> None:
        self._label, self._zip = label, archive
        if len(set(archive.namelist())) != len(archive.namelist()):
            raise Damaged(f"{label} holds two files of one name. Export it again.")
        try:
            manifest = json.loads(archive.read("manifest.json"))
            require_format(label, int(manifest["format_version"]))
            if manifest["format"] != FORMAT:
                raise ValueError(manifest["format"])
            self.log_id = str(manifest["log_id"])
            self._head = Head(int(manifest["events"]), "", str(manifest["head"]))
        except (KeyError, ValueError, TypeError, *_UNREADABLE):
            raise _not_an_export(label) from None
        try:
            with archive.open("events.jsonl") as lines:
                self._events = [self._parse(number, line) for number, line in enumerate(lines, 1)]
        except (KeyError, *_UNREADABLE) as error:
            raise Damaged(f"The events in {label} cannot be read: {error}. Export it again.") from error

    def _parse(self, number: int, line: bytes) -> StoredEvent:
        try:
            fields: Any = json.loads(line)
            if {name: type(value) for name, value in fields.items()} == _TYPES:
                "".join(map(str, fields.values())).encode()
                return StoredEvent(**fields)
        except (ValueError, AttributeError):
            pass
        raise Damaged(f"Line {number} of events.jsonl in {self._label} is not an event. Export it again.")

    def meta(self) -> dict[str, str]:
        return {"log_id": self.log_id, "format_version": str(FORMAT_VERSION)}

    def head(self) -> Head:
        """As the manifest states it."""
        return self._head

    def events(self) -> Iterator[StoredEvent]:
        return iter(self._events)

    def event(self, position: int) -> StoredEvent | None:
        return self._events[position - 1] if 1 <= position <= len(self._events) else None

    def blob_digests(self) -> list[str]:
        return [match[1] for match in map(_BLOB.fullmatch, self._zip.namelist()) if match]

    def blob(self, digest: str) -> bytes:
        try:
            return self._zip.read(f"blobs/{digest}.parquet")
        except KeyError:
            raise Damaged(f"Blob {digest} is missing from {self._label}.") from None
        except _UNREADABLE as error:
            raise Damaged(f"Blob {digest} in {self._label} cannot be read: {error}.") from error


@contextmanager
def open_archive(path: str | Path) -> Iterator[Archive]:
    try:
        archive = zipfile.ZipFile(path)
    except OSError as error:
        raise BadInput(f"Could not read {path}: {error.strerror}.") from error
    except _UNREADABLE:
        raise _not_an_export(str(path)) from None
    with archive:
        yield Archive(str(path), archive)


def _not_an_export(label: str) -> BadInput:
    return BadInput(f"{label} is not a whole exported log. Make one with `shockbook audit export`.")
