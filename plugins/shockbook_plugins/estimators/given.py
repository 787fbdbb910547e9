"""Correlations that the user or the firm gives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from shockbook.errors import BadInput, bad_field, listing, suggestion, within
from shockbook.extension.component import Choice
from shockbook.extension.estimator import Covariance, Estimation, Estimator
from shockbook.market import Floats
from shockbook.market.selection import years_of
from shockbook.model import Model, Settings
from shockbook.risk.blocks import betas_on, residuals_of
from shockbook.risk.covariance import DEFAULT_ESTIMATOR
from shockbook.risk.repair import nearest_correlation, read_correlations, root_of
from shockbook.risk.sample import FEWEST_CHANGES
from shockbook.units import FactorId, Horizon, Shock, trading_days


class GivenParams(Model):
    volatilities: dict[FactorId, Shock] = Field(default_factory=dict)
    """Standard deviations, such as 20% or 90bp. One that is left out is estimated from history."""
    per: Horizon = "1Y"
    """The horizon that `volatilities` are for."""
    base: Choice = Choice(name=DEFAULT_ESTIMATOR)
    """The estimator of the other volatilities, and of how other factors follow these."""


class MatrixParams(GivenParams):
    factors: tuple[FactorId, ...] = Field(min_length=1)
    """The factors of the rows and columns, in order."""
    correlations: tuple[tuple[float, ...], ...]
    """A row for each factor: all of it, or up to the diagonal."""


class StressMatrixParams(GivenParams):
    factors: dict[str, FactorId] = Field(default_factory=dict)
    """The factor that stands for a role, as in `equity: SPX`. The default is an anchor with that role."""


class StressCorrelations(Settings):
    """Correlations in a crisis, by factor role. `safe_rate` is a yield, not a bond's price."""

    key: ClassVar[str] = "stress_correlations"

    roles: tuple[str, ...] = ("equity", "safe_rate", "hy_spread", "major_fx", "oil", "equity_vol")
    """The roles of the rows and columns, in order."""
    correlations: tuple[tuple[float, ...], ...] = (
        (1,),
        (0.40, 1),
        (-0.75, -0.30, 1),
        (0.50, 0.20, -0.40, 1),
        (0.55, 0.15, -0.45, 0.35, 1),
        (-0.80, -0.35, 0.70, -0.40, -0.45, 1),
    )
    """A row for each role: all of it, or up to the diagonal."""

    @model_validator(mode="after")
    def _a_matrix(self) -> Self:
        if not self.roles or len(set(self.roles)) < len(self.roles):
            raise ValueError("Give at least one role, and each only once.")
        try:
            read_correlations(self.roles, self.correlations)
        except BadInput as error:
            raise ValueError(str(error)) from None
        return self


def matrix(params: MatrixParams, estimation: Estimation) -> Covariance:
    """Correlations, and any volatilities, that you give. Other factors follow by their past betas."""
    with within("params", "factors"):
        estimation.context.market.require_factors(params.factors)
        if twice := [id for id in dict.fromkeys(params.factors) if params.factors.count(id) > 1]:
            raise BadInput(f"{listing(twice)} is listed twice. Keep one row and one column for it.")
    with within("params", "correlations"):
        correlations = read_correlations(params.factors, params.correlations)
    return _imposed(params.factors, correlations, params, estimation)


def stress_matrix(params: StressMatrixParams, estimation: Estimation) -> Covariance:
    """The firm's crisis correlations, which start as those of the Methodology's section 5.3."""
    context = estimation.context
    settings, factors = context.market.settings(StressCorrelations), context.market.factors
    for role, id in params.factors.items():
        with within("params", "factors", role):
            if role not in settings.roles:
                raise BadInput(f"The stress matrix has no role {role}. {suggestion(role, settings.roles)}")
            context.market.require_factors([id])
    chosen = {
        role: params.factors.get(role) or _typical(role, factors, estimation) for role in settings.roles
    }
    roles = {role: id for role, id in chosen.items() if id}
    ids = list(roles.values())
    if len(set(ids)) < max(len(ids), 2):
        raise bad_field(
            ("params", "factors"),
            f"The stress matrix needs a different factor for each of at least two of {listing(chosen)}. "
            "Give the factors these roles, or name them here.",
        )
    if absent := [role for role in chosen if role not in roles]:
        context.note(f"No factor has the role {listing(absent)}, so the stress matrix goes without.")
    places = np.flatnonzero([role in roles for role in chosen])
    signs = np.where(factors.loc[ids, "role"].to_numpy() == [f"-{role}" for role in roles], -1.0, 1.0)
    correlations = read_correlations(settings.roles, settings.correlations)[np.ix_(places, places)]
    return _imposed(ids, correlations * np.outer(signs, signs), params, estimation).noting(roles=roles)


def _typical(role: str, factors: pd.DataFrame, estimation: Estimation) -> str | None:
    """A leading factor with the role, or else any: the nearest to ten years, then the first in the file."""
    found = factors[factors["role"].str.removeprefix("-") == role]
    if found.empty:
        return None
    distance = np.nan_to_num(np.abs(years_of(found["tenor"]) - 10), nan=np.inf)
    return str(found.index[np.lexsort((distance, ~found.index.isin(estimation.leading)))[0]])


def _imposed(
    names: Sequence[str], correlations: Floats, params: GivenParams, estimation: Estimation
) -> Covariance:
    """The named factors get these correlations exactly. Each other keeps its volatility, and is its past
    betas times the named factors, in standard deviations, plus its past residual."""
    context, market = estimation.context, estimation.context.market
    given = _volatilities(names, params, estimation)
    repair = nearest_correlation(correlations)
    base = _base(names, given, params, estimation)
    sds = {**dict(zip(base.ids, base.volatilities, strict=True)), **given}
    usable = np.array([id in sds for id in names])
    ids = pd.Index(names, dtype="str")[usable]
    if not usable.all():
        context.note(
            f"The matrix goes without {listing(np.array(names)[~usable])}, for want of history. "
            "Give `volatilities` to keep them."
        )
    if repair.distance > 1e-9:
        context.note(repair.describe(names))
        context.calibrated("correlation_repair", repair.sizes())
        base = base.noting(repair=repair.sizes())
    common = root_of(repair.matrix)[:, usable]

    past = ids.isin(base.ids)
    places, rest = base.places(ids[past]), ~base.ids.isin(ids)
    residuals, specific = residuals_of(base, places)
    betas = betas_on(base, places) * base.volatilities[places, None]
    root, specific = np.vstack([common[:, past] @ betas, residuals])[:, rest], specific[rest]
    variances = (root**2).sum(axis=0) + specific
    multiples = base.volatilities[rest] / np.sqrt(np.where(variances > 0, variances, 1))
    named = np.vstack([common * [sds[id] for id in ids], np.zeros((len(residuals), len(ids)))])
    everything = ids.append(base.ids[rest])
    if rest.any() and not past.all():
        context.note(
            f"{listing(ids[~past])} has too little history for betas, so factors outside the matrix follow "
            "it only through the matrix's other factors."
        )
    return replace(
        base,
        ids=everything,
        root=np.hstack([named, root * multiples]),
        specific=np.concatenate([np.zeros(len(ids)), specific * multiples**2]),
        logs=market.in_logs(everything),
    )


def _volatilities(names: Sequence[str], params: GivenParams, estimation: Estimation) -> dict[str, float]:
    given = {}
    for id, shock in params.volatilities.items():
        with within("params", "volatilities", id):
            if id not in names:
                raise BadInput(f"{id} is not in the matrix. {suggestion(id, names)}")
            if (value := estimation.context.market.value_of(id, shock)) <= 0:
                raise BadInput(f"The volatility of {id} must be above zero.")
        given[id] = value * (estimation.horizon_days / trading_days(params.per)) ** 0.5
    return given


def _base(
    names: Sequence[str], given: Mapping[str, float], params: GivenParams, estimation: Estimation
) -> Covariance:
    """What history can add. A leading factor needs none if its volatility is given."""
    history = estimation.context.market.history
    sampling = estimation.sampling if history.last_date else None

    def has_history(id: str) -> bool:
        if sampling is None or history.close(id, history.latest([id], sampling.as_of)) is None:
            return False
        return len(history.rows([id], end=sampling.as_of)) > FEWEST_CHANGES * (sampling.step + 1)

    leading = [id for id in estimation.leading if id not in given or has_history(id)]
    if leading := leading or [id for id in names if has_history(id)][:1]:
        return estimation.covering(leading, names).using(params.base)
    why = dict.fromkeys(estimation.others, "not in the matrix, whose factors have no history to regress on")
    nothing = np.zeros(0)
    return Covariance(
        pd.Index([], dtype="str"), np.zeros((0, 0)), nothing, nothing > 0, estimation.horizon_days, why
    )


MATRIX = Estimator(name="matrix", version="1", params=MatrixParams, run=matrix)
STRESS_MATRIX = Estimator(
    name="stress_matrix",
    version="1",
    params=StressMatrixParams,
    run=stress_matrix,
    settings=(StressCorrelations,),
)
