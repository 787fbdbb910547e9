"""An event-safe problem as its author writes it."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, field_validator, model_validator

from shockbook.analysis.decisions.holdings import Holding, require_distinct
from shockbook.errors import suggestion
from shockbook.model import Identifier, Model
from shockbook.risk.covariance import CovarianceSpec
from shockbook.units import Horizon, Shock


def _percent(given: object) -> float:
    if not str(given).strip().endswith("%"):
        raise ValueError(f"{given} needs a % sign, since 0.05 could mean 5% or 0.05%. Write it like 5.5%.")
    return Shock.parse(given).value


Percent = Annotated[float, BeforeValidator(_percent), PlainSerializer(lambda value: f"{value!r}%")]
Size = Annotated[Percent, Field(ge=0)]


class Asset(Holding):
    """Its `delta` and `gamma` are of its return in %, so a bond of duration 8 has -0.08 for each bp."""

    value: float | None = Field(default=None, gt=0)
    """With `portfolio`: the money invested in it, which turns its P&L into a return."""
    carry: Percent = 0.0
    """Added to its return under a library scenario."""
    min_weight: Percent | None = None
    """In place of the problem's."""
    max_weight: Percent | None = None
    """In place of the problem's."""

    @model_validator(mode="after")
    def _valued(self) -> Self:
        if (self.portfolio is None) != (self.value is None):
            raise ValueError("`portfolio` and `value` go together: the return is the P&L over the value.")
        return self


class Outlook(Model):
    """One state of the world, and what the portfolio must achieve in it."""

    returns: dict[str, Percent] = Field(default_factory=dict)
    """Each asset's expected return."""
    library: str | None = None
    """A library scenario, whose shocks give the returns that `returns` does not."""
    version: int | Literal["approved", "newest"] = "approved"
    """Which version of it."""
    fill: bool = False
    """Fill its holes that have evidence, as `pnl --fill` does."""
    volatilities: dict[str, Size] = Field(default_factory=dict)
    """Each asset's standard deviation of return."""
    correlations: tuple[tuple[float, ...], ...] = ()
    """A row for each asset, in the order of `assets`."""
    covariance: CovarianceSpec | None = None
    """Estimate risk from the factors' history, in place of `volatilities` and `correlations`."""
    probability: Annotated[Size, Field(le=100)] | None = None
    """Given for every scenario, it makes the objective the probability-weighted one."""
    min_return: Percent | None = None
    """The least expected return."""
    max_risk: Size | None = None
    """The most standard deviation of return."""
    max_shortfall: Percent | None = None
    """The most expected shortfall, as a positive loss, with returns taken as normal."""
    confidence: float = Field(default=0.95, ge=0.5, lt=1)
    """Shortfall is the mean loss in the worst 1 - confidence of outcomes."""

    @model_validator(mode="after")
    def _one_source_of_risk(self) -> Self:
        if self.covariance and (self.volatilities or self.correlations):
            raise ValueError("Give `covariance`, or `volatilities` and `correlations`, and not both.")
        limited = self.max_risk is not None or self.max_shortfall is not None
        if (limited or self.correlations) and not (self.covariance or self.volatilities):
            raise ValueError("Risk needs `volatilities` and `correlations`, or a `covariance`. Add them.")
        return self


class EventSafeProblem(Model):
    id: Identifier = "event-safe"
    """The name that it is recorded under."""
    assets: tuple[Asset, ...] = Field(min_length=1)
    scenarios: dict[str, Outlook] = Field(min_length=1)
    base: str | None = None
    """The scenario whose return is maximised. The default is the first, unless they have probabilities."""
    risk_aversion: float = Field(default=0.0, ge=0)
    """Lambda in return - lambda x variance, with both as fractions."""
    max_risk: Size | None = None
    """The most risk in the base scenario or, with probabilities, over all of them."""
    min_weight: Percent | None = 0.0
    """For each asset. Below zero allows selling short; null is no limit."""
    max_weight: Percent | None = None
    """For each asset."""
    invested: Percent = 100.0
    """What the weights add up to."""
    horizon: Horizon | None = None
    """The time that risk from a `covariance` is measured over."""

    @field_validator("assets")
    @classmethod
    def _named_once(cls, assets: tuple[Asset, ...]) -> tuple[Asset, ...]:
        require_distinct([asset.name for asset in assets])
        return assets

    @model_validator(mode="after")
    def _one_objective(self) -> Self:
        given = [one.probability for one in self.scenarios.values() if one.probability is not None]
        if given and (len(given) < len(self.scenarios) or self.base):
            raise ValueError("Give every scenario a `probability` and no `base`, or give none a probability.")
        if given and abs(sum(given) - 100) > 1e-6:
            raise ValueError(f"The probabilities add up to {sum(given):g}%. Make them add up to 100%.")
        if self.base and self.base not in self.scenarios:
            raise ValueError(f"The base {self.base} is no scenario. {suggestion(self.base, self.scenarios)}")
        return self

    @property
    def names(self) -> list[str]:
        return [asset.name for asset in self.assets]

    @property
    def maximised(self) -> str | None:
        """The base scenario. None in the probability-weighted form."""
        name, first = next(iter(self.scenarios.items()))
        return None if first.probability is not None else self.base or name
