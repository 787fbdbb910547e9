"""Shrinkage of correlations towards zero (Ledoit and Wolf's estimator, on standardised changes)."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from shockbook.errors import within
from shockbook.extension.estimator import Covariance, Estimation, Estimator, Sample
from shockbook.market.selection import Selector
from shockbook.model import Model


class LedoitWolfParams(Model):
    shrinkage: float | None = Field(default=None, ge=0, le=1)
    """The share taken off every correlation. The default is estimated."""
    over: Selector = Field(default_factory=Selector)
    """The factors that the shrinkage is estimated on, beside the leading ones. The default is all."""


def ledoit_wolf(params: LedoitWolfParams, estimation: Estimation) -> Covariance:
    """Correlations shrunk towards zero, so that any set of anchors can be told apart.

    Volatilities are left alone: factors in different units have no common variance to shrink towards.
    """
    shrinkage = params.shrinkage
    if shrinkage is None:
        with within("params", "over"):
            ids = params.over.pick(estimation.context.market)
        wide = replace(estimation, others=ids[~ids.isin(estimation.leading)])
        shrinkage = _intensity(estimation.sample if wide.others.equals(estimation.others) else wide.sample)
    plain = estimation.sample.covariance()
    specific = (1 - shrinkage) * plain.specific + shrinkage * plain.volatilities**2
    return replace(plain, root=plain.root * np.sqrt(1 - shrinkage), specific=specific).noting(
        shrinkage=shrinkage
    )


def _intensity(sample: Sample) -> float:
    """min(1, b / d): b = sum of w^2 |x x' - S|^2 is the noise in S, and d = |S - I|^2.

    Overlapping changes repeat each other, so b is raised to match. With more factors than changes, the
    norms come from the changes' own products, and S is never formed.
    """
    root, weights = sample.covariance().root, sample.weights
    scale = np.linalg.norm(root, axis=0)
    root = root[:, scale > 0] / scale[scale > 0]
    if len(root) < root.shape[1]:
        products = root @ root.T
        size, fits = (products**2).sum(), (products**2).sum(axis=1)
    else:
        products = root.T @ root
        size, fits = (products**2).sum(), ((root @ products) * root).sum(axis=1)
    noise = ((root**2).sum(axis=1) ** 2 - 2 * weights * fits + weights**2 * size).sum()
    noise /= sample.effective_size() * (weights**2).sum()
    spread = size - root.shape[1]
    return float(np.clip(noise / spread, 0, 1)) if spread > 1e-12 else 0.0


LEDOIT_WOLF = Estimator(
    name="ledoit_wolf", version="1", params=LedoitWolfParams, run=ledoit_wolf, responsive=False
)
