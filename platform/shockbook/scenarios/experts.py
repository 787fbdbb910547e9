"""Pooling experts' estimates (the Methodology, section 6.2)."""

import math
import statistics
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from shockbook.model import Model, Prose
from shockbook.units import FactorId, Shock

Pooling = Literal["mean", "median"]


class ExpertEstimate(Model):
    """One person's view of one factor's shock."""

    expert: Prose
    """Whose view it is."""
    factor: FactorId
    """The factor that it is about."""
    shock: Shock
    """The best estimate, in the factor's unit."""
    low: Shock
    """One end of the range that they would not be surprised by."""
    high: Shock
    """The other end."""
    reason: Prose
    """Why."""
    weight: float = Field(default=1, gt=0, le=1e6)
    """Its weight among the estimates of this factor."""

    @property
    def ends(self) -> tuple[float, float]:
        """In rising order: people write the range of a fall both ways round."""
        return min(self.low.value, self.high.value), max(self.low.value, self.high.value)

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        if not self.shock.unit == self.low.unit == self.high.unit:
            raise ValueError("The shock and its range have one unit.")
        if self.low == self.high:
            raise ValueError("A range has two different ends.")
        if not self.ends[0] <= self.shock.value <= self.ends[1]:
            raise ValueError(f"{self.shock} is outside its own range, {self.low} to {self.high}.")
        return self


class Pooled(Model):
    """All the estimates of one factor, as one."""

    factor: str
    unit: str
    experts: int
    pooled: float
    low: float
    high: float
    uncertainty: float
    """sqrt(half the pooled range ^ 2 + the weighted variance of the best estimates)."""
    agreed: bool
    """Whether some value lies within everyone's range."""


def pool(estimates: Sequence[ExpertEstimate], how: Pooling) -> list[Pooled]:
    """For each factor, the weighted mean or median of the best estimates, and of each end of the ranges."""
    pooled, centre = [], statistics.fmean if how == "mean" else _median
    for factor in dict.fromkeys(one.factor for one in estimates):
        views = [one for one in estimates if one.factor == factor]
        weights, shocks = [one.weight for one in views], [one.shock.value for one in views]
        lows, highs = zip(*(one.ends for one in views), strict=True)
        best, low, high = (centre(values, weights) for values in (shocks, lows, highs))
        scatter = statistics.fmean([(shock - best) * (shock - best) for shock in shocks], weights)
        pooled.append(
            Pooled(
                factor=factor,
                unit=views[0].shock.unit,
                experts=len(views),
                pooled=best,
                low=low,
                high=high,
                uncertainty=math.hypot((high - low) / 2, math.sqrt(scatter)),
                agreed=max(lows) <= min(highs),
            )
        )
    return pooled


def _median(values: Sequence[float], weights: Sequence[float]) -> float:
    """The middle of the values that have no more than half the weight on either side."""
    half, pairs = math.fsum(weights) / 2 * (1 + 1e-12), list(zip(values, weights, strict=True))
    central = [
        value
        for value in values
        if sum(weight for other, weight in pairs if other < value) <= half
        and sum(weight for other, weight in pairs if other > value) <= half
    ]
    return (min(central) + max(central)) / 2
