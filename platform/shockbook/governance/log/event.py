"""What an event is: a payload, the rule that admits it, and its effect on its stream's state."""

from collections.abc import Sequence
from typing import Any, ClassVar, Protocol, TypeVar

from shockbook.model import Model, Record
from shockbook_store.events import StoredEvent

S = TypeVar("S", bound="State")
E = TypeVar("E", bound="Event")


class State(Record):
    """All that one stream's events add up to. With no arguments, it is the state of an empty stream."""

    def summary(self) -> Model:
        """The stream's row in the read table. Keep it small: listing reads every row of a kind.

        If a release changes what a row means but not its fields, give its model a higher `revision`.
        """
        return self


class Stamp(Record):
    """Who recorded an event, and when."""

    position: int
    time: str
    actor: str

    @classmethod
    def of(cls, stored: StoredEvent) -> "Stamp":
        fields = {"position": stored.position, "time": stored.time, "actor": stored.actor}
        stamp: Stamp = cls.__pydantic_validator__.validate_python(fields)  # Twice as fast as `cls(...)`.
        return stamp


class States(Protocol):
    """The state of every stream at one position of the log."""

    def get(self, state_type: type[S], stream: str) -> S: ...

    def event(self, event_type: type[E], position: int) -> E:
        """An earlier event, for a rule that needs more of it than its stream's state keeps."""

    def table(self, digest: str) -> Any:
        """An earlier event's blob, as an Arrow table that has been checked against its digest."""


class Event(Record):
    """The payload of an event. Each subclass is listed in the catalog.

    `check` and `evolve` are pure. The same `check` runs under the write lock and again when an auditor
    verifies the log, so a rule may be loosened in a later release but never tightened for old events.
    """

    type: ClassVar[str]
    schema_version: ClassVar[int] = 1
    state_type: ClassVar[Any]
    roles: ClassVar[tuple[str, ...]] = ()
    """The actor needs one of these. Empty admits any member."""
    stands_alone: ClassVar[bool] = False
    """Set if `evolve` ignores the state before it. A stream that ends in such an event folds in one step."""
    alone_since: ClassVar[int | None] = None
    """The schema version from which that is so, if it was not at first."""
    corrects_clock: ClassVar[bool] = False
    """Set on the one event whose time may be earlier than the one before it."""

    @property
    def stream(self) -> str:
        """`kind` or `kind/key`."""
        raise NotImplementedError

    def check(self, states: States, stamp: Stamp) -> None:
        """Raise `Refused` if the event would break a rule, given the states just before it."""

    def evolve(self, state: Any, stamp: Stamp) -> State:
        """The stream's state after this event."""
        raise NotImplementedError

    def describe(self) -> str:
        """One line for the log, to follow the actor's name."""
        raise NotImplementedError

    def blob_digests(self) -> Sequence[str]:
        """The tables that this event refers to."""
        return ()

    @classmethod
    def upcast(cls, payload: dict[str, Any], schema_version: int) -> dict[str, Any]:
        """A payload written under an older schema version, in today's shape."""
        return payload
