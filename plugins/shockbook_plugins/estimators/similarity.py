"""Estimators that look for the scenario in the past."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np
from pydantic import Field

from shockbook.errors import bad_field, within
from shockbook.extension.component import Choice
from shockbook.extension.estimator import Covariance, Estimation, Estimator
from shockbook.model import Day, Model
from shockbook.risk.conditioning import whitener
from shockbook.risk.covariance import DEFAULT_ESTIMATOR
from shockbook.risk.fitting import Criterion, require_criterion, through_time
from shockbook.units import FactorId, Shock


class LikeParams(Model):
    like: dict[FactorId, Shock] = Field(default_factory=dict)
    """The moves to look for. The default is the scenario's anchors."""


class SimilarityParams(LikeParams):
    sharpness: float = Field(default=1.0, ge=0, le=20)
    """How much likeness counts. At 0 it counts for nothing."""


class BestFitParams(LikeParams):
    by: Criterion = "likelihood"
    """What the date should be best at: the highest likelihood, or the lowest z or correlation_z."""
    since: Day | None = None
    """The first date to try. The default is the first with enough history."""
    base: Choice = Choice(name=DEFAULT_ESTIMATOR)
    """The estimator to use on that date."""


def similarity(params: SimilarityParams, estimation: Estimation) -> Covariance:
    """Past changes weigh more the more they point the way that the anchors do.

    A change's weight by age is multiplied by exp(sharpness x cos a), where a is its angle to the anchors
    once correlation and scale are taken out. Golub et al. give no formula. The angle is used, not the
    distance, since a scenario lies far from nearly every past change, and so that its size does not matter.
    """
    anchors, estimation = _sought(params, estimation)
    sample, ids = estimation.sample, list(anchors)
    plain = sample.covariance()
    whitening = whitener(plain, ids)
    target = whitening @ estimation.standardised(plain, anchors)
    past = sample.changes[:, plain.places(ids)] / plain.volatilities_of(ids) @ whitening.T
    lengths = np.linalg.norm(past, axis=1) * np.linalg.norm(target)
    cosines = past @ target / np.where(lengths > 0, lengths, 1)
    return sample.covariance(sample.weights * np.exp(params.sharpness * cosines))


def best_fit(params: BestFitParams, estimation: Estimation) -> Covariance:
    """The covariance of the past date that fits the anchors best."""
    anchors, estimation = _sought(params, estimation)
    ids = list(anchors)
    with within("params", "by"):
        require_criterion(params.by, len(ids))
    latest = replace(estimation, others=estimation.others[:0]).using(params.base)
    whitener(latest, ids)
    shocks = latest.from_model(ids, estimation.standardised(latest, anchors) * latest.volatilities_of(ids))
    scored = through_time(latest, dict(zip(ids, shocks, strict=True)), estimation.context, params.since)
    day = date.fromisoformat(scored.best(params.by)[0]["date"])
    estimation.context.calibrated("covariance_date", {"date": day, "by": params.by})
    then = replace(estimation, spec=estimation.spec.model_copy(update={"as_of": day})).using(params.base)
    return replace(then, sampling=latest.sampling).noting(fitted_date=day)


def _sought(params: LikeParams, estimation: Estimation) -> tuple[Mapping[str, float | Shock], Estimation]:
    if not (params.like or estimation.anchors):
        raise bad_field(
            ("params", "like"),
            f"The estimator {estimation.estimator.name} needs moves to look for, and there are no anchors. "
            "Give some under its `params`, as in `like: {SPX: -10%}`.",
        )
    market = estimation.context.market
    for id, shock in params.like.items():
        with within("params", "like", id):
            market.require_factors([id])
            if shock.unit != "sd":
                market.value_of(id, shock)
    anchors = params.like or estimation.anchors
    return anchors, estimation.covering([*estimation.leading, *anchors])


SIMILARITY = Estimator(name="similarity", version="1", params=SimilarityParams, run=similarity)
BEST_FIT = Estimator(name="best_fit", version="1", params=BestFitParams, run=best_fit)
