"""When an approved version takes effect, and when people must look at it again."""

import calendar
from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any, ClassVar, TypeVar

from pydantic import Field

from shockbook.governance.log.view import LogView
from shockbook.governance.session import Session
from shockbook.governance.versions import Which, subject_state
from shockbook.inputs.events import SettingsState
from shockbook.model import Record, Settings, parse
from shockbook.scenarios.events import ScenarioSaved
from shockbook.tables import (
    Result,
)

T = TypeVar("T", bound=Settings)


class ReviewCycle(Settings):
    """How often people review an approved scenario that names no date of its own."""

    key: ClassVar[str] = "review_cycle"

    months: int = Field(default=12, ge=1, le=120)
    """From people's approval, or from the effective date if that is later, to the next review."""


class Schedule(Result, Record):
    """The dates of an approved version, judged `on` one day."""

    version: int
    on: date
    approved: date
    """When people last approved the scenario. An automatic change does not move it."""
    effective: date
    next_review: date
    review_derived: bool
    """The version names no review date after its approval, so this one follows from the firm's cycle."""
    calibrated_to: date | None
    """The version's `as_of`."""

    @property
    def is_effective(self) -> bool:
        return self.effective <= self.on

    @property
    def review_due(self) -> bool:
        return self.next_review <= self.on

    @property
    def remarks(self) -> list[str]:
        """What someone about to rely on the version should be told."""
        remarks = []
        if not self.is_effective:
            remarks.append(f"Version {self.version} is approved, but not effective until {self.effective}.")
        if self.review_due:
            remarks.append(f"Version {self.version} has been due for review since {self.next_review}.")
        return remarks

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json") | {
            "is_effective": self.is_effective,
            "review_due": self.review_due,
        }

    def headline(self) -> str:
        cycle = " (by the firm's cycle)" if self.review_derived else ""
        return f"Effective {self.effective}; next review {self.next_review}{cycle}"


def schedule(version: int, labels: Mapping[str, Any], approved_at: str, months: int, on: date) -> Schedule:
    approved = date.fromisoformat(approved_at[:10])
    stated, review, as_of = (
        date.fromisoformat(labels[key]) if labels.get(key) else None
        for key in ("effective_date", "next_review", "as_of")
    )
    # An approval on or after the date that the version names is that review.
    given = review if review and review > approved else None
    return Schedule(
        version=version,
        on=on,
        approved=approved,
        effective=stated or approved,
        next_review=given or months_after(max(approved, stated or approved), months),
        review_derived=given is None,
        calibrated_to=as_of,
    )


def schedule_of(session: Session, id: str, which: Which, on: date | None = None) -> Schedule | None:
    """None for a version that never came into force."""
    view = session.view()
    state = subject_state(view, "scenario", id)
    record = state.pick(which)
    signed = state.pick(record.baseline) if record.baseline else record
    if not signed.was_approved:
        return None
    approval = [review for review in signed.reviews if review.action == "approved"][-1]
    months = firm_settings(view, ReviewCycle).months
    labels = view.event(ScenarioSaved, record.saved.position).heading()[1]
    return schedule(record.number, labels, approval.stamp.time, months, on or day_of(session))


def firm_settings(view: LogView, model: type[T]) -> T:
    """As `Market.settings`, with no numerical library to load."""
    return parse(model, view.get(SettingsState, f"settings/{model.key}").values)


def months_after(day: date, months: int) -> date:
    """The same day of a later month. A month's last day leads to a month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if year > date.max.year:
        return date.max
    last = calendar.monthrange(year, month + 1)[1]
    at_end = day.day == calendar.monthrange(day.year, day.month)[1]
    return date(year, month + 1, last if at_end else min(day.day, last))


def today() -> date:
    """In UTC, as the log's times are."""
    return datetime.now(UTC).date()


def day_of(session: Session) -> date:
    """Today or, when looking at the past, the day of that position."""
    if session.position is None:
        return today()
    with session.ledger.store.read() as reader:
        stored = reader.event(session.position)
    return date.fromisoformat(stored.time[:10]) if stored else today()
