"""Gaussian processes in a level or its log, with exact transitions: no result depends on the step size.

Time is in years of 252 trading days. A normal model's parameters are in the units of the levels as they
are quoted, and a lognormal model's are fractions: 0.2 is 20% a year.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel

from shockbook.errors import bad_field, listing
from shockbook.extension.context import Context
from shockbook.extension.simulation import DAYS_A_YEAR, Marginal, Period, Process, Sample
from shockbook.market import Floats
from shockbook_plugins.simulation.fits import (
    Given,
    GivenSize,
    count,
    differences,
    given,
    mean,
    over,
    require_estimates,
    series,
    unless,
)

Method = Literal["least_squares", "maximum_likelihood"]
_LEAST_MEMORY = 0.01
"""The smallest daily autocorrelation that is fitted: at zero, the speed would be infinite."""


class BrownianParams(Period):
    drift: float | dict[str, float] = 0.0
    """The expected yearly change. It is never estimated: a growth model does that."""
    volatility: GivenSize = None
    """Yearly."""


class GrowthParams(Period):
    growth: Given = None
    """The yearly trend of the level, or of its log."""
    volatility: GivenSize = None
    """Yearly."""
    calibration: Method = "least_squares"
    """The trend is the slope of a line through the history, or the mean daily change."""


class ReversionParams(Period):
    speed: GivenSize = None
    """The yearly rate of reversion: the half-life is ln 2 / speed."""
    level: Given = None
    """What it reverts to, in the units of the levels."""
    volatility: GivenSize = None
    """Yearly."""
    calibration: Method = "least_squares"
    """Both regress each day on the day before. They differ in the degrees of freedom of the variance."""


@dataclass(frozen=True, eq=False)
class _Diffusion:
    """dx = (drift + speed (level - x)) dt + volatility dW, where x is the level or its log."""

    start: Floats
    years: Floats
    logs: bool
    volatility: Floats
    drift: Floats
    speed: Floats
    level: Floats
    convex: bool = False
    """Whether `drift` is that of the level, though x is its log."""

    def __call__(self, paths: Floats) -> Floats:
        step, time = self.years[:, None], np.cumsum(self.years)[:, None]
        reverts = self.speed > 0
        variance = -np.expm1(-2 * self.speed * step) / np.where(reverts, 2 * self.speed, 1)
        paths *= self.volatility * np.sqrt(np.where(reverts, variance, step))
        if reverts.any():
            for index, kept in enumerate(np.exp(-self.speed * step[1:]), 1):
                paths[:, index] += kept * paths[:, index - 1]
        else:
            np.cumsum(paths, axis=1, out=paths)
        trend = (self.drift - self.convex * self.volatility**2 / 2) * time
        paths += self.start + trend - (self.level - self.start) * np.expm1(-self.speed * time)
        return np.exp(paths, out=paths) if self.logs else paths

    def marginal(self, residuals: Floats, estimated: Any, shown: dict[str, Floats]) -> Marginal:
        def rescale(scale: Floats) -> Marginal:
            volatility = self.volatility * np.where(estimated, scale, 1)
            return replace(self, volatility=volatility).marginal(residuals, estimated, shown)

        return Marginal(residuals, self, {**shown, "volatility": self.volatility}, self.speed, rescale)


def _calibrated(
    sample: Sample, logs: bool, errors: Floats, daily: Floats, chosen: Floats, **terms: Any
) -> Callable[[dict[str, Floats]], Marginal]:
    """`errors` are the unexplained daily changes, `daily` their size, and `chosen` any given volatility."""
    today = sample.table.to_numpy()[-1]
    zeros = np.zeros(len(today))
    terms = {"drift": zeros, "speed": zeros, "level": zeros, **terms}
    speed = terms["speed"]
    # The variance of one day's exact transition, for a volatility of one.
    day = np.where(speed > 0, over(-np.expm1(-2 * speed / DAYS_A_YEAR), 2 * speed), 1 / DAYS_A_YEAR)
    volatility = unless(chosen, daily / np.sqrt(day))
    require_estimates(sample.table.columns, volatility, terms["drift"], speed, terms["level"])
    years = np.array(sample.days) / DAYS_A_YEAR
    process = _Diffusion(np.log(today) if logs else today, years, logs, volatility, **terms)
    return lambda shown: process.marginal(over(errors, daily), np.isnan(chosen), shown)


def _brownian(params: BrownianParams, sample: Sample, context: Context, logs: bool) -> Marginal:
    names, rows = sample.table.columns, sample.rows(params, context)
    changes = differences(series(sample, rows, logs, context))
    if sample.historical:
        # Drawn as they are, they would bring the period's drift in beside the model's.
        changes -= mean(changes[rows][1:])
    drift = unless(given(params, "drift", names, context), 0.0)
    daily, chosen = np.sqrt(mean(changes[rows][1:] ** 2)), given(params, "volatility", names, context)
    return _calibrated(sample, logs, changes, daily, chosen, drift=drift, convex=logs)({"drift": drift})


def _growth(params: GrowthParams, sample: Sample, context: Context, logs: bool) -> Marginal:
    names, rows = sample.table.columns, sample.rows(params, context)
    values = series(sample, rows, logs, context)
    changes = differences(values)
    slope = average = mean(changes[rows][1:])
    errors = changes - average
    variance = mean(errors[rows][1:] ** 2)
    if params.calibration == "least_squares":
        time = np.where(np.isnan(values[rows]), np.nan, np.arange(len(values[rows]))[:, None])
        time -= mean(time)
        slope, known = mean(time * values[rows]) / mean(time**2), count(errors[rows][1:])
        variance *= over(known, known - 1)
    growth = unless(given(params, "growth", names, context), slope * DAYS_A_YEAR)
    chosen = given(params, "volatility", names, context)
    return _calibrated(sample, logs, errors, np.sqrt(variance), chosen, drift=growth)({"growth": growth})


def _reversion(params: ReversionParams, sample: Sample, context: Context, logs: bool) -> Marginal:
    names, rows = sample.table.columns, sample.rows(params, context)
    values = series(sample, rows, logs, context)
    speed, level, chosen = (given(params, key, names, context) for key in ("speed", "level", "volatility"))
    if logs and (level <= 0).any():
        raise bad_field("level", "A lognormal model reverts to a positive level.")
    level = np.log(level) if logs else level
    fitted = np.isnan([speed, level]).sum(axis=0)
    changes = differences(values)
    before = values - changes
    x, dx = before[rows][1:], changes[rows][1:]
    distance = x - unless(level, mean(x))
    # The share of its distance from the level that a factor gives up in a day.
    pull = -over(mean(distance * dx), mean(distance**2))
    for which, what in (
        (pull <= 0, "No mean reversion shows in the period, so these wander with a speed of 0"),
        (pull > 1 - _LEAST_MEMORY, "These revert fully within a day, and their speed is capped"),
    ):
        if (which := which & np.isnan(speed)).any():
            context.note(f"{what}: {listing(names[which])}.")
    speed = unless(speed, -np.log1p(-np.clip(pull, 0, 1 - _LEAST_MEMORY)) * DAYS_A_YEAR) + 0.0
    pull = -np.expm1(-speed / DAYS_A_YEAR)
    level = unless(level, np.where(speed == 0, values[-1], mean(x) + over(mean(dx), pull)))
    errors = changes - pull * (level - before)
    if sample.historical:
        errors -= mean(errors[rows][1:])
    variance, known = mean(errors[rows][1:] ** 2), count(dx)
    if params.calibration == "least_squares":
        variance *= over(known, known - fitted)
    marginal = _calibrated(sample, logs, errors, np.sqrt(variance), chosen, speed=speed, level=level)
    return marginal({"speed": speed, "level": np.exp(level) if logs else level})


def brownian(params: BrownianParams, sample: Sample, context: Context) -> Marginal:
    """Brownian motion: X(t) = X + drift t + volatility W(t)."""
    return _brownian(params, sample, context, logs=False)


def geometric_brownian(params: BrownianParams, sample: Sample, context: Context) -> Marginal:
    """Geometric Brownian motion: X(t) = X exp((drift - volatility^2 / 2) t + volatility W(t))."""
    return _brownian(params, sample, context, logs=True)


def normal_growth(params: GrowthParams, sample: Sample, context: Context) -> Marginal:
    """Normal with growth: X(t) = X + growth t + volatility W(t)."""
    return _growth(params, sample, context, logs=False)


def lognormal_growth(params: GrowthParams, sample: Sample, context: Context) -> Marginal:
    """Lognormal with growth: X(t) = X exp(growth t + volatility W(t))."""
    return _growth(params, sample, context, logs=True)


def normal_mean_reversion(params: ReversionParams, sample: Sample, context: Context) -> Marginal:
    """Normal with mean reversion (Ornstein-Uhlenbeck): dX = speed (level - X) dt + volatility dW."""
    return _reversion(params, sample, context, logs=False)


def lognormal_mean_reversion(params: ReversionParams, sample: Sample, context: Context) -> Marginal:
    """Lognormal with mean reversion: d ln X = speed (ln level - ln X) dt + volatility dW."""
    return _reversion(params, sample, context, logs=True)


def _process(run: Callable[..., Marginal], params: type[BaseModel], phrase: str) -> Process:
    return Process(name=run.__name__, version="1", params=params, run=run, phrase=phrase)


BROWNIAN = _process(brownian, BrownianParams, "wander at random")
GEOMETRIC_BROWNIAN = _process(geometric_brownian, BrownianParams, "wander at random and stay positive")
NORMAL_GROWTH = _process(normal_growth, GrowthParams, "follow a trend")
LOGNORMAL_GROWTH = _process(lognormal_growth, GrowthParams, "grow over time")
NORMAL_MEAN_REVERSION = _process(normal_mean_reversion, ReversionParams, "revert to a mean")
LOGNORMAL_MEAN_REVERSION = _process(
    lognormal_mean_reversion, ReversionParams, "revert to a mean and stay positive"
)
