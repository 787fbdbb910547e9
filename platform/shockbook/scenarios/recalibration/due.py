"""The triggers' thresholds, and what is due by date alone. Nothing here loads a numerical library."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal, Self

from pydantic import Field, computed_field, model_validator

from shockbook.model import Record, Settings
from shockbook.scenarios.library.entries import LibraryEntry
from shockbook.scenarios.library.schedule import months_after
from shockbook.tables import (
    Column,
)
from shockbook.tables.formats import (
    COUNT,
    WORDS,
)

Trigger = Literal["quarter", "volatility", "correlation", "new_factor", "market_move", "positions", "review"]
ACTIONS: dict[Trigger, str] = {
    "quarter": "Bring the history up to date, and recalibrate.",
    "volatility": "Recalibrate, and look again at sizes that were set by judgement.",
    "correlation": "Recalibrate, and look again at the betas.",
    "new_factor": "Give it a shock or a rule, and have the new version approved.",
    "market_move": "Recalibrate, and consider adding the episode to the named crises.",
    "positions": "Check the scenario's coverage, and have a new version approved.",
    "review": "Have a new version approved, or retire the scenario.",
}


class Triggers(Settings):
    """When an approved scenario is due for recalibration (the Methodology, sections 7.1 and 7.2)."""

    key: ClassVar[str] = "recalibration_triggers"

    months: int = Field(default=3, ge=1, le=120)
    """A scenario is due this long after the date that it is calibrated to."""
    short_window: int = Field(default=60, ge=20, le=2520)
    """The daily changes that stand for the present regime."""
    long_window: int = Field(default=250, ge=21, le=25_200)
    """The daily changes that stand for normal times."""
    volatility_ratio: float = Field(default=1.5, gt=1)
    """Volatility has changed regime when it is this many times higher or lower than at calibration."""
    correlation_gap: float = Field(default=0.3, gt=0, le=2)
    """A correlation has broken down when its short and long estimates differ by more than this."""
    stress_margin: float = Field(default=0.1, ge=0, le=1)
    """A correlation this near to the stress matrix's, or past it, earns a caution."""
    move_days: int = Field(default=5, ge=1, le=63)
    """The trading days that a major move is measured over."""
    move_deviations: float = Field(default=5, gt=0)
    """A move is major beyond this many standard deviations, as they stood at calibration."""
    position_change: float = Field(default=0.2, gt=0)
    """The share of a portfolio's exposures that may change before coverage needs another look."""
    benchmarks: tuple[str, ...] = Field(default=(), max_length=50)
    """The factors to watch. The default is one for each role of the stress matrix and each asset class."""

    @model_validator(mode="after")
    def _short_then_long(self) -> Self:
        if self.short_window >= self.long_window:
            raise ValueError("short_window must be under long_window.")
        return self


class Due(Record):
    """One reason why the version in force needs attention."""

    id: str
    version: int
    trigger: Trigger
    reason: str

    @computed_field  # type: ignore[prop-decorator]
    @property
    def action(self) -> str:
        return ACTIONS[self.trigger]


def due_by_date(entries: Sequence[LibraryEntry], triggers: Triggers) -> Iterator[Due]:
    for entry in entries:
        if (dates := entry.schedule) is None:
            continue
        if dates.calibrated_to and (day := months_after(dates.calibrated_to, triggers.months)) <= dates.on:
            reason = f"Calibrated to {dates.calibrated_to}, so due since {day}."
            yield Due(id=entry.id, version=dates.version, trigger="quarter", reason=reason)
        if dates.review_due:
            reason = (
                f"People approved it on {dates.approved}, and its review fell due on {dates.next_review}."
            )
            yield Due(id=entry.id, version=dates.version, trigger="review", reason=reason)


DUE_COLUMNS = (
    Column("Scenario", "id", tone="strong"),
    Column("Version", "version", COUNT),
    Column("Trigger", "trigger", WORDS, tone="warning"),
    Column("Why", "reason"),
    Column("Action", "action", hidden=True),
)
