"""The log as it stood at one position."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, cast

from shockbook.errors import BadInput, Damaged
from shockbook.governance.log.catalog import event_types, open_event
from shockbook.governance.log.event import E, Event, S, Stamp, State
from shockbook_store.queries import Selection
from shockbook_store.transactions import Reader

__all__ = ["Fold", "LogView", "open_event"]

_MOST_REMEMBERED = 4096


class Fold(NamedTuple):
    """A stream's state after one of its events, named by version and hash."""

    state: State
    version: int = 0
    hash: str = ""


class LogView:
    """Folds streams on demand, from their events and never from the read table.

    The log only grows, so a view stays true however long it is kept. Views that share a `memory` fold only
    the events that are new to it. A remembered fold is used only if the log still holds its last event, so
    neither a rollback nor a restored backup can leave it stale.
    """

    def __init__(
        self,
        read: Callable[[], AbstractContextManager[Reader]],
        position: int,
        memory: dict[str, Fold] | None = None,
        known: dict[str, Fold] | None = None,
    ) -> None:
        self.position = position
        self.folds = {} if known is None else known
        self._read = read
        self._memory = {} if memory is None else memory

    def get(self, state_type: type[S], stream: str) -> S:
        return cast(S, self.fold(state_type, stream).state)

    def fold(self, state_type: type[State], stream: str) -> Fold:
        if stream not in self.folds:
            with self._read() as reader:
                self.remember(stream, self._catch_up(reader, state_type, stream))
        return self.folds[stream]

    def remember(self, stream: str, fold: Fold) -> None:
        if len(self._memory) >= _MOST_REMEMBERED:
            self._memory.clear()
        self.folds[stream] = self._memory[stream] = fold

    def _catch_up(self, reader: Reader, state_type: type[State], stream: str) -> Fold:
        last, fold = reader.stream_end(stream, up_to=self.position), self._memory.get(stream)
        if last is None:
            return Fold(state_type())
        if fold and fold.hash == last.hash:
            return fold
        kind = event_types().get(last.type, Event)
        if kind.stands_alone or (kind.alone_since and last.schema_version >= kind.alone_since):
            fold, events = Fold(state_type(), last.stream_version - 1), [last]
        else:
            events = reader.stream(stream, up_to=self.position, start=fold.version) if fold else []
            if fold and events and events[0].hash == fold.hash:
                del events[0]
            else:
                fold, events = Fold(state_type()), reader.stream(stream, up_to=self.position)
        state = fold.state
        for version, stored in enumerate(events, fold.version + 1):
            event = open_event(reader.log_id, stored)
            if stored.stream_version != version or event.stream != stream:
                raise Damaged(f"Event {stored.position} is out of place. Run `shockbook audit verify`.")
            state = event.evolve(state, Stamp.of(stored))
        return Fold(state, last.stream_version, last.hash)

    def after(self, state_type: type[S], stream: str, version: int) -> S:
        """A stream's state after one of its events, which must be of a type that stands alone."""
        with self._read() as reader:
            stored = reader.stream_event(stream, version, up_to=self.position)
        if stored is None or (event := open_event(reader.log_id, stored)).stream != stream:
            raise Damaged(f"Event {version} of {stream} is out of place. Run `shockbook audit verify`.")
        return cast(S, event.evolve(state_type(), Stamp.of(stored)))

    def streams(self, kind: str | None) -> list[str]:
        """The streams named `kind/...`, or all."""
        with self._read() as reader:
            return reader.streams(kind, up_to=self.position)

    def last_position(self, types: Iterable[str]) -> int:
        """Of the newest event of any of these types, or 0."""
        with self._read() as reader:
            found = reader.latest(Selection(up_to=self.position, types=tuple(types)), limit=1)
        return found[0].position if found else 0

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
            data = reader.blob(digest)
        return unpack(digest, data)
