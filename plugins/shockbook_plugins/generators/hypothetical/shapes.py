"""Shapes of shocks across a curve's tenors, and across a volatility surface."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from shockbook.errors import BadInput, bad_field, listing, suggestion
from shockbook.market import Floats
from shockbook.market.selection import Tenor, tenor_years, years_of
from shockbook.model import Model
from shockbook.units import Shock


class Shaped(NamedTuple):
    """A shock for each factor, all in one unit, and the tenors that were taken as the ends."""

    values: Floats
    unit: str
    ends: dict[str, Any]


class _Shape(Model):
    short: Tenor | None = None
    """The short end; shorter tenors move as it does. The default is the shortest selected."""
    long: Tenor | None = None
    """The long end; longer tenors move as it does. The default is the longest selected."""

    def _ends(self, years: Floats) -> tuple[float, float]:
        short = tenor_years(self.short) if self.short else float(years.min())
        long = tenor_years(self.long) if self.long else float(years.max())
        if short >= long:
            raise BadInput(
                f"The short end ({short:g} years) must come before the long end ({long:g} years). "
                "Select more tenors, or set `short` and `long`."
            )
        return short, long


class Curve(_Shape):
    """Straight lines in tenor between a few points, flat beyond the ends."""

    shape: Literal["parallel", "steepener", "flattener", "twist", "butterfly", "points"]
    """How the shock varies with tenor."""
    size: Shock | None = None
    """Parallel: every tenor's move. Butterfly: the belly's. Otherwise the change in long less short."""
    moves: Literal["short", "long"] | None = None
    """The end of a steepener or flattener that moves. The default is the one that rises."""
    pivot: Tenor | None = None
    """Where a twist is zero, or a butterfly's belly. The default is halfway between the ends."""
    points: dict[Tenor, Shock] = Field(default_factory=dict)
    """For the shape `points`: the shock at each of a few tenors."""
    level: Shock | None = None
    """A parallel move on top of the shape."""

    @model_validator(mode="before")
    @classmethod
    def _from_points(cls, given: Any) -> Any:
        return {"shape": "points", **given} if isinstance(given, dict) and "points" in given else given

    @model_validator(mode="after")
    def _keys_fit_the_shape(self) -> Self:
        sloped, bent = ("size", "moves", "short", "long"), ("size", "pivot", "short", "long")
        keys = {"parallel": ("size",), "points": ("points",), "twist": bent, "butterfly": bent}
        allowed = keys.get(self.shape, sloped)
        if not getattr(self, allowed[0]):
            raise ValueError(f"The shape {self.shape} needs `{allowed[0]}`.")
        if unused := [key for key, value in self if value and key not in (*allowed, "shape", "level")]:
            raise ValueError(f"The shape {self.shape} has no use for {listing(unused)}. Remove it.")
        if allowed is sloped and self.size and self.size.value < 0:
            raise ValueError(f"A {self.shape}'s size is above zero. Say which end `moves`: short or long.")
        if len(set(map(tenor_years, self.points))) < len(self.points):
            raise ValueError("Two of the points are the same tenor. Keep one.")
        _unit_of([self.size, self.level, *self.points.values()])
        return self

    def over(self, factors: pd.DataFrame) -> Shaped:
        unit = _unit_of([self.size, self.level, *self.points.values()])
        size, level = (shock.value if shock else 0.0 for shock in (self.size, self.level))
        if self.shape == "parallel":
            return Shaped(np.full(len(factors), size + level), unit, {})
        years = _years(factors)
        if self.shape == "points":
            knots = sorted((tenor_years(tenor), shock.value) for tenor, shock in self.points.items())
            return Shaped(level + np.interp(years, *np.array(knots).T), unit, {})
        short, long = self._ends(years)
        pivot = tenor_years(self.pivot) if self.pivot else (short + long) / 2
        if not short < pivot < long:
            raise bad_field("pivot", f"The pivot must lie between the ends, {short:g} and {long:g} years.")
        at_short, at_pivot, at_long = {
            ("steepener", False): (0, 0.5, 1),
            ("steepener", True): (-1, -0.5, 0),
            ("flattener", False): (1, 0.5, 0),
            ("flattener", True): (0, -0.5, -1),
            ("twist", False): (-0.5, 0, 0.5),
            ("butterfly", False): (0, 1, 0),
        }[self.shape, (self.shape, self.moves) in (("steepener", "short"), ("flattener", "long"))]
        weights = np.interp(years, [short, pivot, long], [at_short, at_pivot, at_long])
        return Shaped(level + size * weights, unit, {"short_years": short, "long_years": long})


class Surface(_Shape):
    """(level + skew (atm - k) / (atm - wing) + term w) min(1, short / T) ^ decay, at strike k and expiry T.

    w falls in a straight line from 1 at the short end to 0 at the long. A factor's tenor is its expiry.
    """

    level: Shock | None = None
    """The move of every point."""
    skew: Shock | None = None
    """The extra move at the `wing` strike. It is zero at the money, and the opposite on the far side."""
    term: Shock | None = None
    """The extra move at the short end, fading to nothing at the long end."""
    decay: float = Field(default=0, ge=0, le=2)
    """Shrinks the whole move as this power of expiry; 0.5 is the square-root rule."""
    strikes: str = "moneyness"
    """The column of the factor file that holds each point's strike: a number, or ATM."""
    atm: float = 100
    """The strike that is at the money."""
    wing: float = 90
    """The strike at which `skew` is measured."""

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if not (self.level or self.skew or self.term):
            raise ValueError("A surface needs a level, a skew or a term.")
        if self.atm == self.wing:
            raise ValueError("`wing` must be another strike than `atm`.")
        _unit_of([self.level, self.skew, self.term])
        return self

    def over(self, factors: pd.DataFrame) -> Shaped:
        values, ends = np.full(len(factors), self.level.value if self.level else 0.0), {}
        if self.skew:
            values += self.skew.value * (self.atm - self._strikes(factors)) / (self.atm - self.wing)
        if self.term:
            years = _years(factors)
            ends["short_years"], ends["long_years"] = short, long = self._ends(years)
            values += self.term.value * np.interp(years, [short, long], [1, 0])
        if self.decay:
            years = _years(factors)
            ends["short_years"] = short = tenor_years(self.short) if self.short else float(years.min())
            if short == 0:
                raise bad_field(
                    "short", "Decay cannot start from an expiry of zero. Set `short`, such as 1M."
                )
            values *= (short / np.maximum(years, short)) ** self.decay
        return Shaped(values, _unit_of([self.level, self.skew, self.term]), ends)

    def _strikes(self, factors: pd.DataFrame) -> Floats:
        if self.strikes not in factors:
            fix = suggestion(self.strikes, factors.columns)
            raise bad_field("strikes", f"A skew needs strikes, and no factor has a {self.strikes}. {fix}")
        text = factors[self.strikes].astype("str").str.strip().str.upper().str.removesuffix("%")
        given = np.asarray(pd.to_numeric(text, errors="coerce"), dtype=np.float64)
        strikes = np.where(text == "ATM", self.atm, given)
        if (unread := ~np.isfinite(strikes)).any():
            raise BadInput(
                f"{listing(factors.index[unread])} has no number, or ATM, under {self.strikes}. "
                "Mend the factor file, or leave it out of the rule."
            )
        numbers = given[np.isfinite(given)]
        if self.atm > 0 and len(numbers) and not self.atm / 10 <= np.abs(numbers).max() <= self.atm * 10:
            raise bad_field(
                "atm",
                f"The strikes run from {numbers.min():g} to {numbers.max():g}, nowhere near `atm`, "
                f"{self.atm:g}. Give `atm` and `wing` in the strikes' own terms.",
            )
        return strikes


def _unit_of(shocks: Iterable[Shock | None]) -> str:
    units = sorted({shock.unit for shock in shocks if shock})
    if len(units) > 1:
        raise ValueError(f"A shape has one unit, not {' and '.join(units)}.")
    return units[0]


def _years(factors: pd.DataFrame) -> Floats:
    years = years_of(factors["tenor"])
    if np.isnan(years).any():
        raise BadInput(
            f"A shape needs tenors, and {listing(factors.index[np.isnan(years)])} has none that can be read. "
            "Give it one in the factor file, or select with `min_tenor: SPOT` to leave it out."
        )
    return years
