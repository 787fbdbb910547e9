"""What the author of a hypothetical scenario writes."""

from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from shockbook.market.selection import Selector
from shockbook.model import Model, Prose
from shockbook.risk.covariance import CovarianceSpec
from shockbook.units import FactorId, Shock, trading_days
from shockbook_plugins.generators.hypothetical.shapes import Curve, Surface

MOST_RUNGS = 201
Overlap = Literal["add", "replace"]


class Judgement(Model):
    shock: Shock
    """In the factor's unit, or in sd."""
    rationale: str = ""
    """Why this size."""
    overlap: Overlap | None = None
    """What to do if a rule shocks the factor too. Left out, that is an error."""

    @model_validator(mode="before")
    @classmethod
    def _from_shock(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Judgement) else {"shock": given}


class Rule(Model):
    """One shock, curve or surface for all the factors that a selector picks."""

    select: Selector
    """The factors. One picked by role and quoted the other way round gets the inverse shock."""
    shock: Shock | None = None
    """The same for each, in their unit or in sd."""
    curve: Curve | None = None
    """A shock that varies with tenor."""
    surface: Surface | None = None
    """A shock that varies with strike and expiry."""
    optional: bool = False
    """Lets the rule match nothing, with a note in place of an error."""
    overlap: Overlap | None = None
    """What to do where an earlier rule shocks the same factor. Left out, that is an error."""
    rationale: str = ""
    """Why this size."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(kind is not None for kind in (self.shock, self.curve, self.surface)) != 1:
            raise ValueError("A rule has exactly one of shock, curve and surface.")
        return self


class Judgements(Model):
    shocks: dict[FactorId, Judgement] = Field(default_factory=dict)
    """Each factor's shock, alone or with its rationale. They come after the rules."""
    rules: tuple[Rule, ...] = ()
    """Shocks to groups of factors, in order."""


class PathStep(Judgements):
    """The shocks since the start, at one time."""

    time: Prose
    """A horizon such as 3M, or any label such as 2025 Q4."""
    days: int | None = Field(default=None, ge=1, le=100_000)
    """Trading days since the start. It is needed unless `time` is a horizon."""
    peak: bool = False
    """Marks the step that stands for the scenario. The default is the last."""

    @property
    def elapsed(self) -> int:
        return self.days or trading_days(self.time)

    @model_validator(mode="after")
    def _placed_in_time(self) -> Self:
        if self.time == "all":
            raise ValueError("Overrides use `all` for every step, so a step needs another label.")
        if not self.shocks and not self.rules:
            raise ValueError(f"The step {self.time} needs shocks or rules.")
        if self.days is None:
            try:
                trading_days(self.time)
            except ValueError:
                raise ValueError(f"{self.time} is not a horizon such as 3M, so give its `days`.") from None
        return self


class Ladder(Model):
    """One factor at each of several sizes: give `low`, `high` and `step`, or else `rungs`."""

    factor: FactorId
    """The factor that climbs the ladder."""
    low: Shock | None = None
    """The first rung."""
    high: Shock | None = None
    """The last rung."""
    step: Shock | None = None
    """From one rung to the next."""
    rungs: tuple[Shock, ...] = Field(default=(), max_length=MOST_RUNGS)
    """Each rung, where they are not evenly spaced."""

    def shocks(self) -> list[Shock]:
        spaced = [shock for shock in (self.low, self.high, self.step) if shock]
        if len(spaced) != (0 if self.rungs else 3):
            raise ValueError("Give `low`, `high` and `step`, or else `rungs`.")
        if len({shock.unit for shock in (*spaced, *self.rungs)}) > 1:
            raise ValueError("A ladder has one unit.")
        if self.rungs:
            if not 1 < len(set(self.rungs)) == len(self.rungs):
                raise ValueError("A ladder has two rungs or more, all different.")
            return sorted(self.rungs, key=lambda rung: rung.value)
        low, high, step = (shock.value for shock in spaced)
        if low >= high or step <= 0:
            raise ValueError("`low` must be under `high`, and `step` above zero.")
        count = (high - low) / step
        if count > MOST_RUNGS - 1 + 1e-9:
            raise ValueError(f"That makes more than {MOST_RUNGS} rungs. Take a longer step.")
        if count < 0.5 or abs(count - round(count)) > 1e-9:
            raise ValueError(f"Steps of {spaced[2]} from {spaced[0]} do not land on {spaced[1]}.")
        # Rounded, so that three steps of 0.1 are labelled 0.3.
        return [Shock(round(low + rung * step, 12), spaced[0].unit) for rung in range(round(count) + 1)]

    @model_validator(mode="after")
    def _has_rungs(self) -> Self:
        self.shocks()
        return self


class HypotheticalParams(Judgements):
    ladder: Ladder | None = None
    """One factor at several sizes. Any shocks and rules stay the same on every rung."""
    path: tuple[PathStep, ...] = ()
    """Shocks over several periods, in place of the other keys."""
    covariance: CovarianceSpec | None = None
    """Measures shocks that are given in sd, and gives the implied ones."""
    imply: bool | Selector = False
    """Whether every other factor takes the move to expect with these shocks; or which factors do."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if bool(self.shocks or self.rules or self.ladder) == bool(self.path):
            raise ValueError(
                "On a path, shocks and rules belong to its steps, and there is no ladder."
                if self.path
                else "Give shocks, rules, a ladder or a path."
            )
        if len({step.time for step in self.path}) < len(self.path):
            raise ValueError("Two steps of the path have the same time.")
        for earlier, later in pairwise(self.path):
            if earlier.elapsed >= later.elapsed:
                raise ValueError(
                    f"The step {later.time} (day {later.elapsed}) must come after {earlier.time} "
                    f"(day {earlier.elapsed})."
                )
        if sum(step.peak for step in self.path) > 1:
            raise ValueError("Only one step of a path is its peak.")
        return self
