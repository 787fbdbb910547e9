"""Correlations set by hand between blocks of factors (Golub et al., step 4)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from shockbook.components.context import Context
from shockbook.errors import listing, within
from shockbook.market import Floats
from shockbook.market.selection import Selector
from shockbook.model import Model
from shockbook.risk.conditioning import SINGULAR
from shockbook.risk.gram import Covariance
from shockbook.risk.repair import nearest_correlation, root_of

__all__ = ["betas_on", "residuals_of"]


class BlockCorrelation(Model):
    between: tuple[Selector, Selector]
    """Two blocks of factors. Only the pairs that hold an anchor, or another leading factor, are set."""
    correlation: float = Field(ge=-1, le=1)
    """The correlation of each factor in one block with each in the other."""


def overridden(
    covariance: Covariance, leading: int, rules: Sequence[BlockCorrelation], context: Context
) -> Covariance:
    """The covariance with new correlations between its first `leading` factors and the rest.

    The leading factors' own matrix is repaired if need be. Then each other factor's correlations with them
    are moved to the nearest that can hold, if they cannot, with no effect on any third factor. Volatilities
    stay, and so do the correlations of what the leading factors do not explain.
    """
    if not rules:
        return covariance
    ids, sds = covariance.ids, covariance.volatilities
    scale = np.where(sds > 0, sds, 1.0)
    before = covariance.columns(ids[:leading]) / scale[:, None] / scale[:leading]
    wanted = _wanted(before, covariance, rules, context)
    repair = nearest_correlation(wanted[:leading])
    if repair.distance > 1e-9:
        context.note(repair.describe(ids[:leading]))
        covariance = covariance.noting(repair=repair.sizes())
    loadings, root = _nearest_loadings(repair.matrix, wanted[leading:])
    moved = np.linalg.norm(loadings @ root - wanted[leading:], axis=1)
    if (invalid := moved > 1e-6).any():
        context.note(
            f"The correlations of {listing(ids[leading:][invalid])} with {listing(ids[:leading])} cannot all "
            f"hold as given. The nearest that can are used, at most {moved.max():.3g} away."
        )
        covariance = covariance.noting(largest_block_repair=moved.max())
    residuals, specific = residuals_of(covariance, np.arange(leading))
    left = np.maximum(1 - (loadings**2).sum(axis=1), 0) * sds[leading:] ** 2
    had = ((residuals**2).sum(axis=0) + specific)[leading:]
    exact = had <= SINGULAR * sds[leading:] ** 2
    kept = np.concatenate([np.zeros(leading), np.where(exact, 0, left / np.where(exact, 1, had))])
    specific = specific * kept + np.concatenate([np.zeros(leading), np.where(exact, left, 0)])
    common = np.hstack([root, loadings.T]) * sds
    return replace(covariance, root=np.vstack([common, residuals * np.sqrt(kept)]), specific=specific)


def residuals_of(covariance: Covariance, places: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """The root and the specific variances of what the factors at `places` do not explain."""
    own = np.zeros((len(places), len(covariance.ids)))
    own[np.arange(len(places)), places] = np.sqrt(covariance.specific[places])
    root, specific = np.vstack([covariance.root, own]), covariance.specific.copy()
    specific[places] = 0
    return root - root[:, places] @ betas_on(covariance, places), specific


def betas_on(covariance: Covariance, places: NDArray[np.intp]) -> Floats:
    """K x N regression coefficients. Regressors that move as one share their coefficient."""
    ids, sds = covariance.ids[places], covariance.volatilities[places]
    scale = np.where(sds > 0, sds, 1.0)[:, None]
    solved = np.linalg.lstsq(covariance.correlation(ids), covariance.columns(ids).T / scale, rcond=SINGULAR)
    betas: Floats = solved[0] / scale
    return betas


def _wanted(
    before: Floats, covariance: Covariance, rules: Sequence[BlockCorrelation], context: Context
) -> Floats:
    wanted, leading, market = before.copy(), before.shape[1], context.market
    table = market.factors.loc[covariance.ids]
    for index, rule in enumerate(rules):
        with within(str(index), "between"):
            for block in rule.between:
                block.pick(market)
        first, second = (block.mask(table) * block.signs(table) for block in rule.between)
        if not (first[:leading].any() or second[:leading].any()):
            context.note(
                f"Neither {rule.between[0]} nor {rule.between[1]} holds any of "
                f"{listing(covariance.ids[:leading])}, so the correlation between them changes nothing."
            )
        for signs in (np.outer(first, second[:leading]), np.outer(second, first[:leading])):
            wanted = np.where(signs != 0, signs * rule.correlation, wanted)
    wanted[np.arange(leading), np.arange(leading)] = 1
    return wanted


def _nearest_loadings(correlation: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """A root R of the correlation, and for each row c of `wanted` the b with |b| <= 1 and b R nearest to c.

    With eigenvalues l, and c in their basis, b = c sqrt(l) / (l + m) for the least m >= 0 that fits.
    """
    root = root_of(correlation)
    values = (root**2).sum(axis=1)
    pull = np.where(values > SINGULAR, wanted @ root.T, 0)
    values = np.maximum(values, SINGULAR)
    loadings = pull / values
    outside = (loadings**2).sum(axis=1) > 1
    pull = pull[outside]
    low, high = np.zeros((len(pull), 1)), np.linalg.norm(pull, axis=1, keepdims=True)
    for _ in range(80):
        middle = (low + high) / 2
        short = np.linalg.norm(pull / (values + middle), axis=1, keepdims=True) > 1
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    loadings[outside] = pull / (values + high)
    return loadings, root
