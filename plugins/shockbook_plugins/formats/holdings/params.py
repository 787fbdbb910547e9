"""The parameters of the two readers of holdings."""

from typing import Annotated, Literal

from pydantic import Field

from shockbook.model import Day, Model
from shockbook.units import FactorId

Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class MappingParams(Model):
    equity_factor: FactorId | None = None
    """What futures follow, and sectors and countries with no factor. The default in USD is SPX."""
    spread_factor: FactorId | None = None
    """What bonds' spreads follow, but for those known as high yield. The default is investment grade."""
    sectors: dict[str, FactorId] = Field(default_factory=dict)
    """The factor that a sector's driver follows."""
    grade: Literal["investment", "high_yield"] | None = None
    """Of bonds with no rating. The default goes by the fund's name and the bonds' yields."""
    funds: dict[str, str] = Field(default_factory=dict)
    """For a ticker: the portfolio to look through, a well-known fund that it is like, `share` or `cash`."""
    scale: Positive = 1
    """Multiplies every amount: 1e-6 gives millions, and your share of the fund gives your part."""


class HoldingsParams(MappingParams):
    duration: str | None = None
    """The column of durations. The default is Duration, which allows for calls, or else Mod. Duration."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The header for a meaning, such as value, weight, quantity, price, name, ticker, sector or country."""
    nav: Positive | None = None
    """The net assets that weights are shares of. `--nav` gives it too."""
    currency: str | None = Field(default=None, pattern="^[A-Za-z]{3}$")
    """The portfolio's currency, if the file does not say. `--currency` gives it too."""
    date: Day | None = None
    """The date of the holdings, if the file does not say."""
    weights: Literal["percent", "fraction"] | None = None
    """Whether a twentieth is written 5 or 0.05."""
    values: Literal["base", "local"] | None = None
    """Whether values are in the portfolio's currency, or each in its holding's."""
    rates: dict[str, Positive] = Field(default_factory=dict)
    """For local values: what one unit of a currency is worth in the portfolio's."""
    skip: tuple[str, ...] = ()
    """Tickers or names of rows that are not holdings, or are worthless. They are listed."""


class NportParams(MappingParams):
    sign: Literal["loss", "gain"] | None = None
    """What a positive risk figure is when rates or spreads rise. The default goes by the holdings."""
