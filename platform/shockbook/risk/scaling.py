"""Scaling shocks, in the terms in which their factors are modelled."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shockbook.components.context import Context
from shockbook.errors import BadInput, listing, within
from shockbook.market import Floats, Market
from shockbook.risk.covariance import CovarianceSpec, estimate
from shockbook.units import Shock

__all__ = ["in_units", "modelled", "quoted"]

Ids: TypeAlias = Sequence[str] | pd.Index


def modelled(market: Market, ids: Ids, shocks: ArrayLike) -> Floats:
    """Shocks as they are, but 100 ln(1 + x / 100) for a factor modelled in logs. The last axis is `ids`."""
    values, logs = np.array(shocks, dtype=np.float64), market.in_logs(ids)
    if (wiped := logs & (np.atleast_2d(values) <= -100).any(axis=0)).any():
        raise BadInput(
            f"{listing(np.array(ids)[wiped])} is modelled in logs, so it cannot fall by 100% or more."
        )
    values[..., logs] = 100 * np.log1p(values[..., logs] / 100)
    return values


def quoted(market: Market, ids: Ids, moves: ArrayLike) -> Floats:
    """The inverse of `modelled`."""
    values, logs = np.array(moves, dtype=np.float64), market.in_logs(ids)
    with np.errstate(over="ignore"):
        values[..., logs] = 100 * np.expm1(values[..., logs] / 100)
    if not (finite := np.isfinite(np.atleast_2d(values)).all(axis=0)).all():
        raise BadInput(f"The shock of {listing(np.array(ids)[~finite])} is too large to be a number.")
    return values


def scaled(market: Market, ids: Ids, shocks: ArrayLike, multiple: float) -> Floats:
    """`multiple` times each shock; for a factor modelled in logs, (1 + x) ^ multiple - 1."""
    with np.errstate(over="ignore"):
        return quoted(market, ids, multiple * modelled(market, ids, shocks))


def in_units(anchors: Mapping[str, Shock], spec: CovarianceSpec, context: Context) -> dict[str, float]:
    """A generator's `anchors`, each in its factor's unit. Its `covariance` measures those given in sd."""
    market, values = context.market, {}
    for id, shock in anchors.items():
        with within("anchors", id):
            market.require_factors([id])
            values[id] = shock.value if shock.unit == "sd" else market.value_of(id, shock)
    if in_sd := [id for id, shock in anchors.items() if shock.unit == "sd"]:
        with within("covariance"):
            covariance = estimate(spec, anchors, context, (), anchors=anchors)
        sizes = covariance.volatilities_of(in_sd) * [values[id] for id in in_sd]
        values.update(zip(in_sd, quoted(market, in_sd, sizes).tolist(), strict=True))
    return values
