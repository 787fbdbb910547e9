"""Codependence from a covariance matrix, by any installed estimator."""

import copy
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import Field

from shockbook.extension.context import Context
from shockbook.extension.simulation import Codependence, Joint, Modelled, Period, leave_out
from shockbook.market import History, Market
from shockbook.model import Settings
from shockbook.risk.covariance import CovarianceSpec, EstimatorName, estimate
from shockbook.risk.sample import moves
from shockbook.units import Horizon
from shockbook_plugins.simulation.elliptical import elliptical
from shockbook_plugins.simulation.fits import mean

T = TypeVar("T", bound=Settings)


class CovarianceParams(Period):
    window: Horizon | None = "3Y"
    """The length of the data, in place of `start`."""
    estimator: EstimatorName = "sample"
    """How the covariance is estimated. The default weighs all days alike."""
    step: int = Field(default=1, ge=1, le=252)
    """The rows in one change: 1 is daily and 5 is weekly."""
    overlap: bool = False
    """Whether a change ends on every row, and not only on every `step`th."""
    half_life: float | None = Field(default=None, gt=0)
    """The age, in rows, at which a change has half the weight. The default is the estimator's."""
    params: dict[str, Any] = Field(default_factory=dict)
    """The estimator's own parameters."""


class _Prepared(Market):
    """The market as the blocks have prepared it: cleaned levels, and abstract factors beside the rest."""

    def __init__(self, market: Market, levels: pd.DataFrame) -> None:
        abstract = levels.columns.difference(market.factors.index, sort=False)
        added = pd.DataFrame({"id": abstract, "asset_class": "abstract", "unit": "pt"})
        own = History.from_frame(levels)
        series = {id: market.history.series(id) for id in market.history.ids}
        history = History(series | {id: own.series(id) for id in own.ids})
        factors = pd.concat([market.factors.reset_index(), added], ignore_index=True)
        super().__init__(Market.of(factors, history)._source)
        self._market = market

    def settings(self, model: type[T]) -> T:
        return self._market.settings(model)


def covariance(params: CovarianceParams, modelled: Modelled, context: Context) -> Joint:
    """Jointly normal moves, from a variance-covariance matrix.

    It sets the correlations, and the volatility of every Gaussian model that was not given one.
    """
    rows, ids = modelled.residuals.rows(params, context), modelled.levels.columns
    period = modelled.levels.iloc[rows]
    leave_out(ids, period.isna().any(), "it has no level on some days of the covariance's period")
    spec = CovarianceSpec(
        estimator=params.estimator,
        as_of=period.index[-1].date(),
        window=max(len(period) - params.step if params.overlap else (len(period) - 1) // params.step, 2),
        step=params.step,
        overlap=params.overlap,
        half_life=params.half_life,
        params=params.params,
    )
    # A shallow copy shares the notes and the recipe.
    prepared = copy.copy(context)
    prepared.market = _Prepared(context.market, modelled.levels)
    daily = estimate(spec, ids, prepared, (), horizon_days=1)
    # What one unit of a model's residual is worth in the terms of the covariance.
    levels, residuals = period.to_numpy(), modelled.residuals.table.to_numpy()[rows][1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        unit = np.sqrt(mean(moves(prepared.market, ids, levels[:-1], levels[1:]) ** 2) / mean(residuals**2))
        scale = daily.volatilities / unit
    return elliptical(daily.correlation(), modelled, daily.details, scale=np.where(unit > 0, scale, 1.0))


COVARIANCE = Codependence(name="covariance", version="1", params=CovarianceParams, run=covariance)
