"""A scenario's `covariance` key, and the estimate that it asks for."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field, WithJsonSchema, model_validator

from shockbook.errors import BadInput, listing, within
from shockbook.extension.component import Bound, Choice
from shockbook.extension.context import Context
from shockbook.extension.results import plain_data
from shockbook.model import EstimationDay, Model
from shockbook.risk.gram import Covariance
from shockbook.risk.sample import Sample, Sampling, sample_of

__all__ = ["DEFAULT_ESTIMATOR", "Covariance", "CovarianceSpec", "Estimation", "estimate"]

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
    params: dict[str, Any] = Field(default_factory=dict)
    """The estimator's own parameters."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"estimator": given} if isinstance(given, str) else given


@dataclass(frozen=True, eq=False)
class Estimation:
    """What an estimator is asked for."""

    sampling: Sampling
    leading: tuple[str, ...]
    """The factors that set the rows. The covariance must cover them."""
    others: pd.Index
    """The factors to cover as well, or else to give a reason for."""
    anchors: Mapping[str, float]
    """The scenario's shocks to leading factors, in their units, where it has any yet."""
    horizon_days: int
    context: Context

    @cached_property
    def sample(self) -> Sample:
        """The window's changes. History is read only if this is."""
        return sample_of(self.sampling, self.leading, self.others, self.context, self.horizon_days)

    def using(self, estimator: str | Choice) -> Covariance:
        """Another estimator's answer to the same request, for one that adjusts it."""
        from shockbook.extension.estimator import Estimator

        return _checked(self.context.use(Estimator, estimator), self)


def estimate(
    spec: CovarianceSpec | None,
    leading: Iterable[str],
    context: Context,
    others: Iterable[str] | None = None,
    horizon_days: int | None = None,
    *,
    anchors: Mapping[str, float] | None = None,
) -> Covariance:
    """The covariance of moves over the horizon (default: the context's), with the leading factors first.

    `leading` set the rows, and one with no history is an error. `others` (default: every other factor;
    `()` for none) are covered where their history allows, and otherwise listed in `left_out`. `anchors`
    are for the estimators that weigh history by its likeness to the scenario.
    """
    from shockbook.extension.estimator import Estimator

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
    defaults = estimator.component
    step = spec.step or defaults.step
    overlap = defaults.overlap if spec.overlap is None else spec.overlap
    sampling = Sampling(
        as_of=spec.as_of or context.as_of,
        window=spec.window or max(math.ceil(252 * defaults.years / (1 if overlap else step)), 2),
        step=step,
        overlap=overlap,
        half_life=spec.half_life or defaults.half_life,
        min_coverage=spec.min_coverage,
    )
    days = horizon_days or context.horizon_days
    request = Estimation(sampling, leading, rest[~rest.isin(leading)], anchors or {}, days, context)
    covariance = _checked(estimator, request)
    if not covariance.ids[: len(leading)].equals(pd.Index(leading)):
        covariance = covariance.take([*leading, *covariance.ids.difference(leading, sort=False)])
    uncovered = request.others[~request.others.isin(covariance.ids)]
    with estimator.guard():
        details = plain_data({"estimator": defaults.name, **sampling._asdict(), **covariance.details})
    result = replace(
        covariance,
        left_out={id: covariance.left_out.get(id, "not covered by the estimator") for id in uncovered},
        details=details,
        sampling=sampling,
    )
    if not (finite := np.isfinite(result.volatilities)).all():
        raise estimator.fault(f"returned variances that are not finite for {listing(result.ids[~finite])}")
    return result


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
        if not (asked := ids.isin(request.others) | ids.isin(request.leading)).all():
            result = result.take(ids[asked])
    result.places(request.leading)
    return result
