"""Stresses to another estimator's volatilities and correlations (Ruban and Melas, section 3)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from shockbook.errors import BadInput, listing, within
from shockbook.extension.component import Choice
from shockbook.extension.estimator import Covariance, Estimation, Estimator
from shockbook.market import Floats, Market
from shockbook.market.selection import Selector
from shockbook.model import Model
from shockbook.risk.covariance import DEFAULT_ESTIMATOR
from shockbook.risk.crises import Crises
from shockbook.risk.sample import moves, unbroken

_FEWEST_DAYS = 5


def _by_id(key: str) -> BeforeValidator:
    """Lets `{SPX: 2}` stand for `[{select: SPX, key: 2}]`."""

    def expand(given: Any) -> Any:
        return (
            [{"select": id, key: one} for id, one in given.items()] if isinstance(given, Mapping) else given
        )

    return BeforeValidator(expand)


class Multiple(Model):
    select: Selector
    """The factors."""
    multiple: float = Field(gt=0, le=1000)
    """What their volatilities are multiplied by."""


class Loading(Model):
    select: Selector
    """The factors."""
    loading: float = Field(ge=-1, le=1)
    """Their correlation with the driver while it acts."""


class StressedVolatilityParams(Model):
    crisis: str | None = None
    """A named crisis. Each volatility is raised to its level then, if that was higher."""
    multiple: float = Field(default=1.0, gt=0, le=1000)
    """What every volatility is then multiplied by, unless `multiples` covers it."""
    multiples: Annotated[tuple[Multiple, ...], _by_id("multiple")] = ()
    """Multiples for some factors. Of two that cover a factor, the later holds."""
    base: Choice = Choice(name=DEFAULT_ESTIMATOR)
    """The estimator to stress."""

    @model_validator(mode="after")
    def _some_stress(self) -> Self:
        if self.crisis is None and self.multiple == 1 and not self.multiples:
            raise ValueError("Give the estimator's `params` a `multiple`, `multiples` or a `crisis`.")
        return self


class LatentDriverParams(Model):
    loadings: Annotated[tuple[Loading, ...], _by_id("loading")] = Field(min_length=1)
    """The factors that the driver moves. Of two entries that cover a factor, the later holds."""
    probability: float = Field(default=1.0, gt=0, le=1)
    """The share of the time that the driver acts. At 1 the covariance is that of the locked state."""
    base: Choice = Choice(name=DEFAULT_ESTIMATOR)
    """The estimator to stress."""


def stressed_volatility(params: StressedVolatilityParams, estimation: Estimation) -> Covariance:
    """Volatilities raised by multiples or to those of a crisis, with correlations as they were."""
    base, market = estimation.using(params.base), estimation.context.market
    multiples = np.full(len(base.ids), params.multiple)
    for signs, rule in zip(
        _picked("multiples", params.multiples, base.ids, market), params.multiples, strict=True
    ):
        multiples[signs != 0] = rule.multiple
    if params.crisis is not None:
        with within("params", "crisis"):
            then = _in_crisis(params.crisis, base, estimation)
        multiples *= np.fmax(then / np.where(base.volatilities > 0, base.volatilities, np.nan), 1)
    return base.scaled(multiples)


def latent_driver(params: LatentDriverParams, estimation: Estimation) -> Covariance:
    """Correlations raised by an unseen common driver, with volatilities as they were.

    With loadings v, a correlation r becomes v_i v_j + sqrt((1 - v_i^2) (1 - v_j^2)) r, which is always
    valid. A driver that acts with probability p has v^2 p / (v^2 p + 1 - v^2) in place of v^2.
    """
    base, market = estimation.using(params.base), estimation.context.market
    loadings = np.zeros(len(base.ids))
    for signs, rule in zip(
        _picked("loadings", params.loadings, base.ids, market), params.loadings, strict=True
    ):
        loadings = np.where(signs != 0, signs * rule.loading, loadings)
    loadings *= np.sqrt(params.probability / (1 - (1 - params.probability) * loadings**2))
    own = base.scaled(np.sqrt(np.maximum(1 - loadings**2, 0)))
    return replace(own, root=np.vstack([own.root, loadings * base.volatilities]))


def _picked(key: str, rules: Sequence[Multiple | Loading], ids: pd.Index, market: Market) -> list[Floats]:
    """For each rule, 1 where it picks a factor, -1 where that is quoted against its role, and else 0."""
    table = market.factors.loc[ids]
    with within("params", key):
        for rule in rules:
            rule.select.pick(market)
    return [rule.select.mask(table) * rule.select.signs(table) for rule in rules]


def _in_crisis(name: str, base: Covariance, estimation: Estimation) -> Floats:
    """The root mean square of daily changes in a crisis, over the horizon. NaN with too little history."""
    market, as_of = estimation.context.market, estimation.sampling.as_of
    crisis = market.settings(Crises).named(name)
    if crisis.end > as_of:
        raise BadInput(f"{name} ends on {crisis.end}, after the covariance's date, {as_of}. Choose another.")
    rows = market.history.rows(estimation.leading, crisis.start, crisis.end)
    if len(rows) <= _FEWEST_DAYS:
        raise BadInput(
            f"{listing(estimation.leading)} has {max(len(rows) - 1, 0)} daily changes in {name}, and a "
            f"volatility needs {_FEWEST_DAYS}. Choose a longer crisis, or import its history."
        )
    levels = market.history.levels(base.ids, rows)
    squares = moves(market, base.ids, levels[:-1], levels[1:])[unbroken(rows, 1)] ** 2
    counts = (~np.isnan(squares)).sum(axis=0)
    if (few := counts < _FEWEST_DAYS).any():
        estimation.context.note(f"{listing(base.ids[few])} has no volatility in {name}, so it keeps its own.")
    return np.where(
        few, np.nan, np.sqrt(np.nansum(squares, axis=0) / np.maximum(counts, 1) * base.horizon_days)
    )


STRESSED_VOLATILITY = Estimator(
    name="stressed_volatility",
    version="1",
    params=StressedVolatilityParams,
    run=stressed_volatility,
    settings=(Crises,),
)
LATENT_DRIVER = Estimator(name="latent_driver", version="1", params=LatentDriverParams, run=latent_driver)
