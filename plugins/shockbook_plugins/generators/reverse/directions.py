"""Ruban's betas: how every factor is expected to move when the portfolio, or one factor, does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shockbook.errors import bad_field
from shockbook.extension.context import Context
from shockbook.market import Floats
from shockbook.risk.sample import sample_of
from shockbook_plugins.generators.reverse.surface import Surface

_FEWEST_IN_TAIL = 5


@dataclass(frozen=True, eq=False)
class Tails:
    """The covariance's window as outcomes over the horizon, for shortfall space."""

    moves: Floats
    weights: Floats
    share: float

    def weights_of(self, scores: Floats) -> Floats:
        """Weights that sum to one over the lowest `share` of the scores. The last in is counted in part."""
        order = np.argsort(scores, kind="stable")
        weights = np.zeros(len(scores))
        weights[order] = np.diff(np.minimum(np.cumsum(self.weights[order]), self.share), prepend=0.0)
        return weights / self.share


def tails_of(surface: Surface, confidence: float, context: Context) -> Tails:
    covariance = surface.covariance
    assert covariance.sampling is not None
    sample = sample_of(covariance.sampling, surface.ids, covariance.ids[:0], context, covariance.horizon_days)
    if (count := len(sample.weights) * (1 - confidence)) < _FEWEST_IN_TAIL - 1e-9:
        raise bad_field(
            "confidence",
            f"The tail would hold {count:.1f} of the window's {len(sample.weights):,} changes, and needs "
            f"{_FEWEST_IN_TAIL}. Lower the confidence, or lengthen the covariance's `window`.",
        )
    scale = np.sqrt(covariance.horizon_days / covariance.sampling.step)
    return Tails(sample.changes * scale, sample.weights, 1 - confidence)


def shortfall(surface: Surface, tails: Tails, context: Context) -> tuple[Floats, float]:
    """The mean move in the portfolio's worst outcomes, and their mean loss: the expected shortfall."""
    totals = surface.pnl(tails.moves)
    if refused := int(np.isnan(totals).sum()):
        context.note(f"The engine cannot price {refused:,} of the window's changes. None is in the tail.")
    weights = tails.weights_of(totals)
    return weights @ tails.moves, -float(weights @ np.nan_to_num(totals))


def led_by(surface: Surface, places: Sequence[int], tails: Tails | None) -> Floats:
    """The leading factors' moves when each of these factors falls one standard deviation, then rises one.

    `places` are positions in the covariance. In volatility space the beta of factor j to factor k is
    cov(j, k) / var(k). In shortfall space it is the mean of j over the mean of k, both in k's own tail.
    """
    volatilities = surface.covariance.volatilities[places, None]
    if tails is None:
        count = len(surface.ids)
        rows = [surface.loadings[at] if at < count else surface.followers[at - count] for at in places]
        rise = np.array(rows) @ surface.loadings.T / volatilities
        return np.stack([-rise, rise])
    sides = []
    for sign in (-1, 1):
        means = np.array([tails.weights_of(-sign * tails.moves[:, at]) for at in places]) @ tails.moves
        own = sign * means[np.arange(len(places)), places][:, None]
        # A factor that never moved this way gives no direction.
        sides.append(np.divide(means * volatilities, own, out=np.zeros_like(means), where=own > 0))
    return np.stack(sides)
