"""The `sizing` key of a scenario."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from shockbook.model import EstimationDay, Model
from shockbook.risk.periods import Lookback, TailPercentile
from shockbook.risk.severity import Severity
from shockbook.scenarios.experts import Estimate, Pooling
from shockbook.units import FactorId, Horizon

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
    experts: tuple[Estimate, ...] = ()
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
