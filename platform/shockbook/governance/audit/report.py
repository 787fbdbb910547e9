"""What an audit found."""

from typing import Any

from shockbook import display
from shockbook.model import Record
from shockbook.tables import Column, Result, Table, Tone
from shockbook.tables.formats import (
    COUNT,
    VERDICT,
)

_TONES: dict[str, Tone] = {"problem": "loss", "not checked": "warning", "would change": "warning"}


class Problem(Record):
    position: int | None
    """None where no event can be named."""
    message: str


class Verification(Result, Record):
    events: int
    problems: tuple[Problem, ...]
    log_id: str = ""
    head: str = ""
    """The last event's hash."""
    checkpoints: int = 0
    """How many the log was held against. With none, a cut or rebuilt log would go unseen."""
    notes: tuple[str, ...] = ()
    """What breaks no rule, but an auditor should know."""

    @property
    def ok(self) -> bool:
        return not self.problems

    def to_json(self) -> dict[str, Any]:
        return {"ok": self.ok, **self.model_dump(mode="json")}

    def headline(self) -> str:
        verdict = "OK" if self.ok else "FAILED" if self.problems else "INCOMPLETE"
        held = [display.count(self.checkpoints, "checkpoint")] if self.checkpoints else []
        counts = [display.count(self.events, "event"), *held, *self._counts()]
        return f"{verdict}: {', '.join(counts)}, {display.count(len(self.problems), 'problem')}."

    def tables(self) -> dict[str, Table]:
        rows = [{"kind": kind, **dict(one)} for kind, found in self._kinds().items() for one in found]
        columns = (
            Column("", "kind", VERDICT, tone=lambda row: _TONES.get(row["kind"], "muted")),
            Column("Event", "position", COUNT),
            Column("What", "message"),
        )
        return {"findings": Table("", columns, rows, most=200)}

    def _counts(self) -> list[str]:
        return []

    def _kinds(self) -> dict[str, tuple[Problem, ...]]:
        return {"problem": self.problems}


class Replayed(Verification):
    recomputed: int = 0
    since: int = 1
    """Results before this position were verified, but not computed again."""
    unchecked: tuple[Problem, ...] = ()
    """Results that could not be computed again, and why."""
    changed_components: tuple[Problem, ...] = ()
    """Results that were computed again by another plugin or version than the recorded one."""
    corrections: tuple[Problem, ...] = ()
    """Results that replay under the recorded version of a component, and would differ under its newest."""
    given: tuple[Problem, ...] = ()
    """Figures that came from outside, such as a firm's own pricer, and that nothing here can compute."""

    @property
    def not_checked(self) -> int:
        return len(self.unchecked)

    @property
    def ok(self) -> bool:
        """A result that was not checked has not passed."""
        return not self.problems and not self.unchecked

    def to_json(self) -> dict[str, Any]:
        return {**super().to_json(), "not_checked": self.not_checked}

    def _counts(self) -> list[str]:
        corrected = [f"{len(self.corrections):,} that a correction would change"] if self.corrections else []
        return [
            f"{display.count(self.recomputed, 'result')} computed again"
            + f" from event {self.since:,} on" * (self.since > 1),
            *corrected,
            f"{self.not_checked:,} not checked",
        ]

    def _kinds(self) -> dict[str, tuple[Problem, ...]]:
        return {
            "problem": self.problems,
            "not checked": self.unchecked,
            "would change": self.corrections,
            "other plugin": self.changed_components,
            "taken as given": self.given,
        }
