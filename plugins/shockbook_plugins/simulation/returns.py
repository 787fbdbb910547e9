"""The five return types of Reynolds' Table 7.

Under a historical codependence they repeat past days exactly. Under another, a daily return is normal
with no mean and the volatility of the codependence's period.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from shockbook.errors import BadInput, listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.simulation import Marginal, Process, Sample
from shockbook.market import Floats
from shockbook_plugins.simulation.fits import differences, mean, over, require_estimates, series

Rule = Literal["add", "log", "compound", "level"]


@dataclass(frozen=True, eq=False)
class _Returns:
    rule: Rule
    origin: Floats
    """Today's levels or, for historical values, their means."""
    daily: Floats
    days: Floats

    def __call__(self, moves: Floats) -> Floats:
        if self.rule == "level":
            return self.origin + self.daily * moves
        moves *= np.sqrt(self.days)[:, None] * self.daily
        if self.rule == "compound":
            return self.origin * np.cumprod(1 + moves, axis=1)
        total = np.cumsum(moves, axis=1, out=moves)
        return self.origin * np.exp(total) if self.rule == "log" else self.origin + total

    def marginal(self, residuals: Floats) -> Marginal:
        if self.rule == "level":
            return Marginal(residuals, self, {"mean": self.origin, "sd": self.daily})
        return Marginal(
            residuals,
            self,
            {"daily_volatility": self.daily},
            rescale=lambda scale: replace(self, daily=self.daily * scale).marginal(residuals),
        )


def _calibrate(rule: Rule, sample: Sample, context: Context) -> Marginal:
    rows = sample.rows(None, context)
    values = series(sample, rows, rule in ("log", "compound"), context)
    origin = mean(values[rows][1:]) if rule == "level" else sample.table.to_numpy()[-1]
    returns = values - origin if rule == "level" else differences(values)
    if rule == "compound":
        returns = np.expm1(returns)
    daily = np.sqrt(mean(returns[rows][1:] ** 2))
    require_estimates(sample.table.columns, daily)
    return _Returns(rule, origin, daily, np.array(sample.days, dtype=float)).marginal(over(returns, daily))


def basis_point_shift(_: NoParams, sample: Sample, context: Context) -> Marginal:
    """Today's rate plus past shifts in basis points: X + (X[i] - X[i-1]), for factors that move in bp."""
    ids = sample.table.columns
    if not sample.abstract and (others := ids[np.array(context.market.units(ids)) != "bp"]).size:
        raise BadInput(f"These do not move in bp: {listing(others)}. Use absolute_change.")
    return _calibrate("add", sample, context)


def absolute_change(_: NoParams, sample: Sample, context: Context) -> Marginal:
    """Today's level plus past differences: X + (X[i] - X[i-1])."""
    return _calibrate("add", sample, context)


def logarithmic_change(_: NoParams, sample: Sample, context: Context) -> Marginal:
    """Today's level moved by past log returns: X exp(ln(X[i] / X[i-1]))."""
    return _calibrate("log", sample, context)


def percentage_change(_: NoParams, sample: Sample, context: Context) -> Marginal:
    """Today's level times past ratios: X X[i] / X[i-1]."""
    return _calibrate("compound", sample, context)


def historical_value(_: NoParams, sample: Sample, context: Context) -> Marginal:
    """A past level itself: X[i] of the last day drawn. Being no change, it does not accumulate."""
    return _calibrate("level", sample, context)


BASIS_POINT_SHIFT, ABSOLUTE_CHANGE, LOGARITHMIC_CHANGE, PERCENTAGE_CHANGE, HISTORICAL_VALUE = (
    Process(name=run.__name__, version="1", run=run, phrase=phrase)
    for run, phrase in (
        (basis_point_shift, "shift in basis points"),
        (absolute_change, "move by absolute changes"),
        (logarithmic_change, "move by logarithmic changes"),
        (percentage_change, "move by percentage changes"),
        (historical_value, "take their past values"),
    )
)
