"""The log as it stood at one position."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, cast

from shockbook.errors import BadInput, Damaged
from shockbook.log.catalog import decode
from shockbook.log.event import E, Event, S, Stamp, State
from shockbook_store.events import StoredEvent, event_hash
from shockbook_store.transactions import Reader


class View:
    """Folds streams on demand, from their events and never from the read table.

    The log only grows, so a view stays true however long it is kept.
    """

    def __init__(self, read: Callable[[], AbstractContextManager[Reader]], position: int) -> None:
        self.position = position
        self._read = read
        self._folded: dict[str, tuple[State, int]] = {}

    def get(self, state_type: type[S], stream: str) -> S:
        if stream not in self._folded:
            with self._read() as reader:
                events = reader.stream(stream, up_to=self.position)
            state: State = state_type()
            for stored in events:
                state = open_event(reader.log_id, stored).evolve(state, Stamp.of(stored))
            self._folded[stream] = (state, len(events))
        return cast(S, self._folded[stream][0])

    def streams(self, kind: str) -> list[str]:
        with self._read() as reader:
            return reader.streams(kind, up_to=self.position)

    def event(self, event_type: type[E], position: int) -> E:
        with self._read() as reader:
            stored = reader.event(position)
        if stored is None or position > self.position:
            raise BadInput(f"There is no event {position}. The log runs from 1 to {self.position}.")
        event = open_event(reader.log_id, stored)
        if not isinstance(event, event_type):
            raise BadInput(f"Event {position} is a {stored.type}, which is not what was asked for.")
        return event

    def table(self, digest: str) -> Any:
        from shockbook_store.blobs import unpack

        with self._read() as reader:
            return unpack(digest, reader.blob(digest))

    def advance(self, event: Event, stamp: Stamp) -> tuple[State, int]:
        """Take in the next event. Returns its stream's new state and version."""
        state = self.get(event.state_type, event.stream)
        self._folded[event.stream] = (event.evolve(state, stamp), self._folded[event.stream][1] + 1)
        self.position = stamp.position
        return self._folded[event.stream]


def open_event(log_id: str, stored: StoredEvent) -> Event:
    if event_hash(log_id, stored) != stored.hash:
        raise Damaged(f"Event {stored.position} does not match its hash. Run `shockbook audit verify`.")
    return decode(stored)
