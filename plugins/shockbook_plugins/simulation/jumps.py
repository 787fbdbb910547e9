"""Merton's jump diffusion."""

from typing import NamedTuple

import numpy as np

from shockbook.errors import bad_field, listing
from shockbook.extension.context import Context
from shockbook.extension.simulation import DAYS_A_YEAR, FEWEST_CHANGES, Marginal, Period, Process, Sample
from shockbook.market import Floats
from shockbook_plugins.simulation.fits import (
    Given,
    GivenSize,
    differences,
    given,
    require_estimates,
    series,
    unless,
)
from shockbook_plugins.simulation.tabulated import Quantiles, Tabulated

_JUMPS_A_DAY = np.arange(8.0)[:, None]
_MOST_INTENSITY = 0.5
"""Jumps a day. More cannot be told from the diffusion in daily data."""
_MOST_STEPS = 1000
_POINTS = 2001


class JumpParams(Period):
    drift: Given = None
    """The yearly growth rate of the expected level, jumps included."""
    volatility: GivenSize = None
    """Yearly, between jumps."""
    intensity: GivenSize = None
    """Jumps a year."""
    jump_mean: Given = None
    """The mean of a jump in the log of the level: -0.05 is about -5%."""
    jump_volatility: GivenSize = None
    """The standard deviation of a jump in the log of the level."""


class _Daily(NamedTuple):
    """A day's log return is normal, plus a Poisson number of normal jumps."""

    mean: float
    sd: float
    intensity: float
    jump_mean: float
    jump_sd: float


def jump_diffusion(params: JumpParams, sample: Sample, context: Context) -> Marginal:
    """Geometric Brownian motion with lognormal jumps at Poisson times, fitted by maximum likelihood.

    A step is drawn from its exact distribution, a Poisson mixture of normals, through one innovation. So
    factors that are codependent jump together. Source: Merton, "Option pricing when underlying stock
    returns are discontinuous", 1976.
    """
    names, rows = sample.table.columns, sample.rows(params, context)
    values = series(sample, rows, True, context)
    changes = differences(values)
    keys = ("drift", "volatility", "intensity", "jump_mean", "jump_volatility")
    chosen = np.array([given(params, key, names, context) for key in keys])
    if (chosen[1] == 0).any():
        raise bad_field("volatility", "A jump diffusion needs a volatility above zero.")
    a_year = np.array([DAYS_A_YEAR, np.sqrt(DAYS_A_YEAR), DAYS_A_YEAR, 1, 1])[:, None]
    fitted, unsettled = chosen / a_year, []
    for column in np.flatnonzero(np.isnan(chosen).any(axis=0)):
        returns = changes[rows][1:, column]
        returns = returns[~np.isnan(returns)]
        if len(returns) >= FEWEST_CHANGES and returns.std() > 0:
            fitted[:, column], settled = _fit(returns, np.append(np.nan, fitted[1:, column]))
            unsettled += [] if settled else [names[column]]
    if unsettled:
        context.note(f"Jumps are hard to tell from the diffusion, so the fit is loose: {listing(unsettled)}.")
    require_estimates(names, *fitted)
    mean, sd, intensity, jump_mean, jump_sd = fitted
    convexity = sd**2 / 2 + intensity * np.expm1(jump_mean + jump_sd**2 / 2)
    drift = unless(chosen[0] / DAYS_A_YEAR, mean + convexity)
    daily = [_Daily(*one) for one in zip(drift - convexity, *fitted[1:], strict=True)]
    tables = {length: [_quantiles(one, length) for one in daily] for length in {1, *sample.days}}
    # Scored about the fitted mean, so that residuals which are drawn again carry no drift of their own.
    centred = changes - np.where(np.isnan(chosen).any(axis=0), mean - (drift - convexity), 0)
    residuals = np.column_stack([one.score(past) for one, past in zip(tables[1], centred.T, strict=True)])
    evolve = Tabulated(values[-1], np.full(len(names), True), sample.days, tables)
    return Marginal(residuals, evolve, dict(zip(keys, np.vstack([drift, fitted[1:]]) * a_year, strict=True)))


def _fit(returns: Floats, fixed: Floats) -> tuple[_Daily, bool]:
    """Expectation-maximisation over the unseen number and sizes of each day's jumps, and if it settled."""
    size, n = float(returns.std()), _JUMPS_A_DAY
    log_factorial = np.cumsum(np.log(np.maximum(n, 1)), axis=0)
    now = _Daily(*unless(fixed, np.array([np.median(returns), 0.8 * size, 0.03, 0.0, 3 * size])))
    for _ in range(_MOST_STEPS):
        variance = now.sd**2 + n * now.jump_sd**2
        error = returns - now.mean - n * now.jump_mean
        pull = error / variance
        odds = n * np.log(max(now.intensity, 1e-300)) - log_factorial - (np.log(variance) + error * pull) / 2
        odds = np.exp(odds - odds.max(axis=0))
        odds /= odds.sum(axis=0) * len(returns)
        # Given n jumps, the diffusion and each jump depart from their means by their variance times `pull`.
        first, second = (odds * pull).sum(axis=1), (odds * (pull**2 - 1 / variance)).sum(axis=1)
        jumps = max(float(odds.sum(axis=1) @ n[:, 0]), 1e-300)
        shift = now.sd**2 * first.sum()
        jump_shift = now.jump_sd**2 * (first @ n[:, 0]) / jumps * np.isnan(fixed[3])
        jump_variance = now.jump_sd**2 + now.jump_sd**4 * (second @ n[:, 0]) / jumps - jump_shift**2
        estimate = [
            now.mean + shift,
            # The likelihood is unbounded as the diffusion closes in on repeated values.
            np.sqrt(max(now.sd**2 + now.sd**4 * second.sum() - shift**2, (0.1 * size) ** 2)),
            min(jumps, _MOST_INTENSITY),
            now.jump_mean + jump_shift if now.jump_sd else _fixed_size(odds, returns - now.mean, jumps),
            np.sqrt(max(jump_variance, 1e-6 * size**2)),
        ]
        last, now = now, _Daily(*unless(fixed, np.array(estimate)))
        moved = np.abs(np.subtract(now, last)) / [size, size, 1, size, size]
        if moved.max() < 1e-10:
            break
    return now, bool(moved.max() < 1e-5)


def _fixed_size(odds: Floats, excess: Floats, jumps: float) -> float:
    """The size of jumps that do not vary: a regression of the returns on the number of jumps."""
    return float((odds * _JUMPS_A_DAY * excess).sum() / max((odds * _JUMPS_A_DAY**2).sum(), jumps))


def _quantiles(daily: _Daily, days: int) -> Quantiles:
    from scipy.special import gammaln, ndtr, ndtri, xlogy

    expected = daily.intensity * days
    n = np.arange(int(expected + 10 * np.sqrt(expected)) + 20)
    odds = np.exp(xlogy(n, expected) - expected - gammaln(n + 1))
    n, odds = n[odds > 1e-15], odds[odds > 1e-15]
    means, sds = daily.mean * days + n * daily.jump_mean, np.sqrt(daily.sd**2 * days + n * daily.jump_sd**2)
    # The whole range, and again more finely the likeliest number of jumps, which may be far narrower.
    changes = np.union1d(
        np.linspace((means - 8 * sds).min(), (means + 8 * sds).max(), _POINTS),
        means[odds.argmax()] + sds[odds.argmax()] * np.linspace(-7, 7, _POINTS),
    )
    scores = (changes[:, None] - means) / sds
    below, above = ndtr(scores) @ odds, ndtr(-scores) @ odds
    tail = ndtri(np.clip(np.minimum(below, above), 1e-300, 0.5))
    return Quantiles(changes, np.maximum.accumulate(np.where(below < above, tail, -tail)))


JUMP_DIFFUSION = Process(
    name="jump_diffusion", version="1", params=JumpParams, run=jump_diffusion, phrase="wander and jump"
)
