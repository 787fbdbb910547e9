"""Gaussian and Student-t copulas, which leave every model its own marginal distribution."""

from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from shockbook.errors import bad_field, suggestion
from shockbook.extension.context import Context
from shockbook.extension.simulation import FEWEST_CHANGES, Codependence, Joint, Modelled, Period, leave_out
from shockbook.market import Floats
from shockbook.risk.repair import nearest_correlation
from shockbook.units import Horizon
from shockbook_plugins.simulation.elliptical import elliptical

Correlation = Annotated[float, Field(ge=-1, le=1)]
_FREEDOMS = (2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50, 100)


class CopulaParams(Period):
    window: Horizon | None = "3Y"
    """The length of the data, in place of `start`."""
    correlation: Correlation | None = None
    """One correlation for every pair, in place of the estimates."""
    pairs: dict[str, dict[str, Correlation]] = Field(default_factory=dict)
    """Correlations of single pairs, such as {SPX: {VIX: -0.8}}."""


class StudentParams(CopulaParams):
    degrees_of_freedom: float | None = Field(default=None, ge=1)
    """The fewer, the more often extremes coincide. The default is the likeliest from 2.5 to 100."""


def gaussian_copula(params: CopulaParams, modelled: Modelled, context: Context) -> Joint:
    """A Gaussian copula. Its correlation is that of the normal scores of the residuals' ranks."""
    from scipy.special import ndtri

    estimated = None
    details: dict[str, Any] = {}
    if _needs_estimate(params, modelled):
        ranks, details = _ranks(params, modelled, context)
        estimated = _unit_diagonal(ndtri(ranks))
    return elliptical(_as_given(estimated, params, modelled, context), modelled, details)


def student_t_copula(params: StudentParams, modelled: Modelled, context: Context) -> Joint:
    """A Student-t copula, under which extremes coincide. It is fitted to the residuals' ranks.

    The degrees of freedom maximise the likelihood on a grid. Those of daily data are used for every step.
    """
    freedom, estimated = params.degrees_of_freedom, None
    details: dict[str, Any] = {}
    if freedom is None or _needs_estimate(params, modelled):
        ranks, details = _ranks(params, modelled, context)
        moving = (ranks != 0.5).any(axis=0)
        if freedom is None and moving.sum() < 2:
            raise bad_field("degrees_of_freedom", "One factor alone cannot show them. Give a value.")
        fits = {one: _fit(ranks[:, moving], one) for one in ([freedom] if freedom else _FREEDOMS)}
        if freedom is None and np.isnan([fit[0] for fit in fits.values()]).any():
            raise bad_field(
                "degrees_of_freedom",
                "They cannot be fitted to factors that repeat one another, or that number over half the "
                "days. Give a value, such as 5.",
            )
        freedom = freedom or max(fits, key=lambda one: fits[one][0])
        estimated = np.eye(len(moving))
        estimated[np.ix_(moving, moving)] = fits[freedom][1]
    correlation = _as_given(estimated, params, modelled, context)
    return elliptical(correlation, modelled, {**details, "degrees_of_freedom": freedom}, freedom=freedom)


def _needs_estimate(params: CopulaParams, modelled: Modelled) -> bool:
    pairs = {frozenset((first, second)) for first, row in params.pairs.items() for second in row}
    size = len(modelled.speed)
    return params.correlation is None and len(pairs) < size * (size - 1) // 2


def _ranks(params: Period, modelled: Modelled, context: Context) -> tuple[Floats, dict[str, Any]]:
    """Each residual's rank over (n + 1), on the days on which every column has one."""
    rows = modelled.residuals.rows(params, context)
    leave_out(
        modelled.levels.columns,
        modelled.levels.iloc[rows].isna().any(),
        "it has no level on some days of the copula's period",
    )
    period = modelled.residuals.table.iloc[rows].iloc[1:]
    leave_out(
        period.columns, period.count() < max(FEWEST_CHANGES, 0.9 * len(period)), "it has too few changes"
    )
    complete = period.dropna()
    if lost := len(period) - len(complete):
        context.note(f"The copula leaves out {lost:,} days on which some factor has no usable change.")
    # Rounded, so that equal moves tie however their subtraction was rounded.
    ranks = complete.round(9).rank().to_numpy() / (len(complete) + 1)
    return ranks, {"end": period.index[-1].date(), "days": len(complete)}


def _unit_diagonal(scores: Floats) -> Floats:
    sizes = np.linalg.norm(scores, axis=0)
    scores = scores / np.where(sizes > 0, sizes, 1)
    correlation: Floats = scores.T @ scores
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _fit(ranks: Floats, freedom: float) -> tuple[float, Floats]:
    """The copula's log-likelihood and correlation. With too few days, NaN and the scores' correlation.

    The correlation is the fixed point of the scatter weighted by 1 / (freedom + Mahalanobis distance^2).
    """
    from scipy import linalg, special, stats

    levels, places = np.unique(ranks, return_inverse=True)
    scores = special.stdtrit(freedom, levels)[places].reshape(ranks.shape)
    days, size = scores.shape
    correlation = _unit_diagonal(scores)
    if 2 * size > days or size < 2 or np.linalg.eigvalsh(correlation)[0] < 1e-9:
        return np.nan, correlation
    for _ in range(30):
        lower = np.linalg.cholesky(correlation)
        distances = (linalg.solve_triangular(lower, scores.T, lower=True) ** 2).sum(axis=0)
        correlation = _unit_diagonal(scores / np.sqrt(freedom + distances)[:, None])
    joint = stats.multivariate_t(shape=correlation, df=freedom, allow_singular=True).logpdf(scores)
    return float(joint.sum() - stats.t.logpdf(scores, freedom).sum()), correlation


def _as_given(estimated: Floats | None, params: CopulaParams, modelled: Modelled, context: Context) -> Floats:
    """The estimate, with what the user gave in its place, repaired if the two cannot both hold."""
    names = modelled.levels.columns
    if estimated is not None and params.correlation is None and not params.pairs:
        return estimated
    everywhere = np.full((len(names),) * 2, params.correlation or 0.0)
    matrix = everywhere if estimated is None or params.correlation is not None else estimated
    for first, row in params.pairs.items():
        for second, value in row.items():
            _require_pair(first, second, names, params)
            at = names.get_indexer([first, second])
            matrix[at, at[::-1]] = value
    np.fill_diagonal(matrix, 1.0)
    repair = nearest_correlation(matrix)
    if repair.distance:
        context.note(repair.describe(names))
    return repair.matrix


def _require_pair(first: str, second: str, names: pd.Index, params: CopulaParams) -> None:
    place, value = ("pairs", first, second), params.pairs[first][second]
    for name in (first, second):
        if name not in names:
            raise bad_field(place, f"The set does not model {name}. {suggestion(name, names)}")
    if first == second:
        raise bad_field(place, "A factor's correlation with itself is 1. Remove this.")
    if params.pairs.get(second, {}).get(first, value) != value:
        raise bad_field(place, f"{first} and {second} are given two correlations. Keep one.")


GAUSSIAN_COPULA = Codependence(name="gaussian_copula", version="1", params=CopulaParams, run=gaussian_copula)
STUDENT_T_COPULA = Codependence(
    name="student_t_copula", version="1", params=StudentParams, run=student_t_copula
)
