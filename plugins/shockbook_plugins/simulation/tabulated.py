"""Models whose step is drawn through a table of its quantiles."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shockbook.extension.context import Context
from shockbook.extension.simulation import FEWEST_CHANGES, Marginal, Period, Process, Sample, leave_out
from shockbook.market import Floats
from shockbook_plugins.simulation.fits import differences, series


class Quantiles(NamedTuple):
    """Rising changes, and the standard normal value that is as far into its own distribution as each."""

    changes: Floats
    scores: Floats

    def score(self, changes: Floats) -> Floats:
        return np.where(np.isnan(changes), np.nan, np.interp(changes, self.changes, self.scores))


@dataclass(frozen=True, eq=False)
class Tabulated:
    """Adds up independent steps, each the quantile that matches its innovation."""

    start: Floats
    logs: NDArray[np.bool_]
    days: tuple[int, ...]
    tables: Mapping[int, Sequence[Quantiles]]
    """By the length of the step, one for each column."""

    def __call__(self, paths: Floats) -> Floats:
        for length in set(self.days):
            steps = np.array(self.days) == length
            for column, table in enumerate(self.tables[length]):
                paths[:, steps, column] = np.interp(paths[:, steps, column], table.scores, table.changes)
        np.cumsum(paths, axis=1, out=paths)
        paths += self.start
        return np.exp(paths, out=paths, where=self.logs)


class EmpiricalParams(Period):
    logs: bool | None = None
    """Take relative changes, in place of differences. The default is to for % factors."""


def empirical(params: EmpiricalParams, sample: Sample, context: Context) -> Marginal:
    """The distribution of the period's own changes over the length of a step.

    The changes overlap. The i-th smallest of n is the quantile (i - 1/2) / n, and others are interpolated,
    so no step goes beyond the worst in the period.
    """
    from scipy.special import ndtri

    names, rows = sample.table.columns, sample.rows(params, context)
    by_unit = params.logs is None and not sample.abstract
    logs = context.market.relative(names) if by_unit else np.full(len(names), bool(params.logs))
    values = series(sample, rows, logs, context)
    tables = {}
    for length in sorted({1, *sample.days}):
        changes = [np.sort(one[~np.isnan(one)]) for one in (values[rows][length:] - values[rows][:-length]).T]
        fewest = max(FEWEST_CHANGES, length)
        reason = f"it has fewer than {fewest} changes of {length} days in the period"
        leave_out(names, [len(one) < fewest for one in changes], reason)
        tables[length] = [Quantiles(one, ndtri((np.arange(len(one)) + 0.5) / len(one))) for one in changes]
    residuals = [
        # From both ends, so that tied changes get the middle of their scores.
        (table.score(daily) - Quantiles(-table.changes[::-1], table.scores).score(-daily)) / 2
        for table, daily in zip(tables[1], differences(values).T, strict=True)
    ]
    observations = np.array([len(one.changes) for one in tables[max(tables)]], dtype=float)
    evolve = Tabulated(values[-1], logs, sample.days, tables)
    return Marginal(np.column_stack(residuals), evolve, {"observations": observations})


EMPIRICAL = Process(
    name="empirical",
    version="1",
    params=EmpiricalParams,
    run=empirical,
    phrase="follow their own past distribution",
)
