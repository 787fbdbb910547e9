"""The Z of past moves, each on the covariance known when it began (Golub et al., equation 5)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shockbook import display
from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.market import Dates, Floats, Market
from shockbook.model import Progress
from shockbook.risk.conditioning import SINGULAR
from shockbook.risk.gram import Covariance, Sampling
from shockbook.risk.sample import moves, unbroken

FEWEST_PERIODS = 100
MOST_FACTORS = 50
"""Past this many anchors, a covariance for every past day costs too much and means too little."""
_BLOCK = 128


@dataclass(frozen=True, eq=False)
class PastScores:
    """The scenario Z of every overlapping period of one horizon."""

    starts: Dates
    ends: Dates
    z: Floats

    def exceedance(self, z: float) -> float:
        """The share of the periods with a greater Z, from 0 to 1."""
        return float((self.z > z).mean())

    def z_at(self, exceedance: float) -> float:
        """The Z that this share of the periods exceed."""
        if not 1 / len(self.z) <= exceedance < 1:
            raise BadInput(
                f"{len(self.z):,} past periods cannot measure an exceedance of "
                f"{display.percent(exceedance, None)}. "
                f"Choose one from {100 / len(self.z):.2g}% to under 100%."
            )
        return float(np.quantile(self.z, 1 - exceedance))


def past_scores(
    covariance: Covariance, ids: Sequence[str], context: Context, years: float = 15
) -> PastScores:
    """Z for each period of the covariance's horizon that ends in the `years` up to its `as_of`.

    Each period's covariance has the same window, step and half-life, and ends where the period starts.
    It is weighted by age alone, whatever else the estimator does: a stress or a view has no past.
    """
    sampling, days, market, ids = (
        sampling_of(covariance, ids),
        covariance.horizon_days,
        context.market,
        list(ids),
    )
    rows = market.history.rows(ids, end=sampling.as_of)
    levels = market.history.levels(ids, rows)
    realised = moves(market, ids, levels[:-days], levels[days:])
    wanted = ~np.isnan(realised).any(axis=1) & unbroken(rows, days)
    # From the anchors' own last close, which an unrelated series that runs on longer does not move.
    last = rows[-1] if len(rows) else np.datetime64(sampling.as_of)
    wanted &= rows[days:] > last - np.timedelta64(round(365.25 * years), "D")
    z = np.full(len(realised), np.nan)
    for at, matrices in rolling(market, ids, rows, sampling, np.flatnonzero(wanted)):
        z[at] = scores(matrices * days, realised[at])
    known = np.flatnonzero(~np.isnan(z))
    if len(known) < FEWEST_PERIODS:
        raise BadInput(
            f"The history of {listing(ids)} has {len(known)} periods of {days} days with a covariance "
            f"before them, and exceedance needs {FEWEST_PERIODS}. Import more history."
        )
    return PastScores(rows[known], rows[known + days], z[known])


def sampling_of(covariance: Covariance, ids: Sequence[str]) -> Sampling:
    """How to estimate a covariance like this one on past dates, if that can be done."""
    if covariance.sampling is None:
        raise BadInput("There is no history to score. Import some with `shockbook history import`.")
    if len(ids) > MOST_FACTORS:
        raise BadInput(f"Past dates are scored for up to {MOST_FACTORS} anchors, not {len(ids):,}.")
    return covariance.sampling


def rolling(
    market: Market,
    ids: Sequence[str],
    rows: Dates,
    sampling: Sampling,
    at: NDArray[np.intp],
    progress: Progress | None = None,
) -> Iterator[tuple[NDArray[np.intp], Floats]]:
    """In blocks, the rows among `at` that have a covariance, and each one's for a horizon of one day.

    A row has one if it has a full window behind it, or at least a year. The weighted sums of a block are
    one product of a banded matrix of weights with the changes' outer products.
    """
    step, count = sampling.step, len(ids)
    if not len(at):
        return
    levels = market.history.levels(ids, rows)
    changes = np.full(levels.shape, np.nan)
    changes[step:] = moves(market, ids, levels[:-step], levels[step:])
    usable = ~np.isnan(changes).any(axis=1)
    usable[step:] &= unbroken(rows, step)
    changes[~usable] = 0
    left, right = np.triu_indices(count)
    products = changes[:, left] * changes[:, right]
    ages = sampling.ages[sampling.ages < len(rows)]
    span = int(ages[0])
    band = np.zeros((_BLOCK, _BLOCK + span))
    places = np.arange(_BLOCK)[:, None], np.arange(_BLOCK)[:, None] + span - ages
    band[places] = sampling.decay(ages)
    fast = np.zeros(band.shape)
    if sampling.fast_half_life:
        fast[places] = band[places] * sampling.fast_decay(ages)
    counted = np.zeros(band.shape)
    counted[places] = 1
    enough = min(sampling.window, max(252 // (1 if sampling.overlap else step), 2 * count))
    for first in range(int(at[0]), int(at[-1]) + 1, _BLOCK):
        if progress:
            progress(first - int(at[0]), int(at[-1] - at[0]) + 1)
        block = at[(at >= first) & (at < first + _BLOCK)]
        low, high = max(first - span, 0), min(first + _BLOCK, len(rows))
        reach = slice(low - first + span, high - first + span)
        # A few changes short of a full window, as a holiday or one bad level leaves it, will do.
        block = block[(counted[:, reach] @ usable[low:high])[block - first] >= 0.9 * enough]
        block = block[usable[block]]
        weights = band[block - first, reach]
        sums = weights @ products[low:high] / (step * weights @ usable[low:high])[:, None]
        matrices = np.empty((len(block), count, count))
        matrices[:, left, right] = matrices[:, right, left] = sums
        if sampling.fast_half_life:
            weights, slow = fast[block - first, reach], sums[:, left == right]
            recent = weights @ changes[low:high] ** 2 / (step * weights @ usable[low:high])[:, None]
            multiples = (recent / np.where(slow > 0, slow, 1)) ** 0.25
            matrices *= multiples[:, :, None] * multiples[:, None, :]
        yield block, matrices


def scores(matrices: Floats, shocks: Floats) -> Floats:
    """Z under each of a stack of covariances, of one vector or of one for each. NaN where one is singular."""
    count = matrices.shape[-1]
    scale = np.sqrt(np.diagonal(matrices, axis1=1, axis2=2))
    scale = np.where(scale > 0, scale, 1.0)
    correlations = matrices / scale[:, :, None] / scale[:, None, :]
    try:
        sound = np.diagonal(np.linalg.cholesky(correlations), axis1=1, axis2=2).min(axis=1) ** 2 > SINGULAR
    except np.linalg.LinAlgError:
        sound = np.linalg.eigvalsh(correlations)[:, 0] > SINGULAR
    correlations[~sound] = np.eye(count)
    z = shocks / scale
    squared = (z * np.linalg.solve(correlations, z[:, :, None])[:, :, 0]).sum(axis=1)
    return np.where(sound, np.sqrt(np.maximum(squared, 0) / count), np.nan)
