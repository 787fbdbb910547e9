"""Every event type by its stable name, and payloads to and from JSON."""

import importlib
import json
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from shockbook.errors import BadInput, Damaged
from shockbook.log.event import Event
from shockbook_store.events import StoredEvent


@cache
def event_types() -> dict[str, type[Event]]:
    for package in files("shockbook").iterdir():
        if package.joinpath("events.py").is_file():
            importlib.import_module(f"shockbook.{package.name}.events")
    return {kind.type: kind for kind in _subclasses(Event) if "type" in vars(kind)}


def _subclasses(base: type[Event]) -> Iterator[type[Event]]:
    for kind in base.__subclasses__():
        yield kind
        yield from _subclasses(kind)


def encode(event: Event) -> str:
    payload = event.model_dump(mode="json")
    if digests := event.blob_digests():
        # Under one key, so that a verifier can find an event's tables without knowing its type.
        payload["blobs"] = list(digests)
    text = json.dumps(payload, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    try:
        text.encode()
    except UnicodeEncodeError:
        raise BadInput("Some text is not valid Unicode. Check the terminal's or file's encoding.") from None
    return text


def decode(stored: StoredEvent) -> Event:
    """The typed payload. The caller has checked the hash."""
    kind = event_types().get(stored.type)
    if kind is None or stored.schema_version > kind.schema_version:
        raise Damaged(
            f"Event {stored.position} is a {stored.type} of schema {stored.schema_version}, "
            "which this Shockbook does not know. Upgrade Shockbook."
        )
    try:
        payload = json.loads(stored.payload)
        payload.pop("blobs", None)
        if stored.schema_version < kind.schema_version:
            payload = kind.upcast(payload, stored.schema_version)
        return kind.model_validate(payload)
    except (ValueError, TypeError, AttributeError) as error:
        raise Damaged(f"Event {stored.position} does not hold a valid {stored.type}.") from error
