"""What a scenario's version and a set's have in common."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

from shockbook.governance.log.view import LogView
from shockbook.governance.review_events import VersionSaved
from shockbook.governance.versions import Subject, VersionRecord, Which, subject_state


class Reviewable:
    """Where a version stands in the workflow. A preview has no record."""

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
