"""A scenario as its author writes it."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from shockbook.components.network.rules import Propagation
from shockbook.market.selection import Selector
from shockbook.model import Day, Identifier, Model, Prose
from shockbook.risk.covariance import CovarianceSpec
from shockbook.risk.severity import Severity
from shockbook.scenarios.sizing import Chance, Sizing
from shockbook.tables import Result
from shockbook.units import FactorId, Horizon, PortfolioName, Shock, TargetId

Outcome = Literal["upside", "downside", "tail"]


class Narrative(Model):
    """Tier 1: what happens, and why."""

    description: str = ""
    """The story in plain language. Submitting needs one."""
    objective: str = ""
    """What the scenario is for: a regulator, risk management or strategy."""
    trigger: str = ""
    """What sets it off."""
    transmission: str = ""
    """How it spreads through markets."""
    scope: str = ""
    """Where it strikes, such as US or Global."""
    macro_assumptions: dict[str, str] = Field(default_factory=dict)
    """Such as GDP, inflation and policy, each in words."""
    analog: str = ""
    """The past episode that it most resembles."""
    sources: str = ""
    """Where its sizes come from."""


class Override(Model):
    """A shock set by hand in place of the computed one."""

    target: TargetId
    """A factor or a driver."""
    shock: Shock
    """In the target's own unit."""
    rationale: Prose
    """Why the computed shock will not do."""
    time: str | None = None
    """On a path: the step to override, or `all`."""


class Waiver(Model):
    """Leave to submit with an exposure that has no shock."""

    target: TargetId
    """The factor or driver."""
    reason: Prose
    """Why it can go without one."""


class Group(Model):
    """The scenario's place among the ways that one event could turn out."""

    event: Identifier
    """The name that the event's scenarios share, such as referendum."""
    outcome: Outcome
    """How it turns out, against what markets expect."""
    probability: Chance | None = None
    """The author's chance of this outcome, such as 25%."""


class Scenario(Result, Model):
    id: Identifier
    """The short name by which commands know it."""
    name: Prose
    """Its title."""
    narrative: Narrative = Field(default_factory=Narrative)
    """Tier 1: what happens, and why."""
    themes: dict[str, str] = Field(default_factory=dict)
    """Tier 2: what happens in each asset class, in words."""
    severity: Severity | None = None
    """A label that is checked. It never scales shocks by itself."""
    horizon: Horizon | None = None
    """In trading days, such as 10d, 1W, 3M or 1Y."""
    regime: str | None = None
    """The signs that checks expect, such as risk_off or inflation; or none. The default is inferred."""
    as_of: Day | None = None
    """The date of the starting levels. The default is the history's last date."""
    generator: str
    """The method that gives tier 3, the factor shocks."""
    params: dict[str, Any]
    """The generator's parameters."""
    covariance: CovarianceSpec | None = None
    """What plausibility and sizing are measured with, and the generator's too, if it takes one."""
    measured_on: tuple[FactorId, ...] = ()
    """The factors that plausibility and sizing are measured on. The default is the generator's anchors."""
    sizing: Sizing | None = None
    """Scales the generator's shocks, before any overrides."""
    fill: bool = False
    """Give a shock to each factor that should have one and has none, where there is evidence for it."""
    unchanged: Selector | None = None
    """Factors and drivers that are meant to stay still, so that having no shock does not lower coverage."""
    propagation: Propagation = Field(default_factory=Propagation)
    """Tier 4: how drivers follow the factors."""
    overrides: tuple[Override, ...] = ()
    """Shocks set by hand, each with its reason."""
    portfolios: tuple[PortfolioName, ...] = ()
    """The portfolios that the scenario targets, and so must cover."""
    waivers: tuple[Waiver, ...] = ()
    """Exposures of those portfolios that may go without a shock."""
    group: Group | None = None
    """Makes it the upside, the downside or the tail of an event."""
    category: Literal["regulatory", "market", "macro", "tail"] | None = None
    """Its shelf in the library."""
    theme: str = ""
    """The THEME of the library name, such as RATES-FLATTENER. The default is the id."""
    tags: tuple[str, ...] = ()
    """Words to find it by."""
    effective_date: Day | None = None
    """The day from which it is meant to be used."""
    next_review: Day | None = None
    """The day by which it should be looked at again."""

    @field_validator("narrative", mode="before")
    @classmethod
    def _from_description(cls, given: Any) -> Any:
        return {"description": given} if isinstance(given, str) else given

    @field_validator("severity", "category", mode="before")
    @classmethod
    def _any_case(cls, given: Any) -> Any:
        return given.strip().lower() if isinstance(given, str) else given

    @field_validator("regime")
    @classmethod
    def _one_spelling(cls, given: str | None) -> str | None:
        return given and "_".join(given.lower().replace("-", " ").split())

    @model_validator(mode="after")
    def _one_override_each(self) -> Self:
        for index, override in enumerate(self.overrides):
            for other in self.overrides[:index]:
                times = {override.time, other.time}
                if other.target == override.target and (len(times) == 1 or "all" in times):
                    raise ValueError(f"{override.target} is overridden twice. Keep one override.")
        return self

    @model_validator(mode="after")
    def _one_covariance(self) -> Self:
        if self.covariance and self.params.get("covariance") is not None:
            raise ValueError("`covariance` is given both at the top and under `params`. Keep one.")
        return self

    def to_json(self) -> dict[str, Any]:
        """As a file would hold it. Defaults are left out, so that adding a key never changes a digest."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def headline(self) -> str:
        return f"{self.id}, by {self.generator}: {self.name}"
