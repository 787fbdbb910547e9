"""The broken arrow of Kim and Finger: history as a mixture of a calm and a stressed normal."""

from typing import Literal

import numpy as np

from shockbook.errors import BadInput, listing, within
from shockbook.extension.estimator import Covariance, Estimation, Estimator
from shockbook.market import Floats
from shockbook.market.selection import Selector
from shockbook.model import Model

_MOST_COMPONENTS = 5
_MOST_STEPS = 2000


class TwoRegimeParams(Model):
    regime: Literal["stressed", "calm"] = "stressed"
    """Which regime's covariance to use."""
    core: Selector | None = None
    """The factors whose moves tell the regimes apart. The default is the leading ones."""


def two_regime(params: TwoRegimeParams, estimation: Estimation) -> Covariance:
    """Each change weighs as the probability that it came from the stressed regime.

    Two normals with no mean are fitted to the core factors' changes by expectation-maximisation, and the one
    with the greater determinant is the stressed one. Golub et al. give no formula.
    """
    with within("params", "core"):
        core = list(params.core.pick(estimation.context.market) if params.core else estimation.leading)
    sample = estimation.covering([*estimation.leading, *core]).sample
    changes = _whitened(sample.changes[:, sample.ids.get_indexer(core)], sample.weights)
    if not changes.size:
        raise BadInput(f"{listing(core)} never moves in the covariance's window, so it shows no regimes.")
    stressed = _probabilities(changes, sample.weights)
    weights = sample.weights * (stressed if params.regime == "stressed" else 1 - stressed)
    if (size := sample.effective_size(weights)) < 30:
        estimation.context.note(
            f"The {params.regime} regime rests on the equivalent of {size:.0f} changes, so its covariance "
            "is rough. A longer `window` would help."
        )
    return sample.covariance(weights).noting(regime=params.regime, regime_share=weights.sum())


def _whitened(changes: Floats, weights: Floats) -> Floats:
    """The main principal components, each with unit variance."""
    scale = np.sqrt(weights @ changes**2)
    changes = changes / np.where(scale > 0, scale, 1)
    _, sizes, axes = np.linalg.svd(changes * np.sqrt(weights)[:, None], full_matrices=False)
    kept = np.flatnonzero(sizes > 1e-5)[:_MOST_COMPONENTS]
    whitened: Floats = changes @ axes[kept].T / sizes[kept]
    return whitened


def _probabilities(changes: Floats, weights: Floats) -> Floats:
    """Each change's probability of the stressed regime, starting from the largest tenth of them.

    Each regime also holds one change's worth of the overall covariance, so that neither can collapse onto
    a few changes, or onto the days on which a stale factor did not move.
    """
    lengths, prior = (changes**2).sum(axis=1), (weights**2).sum()
    stressed: Floats = (lengths >= np.quantile(lengths, 0.9)).astype(float)
    for _ in range(_MOST_STEPS):
        densities, sizes = [], []
        for share in (weights * (1 - stressed), weights * stressed):
            total = share.sum() + prior
            root = np.linalg.cholesky(
                ((changes.T * share) @ changes + prior * np.eye(changes.shape[1])) / total
            )
            distances = ((changes @ np.linalg.inv(root).T) ** 2).sum(axis=1)
            sizes.append(np.log(np.diag(root)).sum())
            densities.append(np.log(total) - sizes[-1] - distances / 2)
        last, stressed = stressed, np.exp(densities[1] - np.logaddexp(*densities))
        if np.abs(stressed - last).max() < 1e-10:
            break
    return stressed if sizes[1] >= sizes[0] else 1 - stressed


TWO_REGIME = Estimator(
    name="two_regime", version="1", params=TwoRegimeParams, run=two_regime, years=10, step=5, half_life=None
)
