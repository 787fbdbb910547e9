"""The method's inputs."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from shockbook.extension.component import Choice
from shockbook.model import Day, EstimationDay, Model
from shockbook.units import PortfolioName
from shockbook_plugins.generators.nagpal.conditions import Condition


def _readable(text: str) -> str:
    Condition.parse(text)
    return text


class NagpalParams(Model):
    portfolio: PortfolioName
    """The portfolio whose past losses are measured."""
    years: float = Field(10, gt=0)
    """The return period: the loss is one that comes once in this many years."""
    distribution: Literal["gamma", "chi2", "gumbel", "pareto"] = "gamma"
    """What is fitted to the periods' losses."""
    threshold: float | None = Field(None, gt=0)
    """The loss that makes a period a stress period. Left out, it is chosen to give 10 to 30 periods."""
    max_days: int | None = Field(None, ge=1, le=3660)
    """The longest period in calendar days, inclusive. The default is the horizon: 91 for 3M."""
    start: Day | None = None
    """The default is the first day on which the portfolio can be priced."""
    end: EstimationDay = None
    """The default is the scenario's date."""
    where: tuple[Annotated[str, AfterValidator(_readable)], ...] = ()
    """Conditions on a period's change, `UST_10Y >= +10bp`, or on levels, `level(UNRATE) > 7`."""
    proxy: PortfolioName | None = None
    """A simpler portfolio to search with. Its correlation to the real one is reported."""
    engine: Choice | None = None
    """The P&L engine. The default suits the portfolio."""
    confidence: float = Field(0.9, gt=0, lt=1)
    """Of the bootstrap interval on the loss."""
    resamples: int = Field(1000, ge=0, le=100_000)
    """For the bootstrap. 0 leaves it out."""
    seed: int = Field(0, ge=0)
    """The same seed gives the same resamples."""

    @field_validator("where", mode="before")
    @classmethod
    def _one_or_many(cls, given: object) -> object:
        return [given] if isinstance(given, str) else given

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start >= self.end:
            raise ValueError(f"start ({self.start}) must be before end ({self.end}). Swap or change them.")
        return self
