"""What shocks to a few anchors imply for every other factor (Golub et al., equation 1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.market import Floats
from shockbook.risk.gram import Covariance

__all__ = ["SINGULAR", "Implied", "implied", "whitener"]

SINGULAR = 1e-10
"""A correlation matrix with an eigenvalue under this has no usable inverse."""


def whitener(covariance: Covariance, ids: Sequence[str]) -> Floats:
    """W with W' W the inverse of the ids' correlation matrix, so that W z has unit covariance.

    Factors that never move, or that move as one, are an error that names them.
    """
    if (still := covariance.volatilities_of(ids) == 0).any():
        raise BadInput(
            f"{listing(np.array(ids)[still])} never moves in the covariance's window, so no shock to it "
            "can be weighed. Leave it out, or change the window."
        )
    rank = len(covariance.root) + np.count_nonzero(covariance.specific[covariance.places(ids)])
    if len(ids) > rank:
        raise BadInput(
            f"{len(ids):,} anchors ({listing(ids)}) are more than {rank:,} changes can tell apart. "
            "Use fewer anchors, a longer `window`, or the estimator ledoit_wolf."
        )
    values, vectors = np.linalg.eigh(covariance.correlation(ids))
    if values[0] < SINGULAR:
        involved = np.linalg.norm(vectors[:, values < SINGULAR], axis=1) > 1e-4
        names = listing(np.array(ids)[involved])
        if "repair" in covariance.details:
            raise BadInput(
                f"The correlations given for {names} cannot all hold, and in the nearest that can, one of "
                "these anchors is fixed by the rest. Soften the correlations, or drop one anchor."
            )
        raise BadInput(
            f"{names} are collinear in this covariance: one is fixed by the rest. "
            "Drop one of them, or use the estimator ledoit_wolf."
        )
    whitening: Floats = (vectors / np.sqrt(values)).T
    return whitening


@dataclass(frozen=True, eq=False)
class Implied:
    """The distribution of the other factors given the anchors. Arrays run over `ids`."""

    ids: pd.Index
    shocks: Floats
    """The conditional means as shocks, in each factor's unit."""
    means: Floats
    """The same in the covariance's terms, which differ for a factor modelled in logs."""
    sds: Floats
    """Conditional standard deviations, in the covariance's terms."""
    betas: Floats
    """A row for each id and a column for each anchor."""
    r2: Floats
    """The share of each factor's variance that the anchors explain."""
    distance: float
    """The anchors' Mahalanobis distance."""


def implied(covariance: Covariance, anchors: Mapping[str, float]) -> Implied:
    """Mean S_oa S_aa^-1 a and variance S_oo - S_oa S_aa^-1 S_ao, from the anchors' K columns alone.

    `anchors` are shocks as users write them, in each factor's unit.
    """
    names = list(anchors)
    whitening = whitener(covariance, names) / covariance.volatilities_of(names)
    surprise = whitening @ covariance.to_model(names, list(anchors.values()))
    rest = np.ones(len(covariance.ids), dtype=bool)
    rest[covariance.places(names)] = False
    loadings = covariance.columns(names)[rest] @ whitening.T
    ids, variances = covariance.ids[rest], covariance.volatilities[rest] ** 2
    explained = np.minimum((loadings**2).sum(axis=1), variances)
    means = loadings @ surprise
    return Implied(
        ids=ids,
        shocks=covariance.from_model(ids, means),
        means=means,
        sds=np.sqrt(variances - explained),
        betas=loadings @ whitening,
        r2=explained / np.where(variances > 0, variances, 1),
        distance=float(np.linalg.norm(surprise)),
    )
