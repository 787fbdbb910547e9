"""A scenario's `covariance` key, and the estimate that it asks for."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field, WithJsonSchema, model_validator

from shockbook.components.component import Bound, Choice, Component
from shockbook.components.context import Context
from shockbook.components.validation import plain_data
from shockbook.errors import BadInput, listing, within
from shockbook.market import Floats
from shockbook.model import EstimationDay, Model
from shockbook.risk.blocks import BlockCorrelation, overridden
from shockbook.risk.gram import Covariance, Sampling
from shockbook.risk.sample import Sample, sample_of
from shockbook.units import Shock

__all__ = ["DEFAULT_ESTIMATOR", "Covariance", "CovarianceSpec", "Estimation", "EstimatorName", "estimate"]

DEFAULT_ESTIMATOR = "standard"
EstimatorName = Annotated[str, WithJsonSchema({"type": "string", "format": "estimator"})]


class CovarianceSpec(Model):
    """Which estimator, on which data. A key that is left out takes the estimator's default."""

    estimator: EstimatorName = DEFAULT_ESTIMATOR
    """How the covariance is estimated."""
    as_of: EstimationDay = None
    """The last day of data that it reads. The default is the scenario's date."""
    window: int | None = Field(default=None, ge=2, le=100_000)
    """How many changes it reads."""
    step: int | None = Field(default=None, ge=1, le=2520)
    """The rows in one change: 1 is daily and 5 is weekly."""
    overlap: bool | None = None
    """Whether a change ends on every row, and not only on every `step`th."""
    half_life: float | None = Field(default=None, gt=0)
    """The age, in rows, at which a change has half the weight."""
    min_coverage: float = Field(default=1.0, gt=0, le=1)
    """The share of the window that a factor needs history for. With less it is left unshocked."""
    correlations: tuple[BlockCorrelation, ...] = ()
    """Correlations between blocks of factors, set by hand. Of two that cover a pair, the later holds."""
    params: dict[str, Any] = Field(default_factory=dict)
    """The estimator's own parameters."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"estimator": given} if isinstance(given, str) else given


@dataclass(frozen=True, eq=False)
class Estimation:
    """What an estimator is asked for."""

    spec: CovarianceSpec
    estimator: "Estimator"
    """The one that is asked, whose defaults fill the keys that `spec` leaves out."""
    leading: tuple[str, ...]
    """The factors that set the rows. The covariance must cover them."""
    others: pd.Index
    """The factors to cover as well, or else to give a reason for."""
    anchors: Mapping[str, float | Shock]
    """The scenario's shocks to leading factors, if it has any yet: each in its unit, or a Shock in `sd`."""
    horizon_days: int
    context: Context

    @cached_property
    def sampling(self) -> Sampling:
        spec, defaults = self.spec, self.estimator
        step, half_life = spec.step or defaults.step, spec.half_life or defaults.half_life
        overlap = defaults.overlap if spec.overlap is None else spec.overlap
        return Sampling(
            as_of=spec.as_of or self.context.as_of,
            window=spec.window or max(math.ceil(250 * defaults.years / (1 if overlap else step)), 2),
            step=step,
            overlap=overlap,
            half_life=half_life,
            fast_half_life=half_life / 4 if half_life and defaults.responsive else None,
            min_coverage=spec.min_coverage,
        )

    @cached_property
    def sample(self) -> Sample:
        """The window's changes. History is read only if this is."""
        return sample_of(self.sampling, self.leading, self.others, self.context, self.horizon_days)

    def covering(self, leading: Iterable[str], others: Iterable[str] = ()) -> "Estimation":
        """The same request with these leading factors, and with more others."""
        leading = tuple(dict.fromkeys(leading))
        rest = self.others.append(pd.Index([*self.leading, *others], dtype="str")).unique()
        return replace(self, leading=leading, others=rest[~rest.isin(leading)])

    def using(self, base: str | Choice) -> Covariance:
        """Another estimator's answer to this request, for one that adjusts it. Its own defaults apply."""
        with within("params", "base"):
            estimator = self.context.use(Estimator, base)
        return _checked(estimator, replace(self, estimator=estimator.component))

    def standardised(self, covariance: Covariance, anchors: Mapping[str, float | Shock]) -> Floats:
        """Anchors in standard deviations of a covariance, none of which may be zero."""
        market, sds = self.context.market, covariance.volatilities_of(anchors)
        z = np.empty(len(anchors))
        for index, (id, shock) in enumerate(anchors.items()):
            if isinstance(shock, Shock) and shock.unit == "sd":
                z[index] = shock.value
            else:
                value = market.value_of(id, shock) if isinstance(shock, Shock) else shock
                z[index] = covariance.to_model([id], [value])[0] / sds[index]
        return z


def estimate(
    spec: CovarianceSpec | None,
    leading: Iterable[str],
    context: Context,
    others: Iterable[str] | None = None,
    horizon_days: int | None = None,
    *,
    anchors: Mapping[str, float | Shock] | None = None,
) -> Covariance:
    """The covariance of moves over the horizon (default: the context's), with the leading factors first.

    `leading` set the rows, and one with no history is an error. `others` (default: every other factor;
    `()` for none) are covered where their history allows, and otherwise listed in `left_out`. `anchors`
    are for the estimators that weigh history by its likeness to the scenario.
    """
    spec, market = spec or CovarianceSpec(), context.market
    leading = tuple(dict.fromkeys(leading))
    if not leading:
        raise BadInput("A covariance needs at least one factor.")
    market.require_factors(leading)
    rest = market.factors.index if others is None else pd.Index(list(dict.fromkeys(others)), dtype="str")
    if others is not None:
        market.require_factors(rest)
    if not context.replaying:
        with within("estimator"):
            context.registry.find(Estimator.kind, spec.estimator)
    with within("params"):
        estimator = context.use(Estimator, spec.estimator, spec.params)
    days, rest = horizon_days or context.horizon_days, rest[~rest.isin(leading)]
    request = Estimation(spec, estimator.component, leading, rest, anchors or {}, days, context)
    covariance = _checked(estimator, request)
    if list(covariance.ids[: len(leading)]) != list(leading):
        covariance = covariance.take([*leading, *covariance.ids.difference(leading, sort=False)])
    # An estimator that read no history still has its past scored, if there is any, on its default window.
    sampling = covariance.sampling or (request.sampling if market.history.last_date else None)
    keys = covariance.sampling._asdict() if covariance.sampling else {}
    with estimator.guard():
        details = plain_data({"estimator": request.estimator.name, **keys, **covariance.details})
    uncovered = rest[covariance.ids.get_indexer(rest) < 0]
    covariance = replace(
        covariance,
        left_out={id: covariance.left_out.get(id, "not covered by the estimator") for id in uncovered},
        details={key: value for key, value in details.items() if value is not None},
        sampling=sampling,
    )
    if not (finite := np.isfinite(covariance.volatilities)).all():
        wrong = listing(covariance.ids[~finite])
        raise estimator.fault(f"returned variances that are not finite for {wrong}")
    with within("correlations"):
        return overridden(covariance, len(leading), spec.correlations, context)


def _checked(estimator: Bound[Any], request: Estimation) -> Covariance:
    result = estimator(request)
    if not isinstance(result, Covariance):
        raise estimator.fault(f"returned {type(result).__name__} in place of a Covariance")
    with estimator.guard():
        ids = result.ids
        if {result.root.shape[1], len(result.specific), len(result.logs)} != {len(ids)}:
            raise ValueError("its arrays do not have a column for each id")
        if not ids.is_unique or (result.specific < 0).any() or result.horizon_days != request.horizon_days:
            raise ValueError("it repeats an id, or has a negative variance or the wrong horizon")
        if not (asked := (request.others.get_indexer(ids) >= 0) | ids.isin(request.leading)).all():
            result = result.take(ids[asked])
    result.places(request.leading)
    return result


@dataclass(frozen=True, kw_only=True)
class Estimator(Component):
    """`run(params, estimation)` returns the covariance of the leading factors and of any others that it can.

    The other fields are what a scenario's `covariance` keys default to under this estimator.
    """

    kind = "estimator"

    run: Callable[..., Covariance]
    years: float = 5
    """The length of the window, in years of 250 rows, as look-backs are usually counted."""
    step: int = 7
    overlap: bool = True
    half_life: float | None = 250
    """None weighs all changes alike."""
    responsive: bool = True
    """Whether each volatility is averaged, geometrically, with its value at a quarter of the half-life."""
