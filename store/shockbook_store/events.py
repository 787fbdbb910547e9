"""An event as stored, and its hash."""

from datetime import UTC, datetime
from hashlib import sha256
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
    """SHA-256, in hex, over each field as `LENGTH:TEXT` in UTF-8, with the length in bytes, in decimal."""
    encoded = [str(field).encode() for field in fields]
    return sha256(b"".join([b"%d:%b" % (len(data), data) for data in encoded])).hexdigest()


_TAG_FIELD = f"{len(HASH_TAG)}:{HASH_TAG}"


def event_hash(log_id: str, event: StoredEvent) -> str:
    """What the `hash` field must hold, given the fields before it."""
    # `hash_fields` spelt out for ASCII, where a character is a byte. It is three times as fast.
    number, stream, turn, type, revision, time, actor, key, payload, previous, _, _ = event
    position, version, schema = f"{number}", f"{turn}", f"{revision}"
    try:
        text = (
            f"{_TAG_FIELD}{len(log_id)}:{log_id}{len(position)}:{position}{len(stream)}:{stream}"
            f"{len(version)}:{version}{len(type)}:{type}{len(schema)}:{schema}{len(time)}:{time}"
            f"{len(actor)}:{actor}{len(key)}:{key}{len(payload)}:{payload}{len(previous)}:{previous}"
        )
        return sha256(text.encode("ascii")).hexdigest()
    except (UnicodeEncodeError, TypeError):
        return hash_fields(HASH_TAG, log_id, *event[:HASHED_FIELDS])


def time_text(time: datetime) -> str:
    """UTC at a fixed width, so that text order is time order on every database."""
    return time.astimezone(UTC).isoformat(timespec="microseconds")[:-6] + "Z"
