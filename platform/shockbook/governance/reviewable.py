"""What a scenario's version and a set's have in common."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar, TypeVar, cast

from shockbook import display
from shockbook.governance.log.view import LogView
from shockbook.governance.review_events import VersionSaved
from shockbook.governance.versions import Subject, VersionRecord, Which, subject_state
from shockbook.tables import Result


class Reviewable(Result):
    """Where a version stands in the workflow. A preview has no record."""

    subject: ClassVar[Subject]
    record: VersionRecord | None
    in_force: int | None

    @property
    def id(self) -> str:
        raise NotImplementedError

    @property
    def number(self) -> int:
        """0 for a preview."""
        return self.record.number if self.record else 0

    @property
    def status(self) -> str:
        return self.record.status if self.record else "preview"

    @property
    def digest(self) -> str:
        return self.record.digest if self.record else ""

    @property
    def title(self) -> str:
        return f"{self.id} version {self.number}" if self.record else self.id

    @property
    def status_line(self) -> str:
        """Its status, and whether another version is in force."""
        if self.record is None:
            return f"{self.id}: a preview, not recorded"
        force = "no version is in force" if self.in_force is None else f"version {self.in_force} is in force"
        status = display.words(self.status)
        if self.record.automatic:
            status += f" (an automatic change of version {self.record.baseline}, which people approved)"
        return f"{self.title}: {status}; {force}"

    def identity(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "version": self.number or None,
            "status": self.status,
            "in_force": self.in_force,
            "digest": self.digest or None,
        }


R = TypeVar("R", bound=Reviewable)


def load_saved(view: LogView, subject: Subject, id: str, which: Which, read: Callable[[Any], R]) -> R:
    """A scenario's or a set's version, which `read` makes of the event that saved it. It needs no plugin."""
    state = subject_state(view, subject, id)
    record = state.pick(which)
    version: Any = read(view.event(VersionSaved, record.saved.position))
    return cast(R, replace(version, record=record, in_force=state.in_force and state.in_force.number))
