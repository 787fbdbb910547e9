"""Which part of the past a historical scenario takes."""

from typing import Annotated, Literal, Self

from pydantic import WithJsonSchema, model_validator

from shockbook.market.selection import Selector
from shockbook.model import Day, EstimationDay, Model
from shockbook.risk.periods import Lookback, TailPercentile
from shockbook.units import FactorId, PortfolioName

CrisisName = Annotated[str, WithJsonSchema({"type": "string", "format": "crisis"})]


class Window(Model):
    """A stretch of the past, by its dates or by name."""

    start: Day | None = None
    """The close that the move is measured from."""
    end: Day | None = None
    """The close that it is measured to."""
    crisis: CrisisName | None = None
    """A named window, in place of the dates."""

    @model_validator(mode="after")
    def _dates_or_name(self) -> Self:
        if self.crisis and (self.start or self.end):
            raise ValueError("A crisis has its own dates. Give `crisis`, or `start` and `end`.")
        if bool(self.start) != bool(self.end):
            raise ValueError(f"`{'start' if self.end else 'end'}` is required too.")
        if self.start and self.end and self.start >= self.end:
            raise ValueError(f"start ({self.start}) must be before end ({self.end}). Swap or change them.")
        return self


class Percentile(Model):
    """Give `lead` or `portfolio` for one real period, or `down` and `up` for each factor's own move."""

    level: TailPercentile
    """Such as 99: the move that 99% of the periods did not exceed."""
    lookback: Lookback = 1250
    """How many periods are ranked. One ends on each trading day."""
    as_of: EstimationDay = None
    """The day that the last period ends. The default is the scenario's date."""
    lead: FactorId | None = None
    """The factor whose move ranks the periods."""
    direction: Literal["down", "up"] | None = None
    """Which way the lead's move is adverse."""
    portfolio: PortfolioName | None = None
    """The portfolio whose loss ranks the periods."""
    down: Selector | None = None
    """Factors that each take their own fall at the percentile."""
    up: Selector | None = None
    """Factors that each take their own rise at the percentile."""

    @model_validator(mode="after")
    def _one_ranking(self) -> Self:
        if sum(map(bool, (self.lead, self.portfolio, self.down or self.up))) != 1:
            raise ValueError("Give one of: `lead` with its `direction`; `portfolio`; `down` and `up`.")
        if bool(self.lead) != bool(self.direction):
            raise ValueError("`lead` and `direction` (down or up) go together.")
        return self


class HistoricalParams(Window):
    figures: Literal["measured", "reference"] = "measured"
    """For a crisis: moves measured in the history, or its rounded reference values."""
    percentile: Percentile | None = None
    """A move of the scenario's horizon from a look-back window, in place of dates."""
    select: Selector | None = None
    """Shock only these factors. The default is all."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.start or self.crisis) == bool(self.percentile):
            raise ValueError("Give one of: `start` and `end`; `crisis`; `percentile`.")
        if self.select and self.percentile and (self.percentile.down or self.percentile.up):
            raise ValueError("`down` and `up` already say which factors move. Remove `select`.")
        if self.figures == "reference" and not self.crisis:
            raise ValueError("Only a named `crisis` has reference values.")
        return self
