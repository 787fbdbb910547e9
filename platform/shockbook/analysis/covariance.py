"""Covariances and correlation matrices, for people to look at."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.errors import BadInput, by_reason, listing
from shockbook.files.output import replacing
from shockbook.files.tables import read_table
from shockbook.model import Model
from shockbook.risk.covariance import CovarianceSpec, estimate
from shockbook.risk.repair import nearest_correlation, read_correlations
from shockbook.scenarios.plausibility import covariance_line
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    SCORE,
    SIZE,
)

_MOST_FACTORS = 1000

_WIDEST = 12


class CovarianceReport(Result, Model):
    factors: tuple[str, ...]
    units: tuple[str, ...]
    horizon_days: int
    volatilities: tuple[float, ...]
    """Over the horizon, in each factor's unit."""
    correlations: list[list[float]]
    left_out: dict[str, str]
    details: dict[str, Any]
    notes: tuple[str, ...]

    def headline(self) -> str:
        return f"Covariance: {covariance_line(self.details)}"

    def tables(self) -> dict[str, Table]:
        sd = Column(
            f"sd over {self.horizon_days}d",
            lambda at: self.volatilities[at],
            SIZE,
            unit=self.units.__getitem__,
            name="sd",
        )
        return _correlations(self.factors, self.correlations, sd)

    def footnotes(self) -> list[str]:
        left_out = (f"Left out ({why}): {', '.join(ids)}." for why, ids in by_reason(self.left_out).items())
        return [*left_out, *self.notes]


def covariance_report(factors: Sequence[str], spec: CovarianceSpec, context: Context) -> CovarianceReport:
    """With no factors named, the one with the longest history leads, and all that can follow it do."""
    market = context.market
    if (count := len(factors) or len(market.factors)) > _MOST_FACTORS:
        raise BadInput(f"{count:,} factors are too many to show as a matrix. Name up to {_MOST_FACTORS:,}.")
    longest = sorted(market.factors.index, key=lambda id: -len(market.history.series(id).dates))
    covariance = estimate(spec, factors or longest[:1], context, () if factors else None)
    if not factors:
        covariance = covariance.take(market.factors.index.intersection(covariance.ids))
    return CovarianceReport(
        factors=tuple(covariance.ids),
        units=tuple(market.units(covariance.ids)),
        horizon_days=covariance.horizon_days,
        volatilities=covariance.volatilities.tolist(),
        correlations=covariance.correlation().tolist(),
        left_out=dict(covariance.left_out),
        details=dict(covariance.details),
        notes=tuple(context.notes),
    )


class RepairedMatrix(Result, Model):
    factors: tuple[str, ...]
    correlations: list[list[float]]
    distance: float
    """The Frobenius norm of the change. Zero if the matrix was valid."""
    largest_change: float
    message: str

    def headline(self) -> str:
        return self.message

    def tables(self) -> dict[str, Table]:
        return _correlations(self.factors, self.correlations)


def repair_file(path: str | Path, output: str | Path | None = None, floor: float = 0.0) -> RepairedMatrix:
    """The nearest valid matrix to one in a table whose header and first column name the factors.

    The cells above the diagonal may all be empty. `floor` is the least eigenvalue to allow.
    """
    if not 0 <= floor < 1:
        raise BadInput(f"The least eigenvalue must be from 0 to under 1, not {floor:g}.")
    table = read_table(path)
    label, *names = table.columns
    if not names or table.text(label).tolist() != names:
        raise BadInput(
            f"{path}: the first column must name the same factors as the header, in the same order: "
            f"{listing(names)}."
        )
    cells = np.column_stack([table.numbers(name) for name in names])
    if np.isnan(cells[np.triu_indices(len(names), 1)]).all():
        cells = np.tril(cells) + np.tril(cells, -1).T
    for name, column in zip(names, cells.T, strict=True):
        table.refuse(np.isnan(column), name, "this correlation is missing. Fill it in.")
    repair = nearest_correlation(read_correlations(names, cells.tolist()), floor)
    if output is not None:
        with replacing(Path(output)) as draft:
            pd.DataFrame(repair.matrix, pd.Index(names, name=label), names).to_csv(draft)
    return RepairedMatrix(
        factors=tuple(names),
        correlations=repair.matrix.tolist(),
        message=repair.describe(names) if repair.distance > 1e-9 else "The matrix is valid as it is.",
        **repair.sizes(),
    )


def _correlations(ids: Sequence[str], cells: list[list[float]], *leading: Column) -> dict[str, Table]:
    # The matrix is symmetric, so a factor's column is its row.
    columns = [
        Column(id, cells[at].__getitem__, SCORE, name=id, hidden=at >= _WIDEST) for at, id in enumerate(ids)
    ]
    notes = [f"These are the first {_WIDEST} of {len(ids):,} columns."] * (len(ids) > _WIDEST)
    named = Column("Factor", ids.__getitem__, tone="strong")
    return {"correlations": Table("", (named, *leading, *columns), range(len(ids)), notes=notes)}
