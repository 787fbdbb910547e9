"""Views on a set's factors, as their author writes them."""

from typing import Self

from pydantic import Field, model_validator

from shockbook.model import Model
from shockbook.units import FactorId, Horizon, Shock

_KINDS = ("mean", "volatility", "correlation", "probability")
_RELATIONS = {"equals": "=", "at_least": ">=", "at_most": "<="}


class View(Model):
    """One statistic of the shocks since the start, and the value or bounds that it is to have."""

    name: str = ""
    """The default is the view in words."""
    mean: FactorId | None = None
    """A view on this factor's mean shock."""
    volatility: FactorId | None = None
    """A view on the standard deviation of this factor's shock, up to `time`: not a yearly figure."""
    correlation: tuple[FactorId, FactorId] | None = None
    """A view on the correlation of these two factors' shocks."""
    probability: FactorId | None = None
    """A view on the chance that this factor's shock is `below` or `above` a size."""
    below: Shock | None = None
    """At or below this shock."""
    above: Shock | None = None
    """At or above this shock."""
    equals: float | Shock | None = Field(default=None, union_mode="left_to_right")
    """A shock with its unit for a mean or volatility. A number for a correlation or probability."""
    at_least: float | Shock | None = Field(default=None, union_mode="left_to_right")
    """A lower bound."""
    at_most: float | Shock | None = Field(default=None, union_mode="left_to_right")
    """An upper bound."""
    time: Horizon | None = None
    """One of the set's times. The default is the last."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in _KINDS) != 1:
            raise ValueError("A view is on exactly one of mean, volatility, correlation and probability.")
        if not self.targets or ("equals" in self.targets and len(self.targets) > 1):
            raise ValueError("Give `equals`, or else `at_least`, `at_most` or both.")
        if (self.kind == "probability") != (self.below is not None or self.above is not None):
            raise ValueError("A probability, and only a probability, takes `below` or `above`.")
        if self.below and self.above and self.above.value > self.below.value:
            raise ValueError("No shock is both so far below and above. Write a view for each tail.")
        if self.correlation and len(set(self.correlation)) == 1:
            raise ValueError("A correlation needs two different factors.")
        for target in self.targets.values():
            self._check(target)
        low, high = self.bounds
        if low > high:
            raise ValueError("`at_least` is above `at_most`.")
        return self

    def _check(self, target: float | Shock) -> None:
        if self.kind in ("mean", "volatility"):
            if not isinstance(target, Shock):
                raise ValueError(f"{target:g} has no unit. Write it like {target:g}% or {target:g}bp.")
            if self.kind == "volatility" and target.value <= 0:
                raise ValueError("A volatility must be above zero.")
        elif self.kind == "correlation":
            if isinstance(target, Shock) or abs(target) > 1:
                raise ValueError("A correlation is a number from -1 to 1.")
        elif (isinstance(target, Shock) and target.unit != "%") or not 0 <= self._number(target) <= 1:
            raise ValueError("A probability is a number from 0 to 1, or a percentage such as 5%.")

    def _number(self, target: float | Shock) -> float:
        if not isinstance(target, Shock):
            return target
        return target.value / 100 if self.kind == "probability" else target.value

    @property
    def kind(self) -> str:
        return next(kind for kind in _KINDS if getattr(self, kind) is not None)

    @property
    def factors(self) -> tuple[str, ...]:
        return self.correlation or (getattr(self, self.kind),)

    @property
    def targets(self) -> dict[str, float | Shock]:
        return {key: getattr(self, key) for key in _RELATIONS if getattr(self, key) is not None}

    @property
    def bounds(self) -> tuple[float, float]:
        values = {key: self._number(target) for key, target in self.targets.items()}
        if "equals" in values:
            return values["equals"], values["equals"]
        return values.get("at_least", float("-inf")), values.get("at_most", float("inf"))

    @property
    def title(self) -> str:
        tails = "".join(
            f" {side} {getattr(self, side)}" for side in ("above", "below") if getattr(self, side)
        )
        wanted = " and ".join(f"{_RELATIONS[key]} {target}" for key, target in self.targets.items())
        when = f" at {self.time}" if self.time else ""
        return self.name or f"{self.kind} of {' and '.join(self.factors)}{tails}{when} {wanted}"


class Views(Model):
    """A file of views."""

    views: tuple[View, ...] = Field(min_length=1)
    """They are met together with any that the set has."""
