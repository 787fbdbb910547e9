"""What an audit found."""

from typing import Any

from shockbook.model import Record


class Problem(Record):
    position: int | None
    """None where no event can be named."""
    message: str


class Verification(Record):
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


class Replayed(Verification):
    recomputed: int = 0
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
