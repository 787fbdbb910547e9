"""An event as stored, and its hash."""

import hashlib
from datetime import UTC, datetime
from typing import NamedTuple

HASH_TAG = "shockbook-event-1"
NO_HASH = "0" * 64


class StoredEvent(NamedTuple):
    """One row of the log. The order of the fields is part of the format."""

    position: int
    stream: str
    stream_version: int
    type: str
    schema_version: int
    time: str
    actor: str
    key_id: str
    payload: str
    previous_hash: str
    hash: str
    signature: str


HASHED_FIELDS = StoredEvent._fields.index("hash")


def hash_fields(*fields: object) -> str:
    """SHA-256, in hex, over each field's UTF-8 text preceded by its length as 8 big-endian bytes."""
    parts: list[bytes] = []
    for field in fields:
        data = str(field).encode()
        parts += (len(data).to_bytes(8, "big"), data)
    return hashlib.sha256(b"".join(parts)).hexdigest()


def event_hash(log_id: str, event: StoredEvent) -> str:
    """What the `hash` field must hold, given the fields before it."""
    return hash_fields(HASH_TAG, log_id, *event[:HASHED_FIELDS])


def time_text(time: datetime) -> str:
    """UTC at a fixed width, so that text order is time order on every database."""
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"
