"""How surprising a set of shocks is (Golub et al., equations 3 to 8)."""

from collections.abc import Mapping

import numpy as np

from shockbook.model import Model
from shockbook.risk.conditioning import whitener
from shockbook.risk.exceedance import PastScores, past_scores
from shockbook.risk.gram import Covariance

__all__ = ["AnchorScore", "PastScores", "Score", "past_scores", "score"]


class AnchorScore(Model):
    factor: str
    shock: float
    """In the factor's unit."""
    z: float
    """The shock in standard deviations."""
    expected: float
    """The shock that the other anchors imply."""
    z_delta: float
    """How far the scenario's Z would fall with `expected` in place of the shock. Never negative."""
    r2: float
    """The share of its variance that the other anchors explain."""


class Score(Model):
    distance: float
    """Mahalanobis distance: sqrt(r' S^-1 r)."""
    z: float
    """The distance over the root of the number of anchors."""
    volatility_z: float
    """Z as it would be with no correlation: the root mean square of the anchors' own Z."""
    correlation_z: float
    """Z over volatility Z. Above 1, the shocks run against the correlations."""
    anchors: tuple[AnchorScore, ...]


def score(covariance: Covariance, anchors: Mapping[str, float]) -> Score:
    """The scenario Z of shocks in each factor's unit, with its parts.

    With P the inverse correlation and z the standardised shocks, the others imply z_i - (P z)_i / P_ii for
    anchor i, and putting that in its place takes (P z)_i^2 / P_ii off the squared distance.
    """
    names, count = list(anchors), len(anchors)
    whitening, volatilities = whitener(covariance, names), covariance.volatilities_of(names)
    z = covariance.to_model(names, list(anchors.values())) / volatilities
    white = whitening @ z
    pull, precision = whitening.T @ white, (whitening**2).sum(axis=0)
    squared = float(white @ white)
    total, volatility_z = np.sqrt(squared / count), float(np.sqrt(z @ z / count))
    deltas = total - np.sqrt(np.maximum(squared - pull**2 / precision, 0) / count)
    expected = covariance.from_model(names, (z - pull / precision) * volatilities)
    r2 = np.maximum(1 - 1 / precision, 0)
    return Score(
        distance=np.sqrt(squared),
        z=total,
        volatility_z=volatility_z,
        correlation_z=total / volatility_z if volatility_z else 1.0,
        anchors=tuple(
            AnchorScore(
                factor=id, shock=anchors[id], z=z[i], expected=expected[i], z_delta=deltas[i], r2=r2[i]
            )
            for i, id in enumerate(names)
        ),
    )
