"""The read table: a disposable summary of each stream, tagged with its layout."""

import typing
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from pydantic import BaseModel

from shockbook.errors import Damaged
from shockbook.governance.log.event import Stamp, State
from shockbook.model import digest_of
from shockbook_store.events import NO_HASH, StoredEvent
from shockbook_store.transactions import Summary


def kind_of(stream: str) -> str:
    return stream.partition("/")[0]


def summary_row(stream: str, state: State) -> Summary:
    summary = state.summary()
    return Summary(kind_of(stream), stream, shape_of(type(summary)), summary.model_dump_json())


@cache
def shape_of(model: type[BaseModel]) -> str:
    """Changes with the fields of the model and of those inside it, or with its `revision`.

    A row of another shape is another release's. It is never read: its stream is folded in its place.
    """
    return digest_of(list(_layout(model, ())))[:12]


def _layout(annotation: Any, within: tuple[type, ...]) -> Iterator[Any]:
    for argument in typing.get_args(annotation):
        yield from _layout(argument, within)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in within:
        annotation.model_rebuild()
        yield getattr(annotation, "revision", 1)
        for name, field in annotation.model_fields.items():
            yield [name, *_layout(field.annotation, (*within, annotation))]


def fold_all(log_id: str, events: Iterable[StoredEvent]) -> dict[str, State]:
    """Every stream's state, from a whole log whose hashes and chain are checked on the way."""
    from shockbook.governance.log.catalog import open_event

    states: dict[str, State] = {}
    previous = NO_HASH
    for stored in events:
        if stored.previous_hash != previous:
            raise Damaged(f"The chain breaks at event {stored.position}. Run `shockbook audit verify`.")
        previous, stream, event = stored.hash, stored.stream, open_event(log_id, stored)
        states[stream] = event.evolve(
            states[stream] if stream in states else event.state_type(), Stamp.of(stored)
        )
    return states
