"""Fewer, abstract factors in place of a curve or surface, and the way back.

Each is linear, in levels or their logs. What the abstract factors do not explain of today's levels is
held fixed, so that every path starts exactly at today's market.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from shockbook.errors import BadInput, bad_field, listing
from shockbook.extension.context import Context
from shockbook.extension.simulation import (
    FEWEST_CHANGES,
    Period,
    Sample,
    Transformation,
    Transformed,
    leave_out,
)
from shockbook.market import Floats
from shockbook.model import Model
from shockbook_plugins.simulation.curves import along_curve, require_same_quotes, tenors

_DECAYS = np.geomspace(0.25, 10, 65)
Term = Literal["short", "long", "skew", "smile"]


@dataclass(frozen=True, eq=False)
class _Inverse:
    basis: Floats
    """A row for each abstract factor, and a column for each factor."""
    offset: Floats
    logs: NDArray[np.bool_] | None = None

    def __call__(self, abstract: Floats) -> Floats:
        levels: Floats = abstract.reshape(-1, len(self.basis)) @ self.basis + self.offset
        if self.logs is not None:
            np.exp(levels, out=levels, where=self.logs)
        return levels.reshape(*abstract.shape[:-1], -1)


class PcaParams(Period):
    components: int = Field(default=3, ge=1)
    """How many to keep."""
    logs: bool | None = None
    """Work on the logs of the levels, which keeps them positive. The default is to for % factors."""


def pca(params: PcaParams, sample: Sample, context: Context) -> Transformed:
    """The leading principal components of the daily changes.

    Of their covariance, with no mean removed, if the factors share a unit, and otherwise of their
    correlation. A component's loadings sum above zero.
    """
    market, ids = context.market, sample.table.columns
    relative = market.relative(ids)
    logs = relative if params.logs is None else np.full(len(ids), params.logs)
    levels = sample.table.to_numpy(copy=True)
    leave_out(ids, logs & (levels[-1] <= 0), "its level is not positive, so it has no log")
    levels[:, logs] = np.log(np.where(levels[:, logs] > 0, levels[:, logs], np.nan))
    changes = np.diff(levels[sample.rows(params, context)], axis=0)
    lacking = np.isnan(changes).any(axis=0) | (len(changes) < FEWEST_CHANGES)
    leave_out(ids, lacking, "PCA needs a usable level on every day of its period, and 20 days or more")
    if len(set(market.units(ids))) == 1:
        unit = np.where(logs, 0.01, 1 / np.where(relative, 1, market.scales(ids)))
    else:
        unit = np.sqrt((changes**2).mean(axis=0))
        unit[unit == 0] = 1
    _, sizes, axes = np.linalg.svd(changes / unit, full_matrices=False)
    rank = int((sizes > 1e-10 * sizes[0]).sum())
    leave_out(ids, np.full(len(ids), rank == 0), "it never moves in the period of the PCA")
    if rank < params.components:
        context.note(f"{listing(ids, 3)} span only {rank} of the {params.components} components asked for.")
    axes = axes[: min(rank, params.components)]
    sums = axes.sum(axis=1)
    # Where the loadings cancel, the sum's sign would be left to rounding.
    first = axes[np.arange(len(axes)), (np.abs(axes) > 1e-8).argmax(axis=1)]
    axes *= np.sign(np.where(np.abs(sums) > 1e-8, sums, first))[:, None]
    scores, basis = (levels / unit) @ axes.T, axes * unit
    return Transformed(
        pd.DataFrame(scores, sample.table.index, [f"pc{n + 1}" for n in range(len(axes))]),
        _Inverse(basis, levels[-1] - scores[-1] @ basis, logs if logs.any() else None),
        {"explained": sizes[: len(axes)] ** 2 / (sizes**2).sum()},
    )


class NelsonSiegelParams(Period):
    decay: float | None = Field(default=None, gt=0)
    """In years. The default is the value from 0.25 to 10 that best fits the period's curves."""


def nelson_siegel(params: NelsonSiegelParams, sample: Sample, context: Context) -> Transformed:
    """A curve as level, slope and curvature, fitted by least squares each day.

    r(t) = level + slope f + curvature (f - exp(-x)), with x = t / decay and f = (1 - exp(-x)) / x.
    """
    ids = sample.table.columns
    along_curve(context.market, ids)
    years = np.maximum(tenors(context.market, ids), 1e-9)

    def basis(decay: float) -> dict[str, Floats]:
        x = years / decay
        slope = -np.expm1(-x) / x
        return {"level": np.ones(len(x)), "slope": slope, "curvature": slope - np.exp(-x)}

    decay = params.decay
    if decay is None:
        if len(ids) < 4:
            raise bad_field("decay", f"{listing(ids)} are too few points to fit the decay. Give it.")
        period = sample.table.iloc[sample.rows(params, context)]
        decay = float(min(_DECAYS, key=lambda one: _fitted(period, basis(one)).details["rms_error"]))
    return _fitted(sample.table, basis(decay), decay=decay)


class SurfaceParams(Model):
    terms: tuple[Term, ...] = Field(default=("short", "long", "skew", "smile"), min_length=1)
    """The parameters of the form. `short` and `long` alone describe a term structure."""
    decay: float = Field(default=1.0, gt=0)
    """The years over which short gives way to long."""
    moneyness: str = "moneyness"
    """The column of the factor file that holds strike over forward: 1 at the money."""


def volatility_surface(params: SurfaceParams, sample: Sample, context: Context) -> Transformed:
    """A volatility surface as a term structure, a skew and a smile, fitted by least squares each day.

    vol(t, m) = short w + long (1 - w) - skew ln m + smile (ln m)^2, with w = exp(-t / decay). All four are
    positive on a usual equity surface, so that a lognormal model can drive them.
    """
    market, ids = context.market, sample.table.columns
    require_same_quotes(market, ids)
    near = np.exp(-tenors(market, ids) / params.decay)
    basis = {"short": near, "long": 1 - near}
    if {"skew", "smile"} & set(params.terms):
        cells = market.factors.loc[ids].get(params.moneyness, pd.Series("", ids))
        strikes = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float)
        if (wrong := ~((strikes > 0) & (strikes < 10))).any():
            raise bad_field(
                "moneyness",
                f"The factor file's column {params.moneyness} needs strike over forward, such as 0.9, for "
                f"{listing(ids[wrong])}. For a term structure alone, write `terms: [short, long]`.",
            )
        basis |= {"skew": -np.log(strikes), "smile": np.log(strikes) ** 2}
    return _fitted(sample.table, {term: basis[term] for term in params.terms})


def _fitted(table: pd.DataFrame, terms: dict[str, Floats], **details: Any) -> Transformed:
    """Each day's least-squares coefficients. A day that lacks a point has none."""
    basis, levels = np.array(list(terms.values())), table.to_numpy()
    if np.linalg.matrix_rank(basis) < len(basis):
        raise BadInput(f"{listing(table.columns)} are too few distinct points to fit {listing(terms)}.")
    coefficients = levels @ np.linalg.pinv(basis)
    errors = levels - coefficients @ basis
    complete = errors[~np.isnan(errors).any(axis=1)]
    leave_out(table.columns, np.isnan(levels).any(axis=0) & (not len(complete)), "it has gaps in the period")
    return Transformed(
        pd.DataFrame(coefficients, table.index, list(terms)),
        _Inverse(basis, errors[-1]),
        {**details, "rms_error": float(np.sqrt((complete**2).mean()))},
    )


PCA = Transformation(name="pca", version="1", params=PcaParams, run=pca)
NELSON_SIEGEL = Transformation(
    name="nelson_siegel", version="1", params=NelsonSiegelParams, run=nelson_siegel
)
VOLATILITY_SURFACE = Transformation(
    name="volatility_surface", version="1", params=SurfaceParams, run=volatility_surface
)
