"""The record of an optimisation that a decision rests on."""

from collections.abc import Sequence
from typing import Any, Literal

from shockbook.components.recipe import Recipe
from shockbook.display import words
from shockbook.governance.log.event import Event, Stamp, State, States
from shockbook.governance.versions import STAMP_COLUMNS, require_version
from shockbook.model import Record
from shockbook.tables import (
    Column,
)
from shockbook.tables.formats import (
    WORDS,
)


class Pin(Record):
    """A version of a scenario that a decision read, and its status then."""

    id: str
    version: int
    digest: str
    status: str


class Decision(State):
    """The newest record under one id."""

    id: str = ""
    kind: str = ""
    note: str = ""
    stamp: Stamp | None = None


class DecisionRecorded(Event):
    type = "decision.recorded"
    schema_version = 2
    state_type = Decision
    stands_alone = True

    id: str
    kind: Literal["event_safe", "hedge"]
    note: str
    problem: dict[str, Any]
    """With every default filled in."""
    scenarios: tuple[Pin, ...]
    result: dict[str, Any]
    recipe: Recipe

    @property
    def stream(self) -> str:
        return f"decision/{self.id}"

    def check(self, states: States, stamp: Stamp) -> None:
        for pin in self.scenarios:
            require_version(states, "scenario", pin.id, pin.version, pin.digest)

    def evolve(self, state: Decision, stamp: Stamp) -> Decision:
        return Decision(id=self.id, kind=self.kind, note=self.note, stamp=stamp)

    def describe(self) -> str:
        return f"recorded the {words(self.kind)} decision {self.id}" + (f": {self.note}" if self.note else "")


DECISION_COLUMNS = (
    Column("Id", "id", tone="strong"),
    Column("Kind", "kind", WORDS),
    *STAMP_COLUMNS,
    Column("Note", "note"),
)
BINDS = Column("", lambda row: "binds" if row.binding else None, tone="warning", name="binds")


def decision_notes(library: Sequence[Pin], notes: Sequence[str], position: int | None) -> list[str]:
    unapproved = (
        f"{pin.id} version {pin.version} is {words(pin.status)}."
        for pin in library
        if pin.status != "approved"
    )
    return [
        *unapproved,
        *notes,
        f"It is recorded in event {position}." if position else "It is not recorded.",
    ]
