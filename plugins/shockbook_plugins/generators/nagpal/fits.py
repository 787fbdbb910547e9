"""Distributions of the loss in a stress period. Moments use n - 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from shockbook.errors import BadInput, bad_field
from shockbook.market import Floats

FEWEST_PERIODS = 5


@dataclass(frozen=True)
class Fit:
    parameters: dict[str, float]
    exceeded_with: Callable[[Any], Any]
    """The loss that is exceeded with a given probability."""


def chi2(losses: Floats, threshold: float) -> Fit:
    """Loss = (X + sqrt(lambda))^2 / K with X standard normal, K the larger root of 4 K mean - K^2 var = 2."""
    from scipy import special

    mean, variance = losses.mean(), losses.var(ddof=1)
    if variance > 2 * mean**2:
        raise bad_field(
            "distribution",
            f"chi2 cannot match these losses: their standard deviation, {math.sqrt(variance):.4g}, is over "
            f"1.41 times their mean, {mean:.4g}. Use gamma or pareto, or raise the threshold.",
        )
    k = (2 * mean + math.sqrt(4 * mean**2 - 2 * variance)) / variance
    noncentrality = max(k * mean - 1, 0.0)
    return Fit({"k": k, "lambda": noncentrality}, lambda p: special.chndtrix(1 - p, 1, noncentrality) / k)


def gamma(losses: Floats, threshold: float) -> Fit:
    """Loss - threshold is Gamma with shape alpha and scale beta, by moments."""
    from scipy import special

    excess = losses.mean() - threshold
    beta = losses.var(ddof=1) / excess
    alpha = excess / beta
    return Fit({"alpha": alpha, "beta": beta}, lambda p: threshold + beta * special.gammainccinv(alpha, p))


def gumbel(losses: Floats, threshold: float) -> Fit:
    """Gumbel's distribution of maxima, by maximum likelihood."""
    from scipy import optimize

    least, spread = losses.min(), np.ptp(losses)
    x = (losses - least) / spread

    def score(scale: float) -> float:
        weights = np.exp(-x / scale)
        return float(scale - x.mean() + x @ weights / weights.sum())

    root = optimize.brentq(score, 1e-9, 1.0, xtol=1e-14)
    scale = root * spread
    location = least - scale * math.log(np.exp(-x / root).mean())
    return Fit({"location": location, "scale": scale}, lambda p: location - scale * np.log(-np.log1p(-p)))


def pareto(losses: Floats, threshold: float) -> Fit:
    """Loss - threshold is generalised Pareto, by probability-weighted moments (L-moments).

    With 10 to 30 losses the likelihood often has no maximum, while these moments always give a fit.
    """
    from scipy import special

    excess, count = np.sort(losses) - threshold, len(losses)
    mean = excess.mean()
    second = excess @ (2 * np.arange(count) - count + 1) / (count * (count - 1))
    shape = 2 - mean / second
    scale = (1 - shape) * mean
    return Fit({"shape": shape, "scale": scale}, lambda p: threshold + scale * special.boxcox(1 / p, shape))


FITS = {"gamma": gamma, "chi2": chi2, "gumbel": gumbel, "pareto": pareto}


def one_in(
    years: float, losses: Floats, threshold: float, span: float, distribution: str
) -> tuple[Fit, float]:
    """The fit, and the loss exceeded by one in `years` x frequency of the periods found in `span` years."""
    if len(losses) < FEWEST_PERIODS:
        raise bad_field(
            "threshold",
            f"Only {len(losses)} periods lose more than {threshold:g}, and a fit needs {FEWEST_PERIODS}. "
            "Lower the threshold or leave it out, use more history, or relax the conditions.",
        )
    if np.ptp(losses) <= 1e-9 * losses.max():
        raise bad_field(
            "threshold", "Every period has the same loss, so nothing can be fitted. Lower the threshold."
        )
    spacing = span / len(losses)
    if years <= spacing:
        raise bad_field(
            "years",
            f"Losses over {threshold:g} come only once in {spacing:.2f} years, so they say nothing of a "
            f"1-in-{years:g}-year loss. Raise years above {spacing:.2f}, or lower the threshold.",
        )
    fit = FITS[distribution](losses, threshold)
    return fit, float(fit.exceeded_with(spacing / years))


def bootstrap(
    years: float, losses: Floats, threshold: float, span: float, distribution: str, resamples: int, seed: int
) -> Floats:
    """The 1-in-N loss of each resample that can be fitted.

    A resample draws a Poisson number of the periods, so the frequency is as uncertain as the severity.
    """
    random, found = np.random.Generator(np.random.PCG64(seed)), []
    for count in random.poisson(len(losses), resamples):
        try:
            found.append(
                one_in(
                    years, losses[random.integers(len(losses), size=count)], threshold, span, distribution
                )[1]
            )
        except BadInput:
            continue
    return np.array(found)
