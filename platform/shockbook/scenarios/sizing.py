"""The `sizing` key of a scenario, and finding the multiple that it asks for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, field_validator, model_validator

from shockbook import display
from shockbook.components.context import Context
from shockbook.components.generator import Generated
from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.model import EstimationDay, Model
from shockbook.risk.covariance import CovarianceSpec, estimate
from shockbook.risk.periods import Lookback, TailPercentile, at_percentile, past_periods
from shockbook.risk.plausibility import past_scores, score
from shockbook.risk.scaling import modelled, scaled
from shockbook.risk.severity import Severity, SeverityMultiples
from shockbook.scenarios.experts import ExpertEstimate, Pooled, Pooling, pool
from shockbook.units import FactorId, Horizon, trading_days

_MULTIPLES = ("multiple", "severity", "from_horizon")
_TARGETS = ("z", "exceedance", "percentile", "experts")
_BELONGS_TO = {
    "from_severity": "severity",
    "exponent": "from_horizon",
    "factor": "percentile",
    "lookback": "percentile",
    "as_of": "percentile",
    "pool": "experts",
}


def share(chance: str) -> float:
    """`2.5%` is 0.025."""
    return float(chance.removesuffix("%")) / 100


def _chance(text: str) -> str:
    text = "".join(text.split())
    try:
        if text.endswith("%") and 0 < share(text) < 1:
            return text
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a chance. Write it with its sign, like 2.5%, above 0% and under 100%.")


Chance = Annotated[str, AfterValidator(_chance)]
"""Always with its `%`: a bare 0.5 could be a half or a half of one percent."""


class Sizing(Model):
    """One multiple for all the generator's shocks.

    `multiple`, `severity` and `from_horizon` can be combined, and multiply. The others each fix the size.
    """

    multiple: float | None = Field(default=None, gt=0)
    """Such as 1.5."""
    severity: Severity | None = None
    """The level to scale to, by the firm's severity multiples."""
    from_severity: Severity = "severe"
    """The level that the generator's shocks are taken to be."""
    from_horizon: Horizon | None = None
    """The horizon that the generator's shocks are for. They are scaled to the scenario's."""
    exponent: float = Field(default=0.5, gt=0, le=1)
    """The power of the ratio of horizons; 0.5 is the square-root rule."""
    z: float | None = Field(default=None, gt=0)
    """The scenario Z that the anchors should have."""
    exceedance: Chance | None = None
    """The share of past periods that should have a greater Z, such as 1%."""
    percentile: TailPercentile | None = None
    """Such as 99.5: one factor's shock becomes that percentile of its past moves in the same direction."""
    factor: FactorId | None = None
    """The factor for `percentile`. It can be left out if there is one anchor."""
    lookback: Lookback | None = None
    """How many periods `percentile` ranks. The default is all the history."""
    as_of: EstimationDay = None
    """The last day that `percentile` reads. The default is the scenario's date."""
    experts: tuple[ExpertEstimate, ...] = ()
    """Estimates of a few factors' shocks. The scenario is scaled to come nearest to them, pooled."""
    pool: Pooling = "mean"
    """How the estimates of one factor are pooled."""
    rationale: str = ""
    """Why this size."""

    @property
    def methods(self) -> list[str]:
        return [key for key in (*_MULTIPLES, *_TARGETS) if getattr(self, key)]

    @field_validator("severity", "from_severity", mode="before")
    @classmethod
    def _any_case(cls, given: Any) -> Any:
        return given.strip().lower() if isinstance(given, str) else given

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        methods = self.methods
        if not methods:
            raise ValueError(f"Size by one of: {', '.join((*_MULTIPLES, *_TARGETS))}.")
        if len(methods) > 1 and methods[-1] in _TARGETS:
            raise ValueError(f"`{methods[-1]}` fixes the size by itself, so remove `{methods[0]}`.")
        for key, method in _BELONGS_TO.items():
            if getattr(self, key) != type(self).model_fields[key].default and method not in methods:
                raise ValueError(f"`{key}` has a use only with `{method}`. Remove it.")
        views = [(one.expert, one.factor) for one in self.experts]
        if twice := [view for view in views if views.count(view) > 1]:
            raise ValueError(f"{twice[0][0]} has two estimates of {twice[0][1]}. Keep the later one.")
        return self


_MOST_ROUNDS = 100
Found = tuple[float, dict[str, Any]]
"""A multiple, and the figures behind it."""


@dataclass(frozen=True)
class _Unsized:
    """The generator's shocks at the peak, and what they are measured with."""

    shocks: Mapping[str, float]
    anchors: tuple[str, ...]
    covariance: CovarianceSpec | None
    step_days: int | None
    """On a path, the days up to the peak."""
    context: Context

    @property
    def days(self) -> int:
        return self.step_days or self.context.horizon_days

    def move(self, id: str) -> float:
        """A factor's shock in the terms in which it is modelled."""
        self.context.market.require_factors([id])
        if not self.shocks.get(id):
            raise BadInput(f"The generator does not move {id}, so it cannot size the scenario.")
        return float(modelled(self.context.market, [id], [self.shocks[id]])[0])


def resize(
    generated: Generated, peak: int, sizing: Sizing, covariance: CovarianceSpec | None, context: Context
) -> Generated:
    """Scale every factor at every step by one multiple, and record how it was found as `sizing`."""
    shocks = generated.shocks
    if len(shocks.steps) > 1 and len({step.days for step in shocks.steps}) == 1:
        raise BadInput("A ladder's rungs are its sizes. Remove `sizing`, and change the rungs.")
    days = shocks.steps[peak].days if shocks.steps else None
    unsized = _Unsized(shocks.row(peak), generated.anchors, covariance, days, context)
    multiple, figures = 1.0, dict[str, Any]()
    for method in sizing.methods:
        part, behind = _METHODS[method](sizing, unsized)
        multiple *= part
        figures.update(behind)
    values = scaled(context.market, shocks.ids, shocks.values, multiple)
    rationale = {"rationale": sizing.rationale} if sizing.rationale else {}
    context.calibrated("sizing", {"by": sizing.methods, "multiple": multiple, **figures, **rationale})
    logs = ", in logs for a factor modelled so" if context.market.in_logs(shocks.ids).any() else ""
    context.note(
        f"Sized by {' and '.join(sizing.methods)}: every factor's shock is {multiple:.4g} times the "
        f"generator's{logs}.{' Its details are from before sizing.' if generated.details else ''}"
    )
    return replace(generated, shocks=shocks.with_values(values))


def _by_multiple(sizing: Sizing, _: _Unsized) -> Found:
    assert sizing.multiple is not None
    return sizing.multiple, {}


def _by_severity(sizing: Sizing, unsized: _Unsized) -> Found:
    multiples = unsized.context.market.settings(SeverityMultiples)
    ratio = getattr(multiples, str(sizing.severity)) / getattr(multiples, sizing.from_severity)
    return ratio, {
        "from_severity": sizing.from_severity,
        "severity": sizing.severity,
        "severity_ratio": ratio,
    }


def _by_horizon(sizing: Sizing, unsized: _Unsized) -> Found:
    """(the scenario's days / the generator's days) ^ exponent."""
    if unsized.step_days is not None:
        raise bad_field("from_horizon", "A path's steps have their own times, so no horizon can scale it.")
    before = trading_days(str(sizing.from_horizon))
    ratio = (unsized.days / before) ** sizing.exponent
    return ratio, {"from_days": before, "days": unsized.days, "exponent": sizing.exponent}


def _by_surprise(sizing: Sizing, unsized: _Unsized) -> Found:
    """Target Z / present Z (Golub et al., step 3). An exceedance is first turned into the Z that has it.

    Z is proportional to the multiple, unless the estimator looks at the anchors: then the step is repeated.
    """
    context, ids = unsized.context, list(unsized.anchors)
    if not ids:
        raise BadInput(
            "Z is measured on anchors, and this generator has none. Name a few factors under the "
            "scenario's `measured_on`."
        )
    multiple, target, figures = 1.0, sizing.z, dict[str, Any]()
    for _ in range(_MOST_ROUNDS):
        values = scaled(context.market, ids, [unsized.shocks[id] for id in ids], multiple)
        anchors = dict(zip(ids, values.tolist(), strict=True))
        covariance = estimate(unsized.covariance, ids, context, (), unsized.days, anchors=anchors)
        z = score(covariance, anchors).z
        if z == 0:
            raise BadInput(f"The shocks of {listing(ids)} are zero, so no multiple gives them a Z.")
        figures.setdefault("z_before", z)
        if target is None:
            wanted = share(str(sizing.exceedance))
            with within("exceedance"):
                past = past_scores(covariance, ids, context)
                target = past.z_at(wanted)
            figures.update(exceedance_before=past.exceedance(z), exceedance=wanted, periods=len(past.z))
        if math.isclose(z, target, rel_tol=1e-10):
            return multiple, {**figures, "z": target, "anchors": ids, "covariance": covariance.details}
        multiple *= target / z
    raise BadInput(
        "No size settles on that Z, since this estimator's covariance changes with the size. "
        "Use another estimator, or size by `multiple`."
    )


def _by_percentile(sizing: Sizing, unsized: _Unsized) -> Found:
    assert sizing.percentile is not None
    context = unsized.context
    if sizing.factor is None and len(unsized.anchors) != 1:
        raise bad_field("percentile", "Say whose percentile sizes the scenario, as in `factor: SPX`.")
    id = sizing.factor or unsized.anchors[0]
    with within("factor"):
        move = unsized.move(id)
        periods = past_periods(context, [id], unsized.days, sizing.as_of, lookback=sizing.lookback)
    at = at_percentile(math.copysign(1, move) * periods.moves[:, 0], sizing.percentile, context)
    multiple = float(modelled(context.market, [id], periods.moves[at])[0]) / move
    if multiple <= 0:
        raise bad_field(
            "percentile",
            f"At percentile {sizing.percentile:g}, {id} had not moved the shock's way. Raise it.",
        )
    return multiple, {
        "percentile": sizing.percentile,
        "factor": id,
        "shock_before": unsized.shocks[id],
        "shock": periods.moves[at, 0],
        "start": periods.starts[at].item(),
        "end": periods.ends[at].item(),
        "periods": len(periods.ends),
    }


def _by_experts(sizing: Sizing, unsized: _Unsized) -> Found:
    """Least squares: sum(x p / u^2) / sum(x^2 / u^2), for shocks x and estimates p of uncertainty u."""
    context, market = unsized.context, unsized.context.market
    for index, one in enumerate(sizing.experts):
        with within("experts", str(index)):
            unsized.move(one.factor)
            market.value_of(one.factor, one.shock)
    pooled = pool(sizing.experts, sizing.pool)
    ids, best = [one.factor for one in pooled], np.array([one.pooled for one in pooled])
    moves, wanted = np.array([unsized.move(id) for id in ids]), modelled(market, ids, best)
    # An uncertainty is carried into logs by the slope of the logarithm at the estimate.
    doubts = np.array([one.uncertainty for one in pooled]) / np.where(market.in_logs(ids), 1 + best / 100, 1)
    multiple = float((moves * wanted / doubts**2).sum() / ((moves / doubts) ** 2).sum())
    if not multiple > 0:
        raise bad_field("experts", f"The estimates of {listing(ids)} do not go the way of the shocks.")
    sized = scaled(market, ids, [unsized.shocks[id] for id in ids], multiple)
    rows = []
    for view, value in zip(pooled, sized.tolist(), strict=True):
        if not view.agreed:
            context.note(f"No value of {view.factor} is within every expert's range. Consider another round.")
        if not view.low - 1e-9 <= value <= view.high + 1e-9:
            low, high, shock = (display.shock(one, view.unit) for one in (view.low, view.high, value))
            context.note(f"{view.factor} is sized to {shock}, outside the pooled range, {low} to {high}.")
        rows.append({**view.model_dump(), "sized": value, "percentile": _in_history(view, unsized)})
    return multiple, {"pool": sizing.pool, "pooled": rows, "estimates": list(sizing.experts)}


def _in_history(view: Pooled, unsized: _Unsized) -> float | None:
    """The percent of past periods in which the factor went no further than the pooled estimate."""
    context = unsized.context
    try:
        past = past_periods(context, [view.factor], unsized.days).moves[:, 0]
    except BadInput as error:
        context.note(f"The estimate of {view.factor} is not compared with its past. {error}")
        return None
    percent = 100 * float((math.copysign(1, view.pooled) * past <= abs(view.pooled)).mean())
    if percent == 100:
        context.note(
            f"The pooled estimate of {view.factor} is beyond any {unsized.days}-day move in its history."
        )
    return percent


_METHODS: dict[str, Callable[[Sizing, _Unsized], Found]] = {
    "multiple": _by_multiple,
    "severity": _by_severity,
    "from_horizon": _by_horizon,
    "z": _by_surprise,
    "exceedance": _by_surprise,
    "percentile": _by_percentile,
    "experts": _by_experts,
}
