"""Named windows of past market stress."""

from datetime import date
from typing import ClassVar, Self

from pydantic import Field, model_validator

from shockbook.errors import BadInput, suggestion
from shockbook.model import Day, Identifier, Model, Settings
from shockbook.units import Shock

__all__ = ["REFERENCE_MARKETS", "Crises", "Crisis"]

REFERENCE_MARKETS = {
    "equity": "S&P 500",
    "safe_rate": "10-year Treasury yield",
    "hy_spread": "CDX.HY",
    "equity_vol": "VIX",
    "major_fx": "EUR/USD",
    "oil": "WTI",
}
"""The market that each role's built-in reference value was quoted for."""


class Crisis(Model):
    start: Day
    """The close that the move is measured from."""
    end: Day
    """The close that it is measured to."""
    title: str = ""
    """What happened."""
    reference: dict[str, Shock] = Field(default_factory=dict)
    """Rounded moves by factor role, as commonly quoted. They are not measured over these dates."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start >= self.end:
            raise ValueError(f"start ({self.start}) must be before end ({self.end}). Swap or change them.")
        return self


# The reference values are the Methodology's Appendix A, in the order of REFERENCE_MARKETS.
_BUILT_IN = (
    ("black-monday", "1987-10-16", "1987-10-19", "The crash of October 1987", ""),
    ("bonds-1994", "1994-01-31", "1994-11-07", "The bond rout of 1994", ""),
    ("russia-1998", "1998-08-01", "1998-09-30", "Russia's default, LTCM and emerging-market contagion", ""),
    ("dotcom", "2000-09-01", "2002-10-09", "The dot-com bear market", ""),
    ("september-11", "2001-09-10", "2001-09-21", "The attacks of 11 September 2001", ""),
    ("credit-2007", "2007-07-01", "2008-06-01", "The subprime credit crisis, before Lehman", ""),
    ("bear-2008", "2007-10-09", "2009-03-09", "The financial crisis, from peak to trough", ""),
    ("lehman", "2008-09-15", "2008-10-15", "The month after Lehman failed", ""),
    ("gfc", "2008-08-29", "2008-11-20", "Global financial crisis", "-40% -100bp +800bp +50pt -10% -55%"),
    ("flash-crash", "2010-05-05", "2010-05-06", "Flash crash", "-9% -15bp +40bp +20pt -2% -3%"),
    ("euro-2011", "2011-07-07", "2011-09-22", "Euro debt crisis", "-17% -80bp +250bp +25pt -8% -15%"),
    ("us-downgrade", "2011-07-21", "2011-09-20", "The US loses its AAA rating", ""),
    ("taper-2013", "2013-05-21", "2013-06-24", "Taper tantrum", ""),
    ("china-crash", "2015-06-12", "2015-08-26", "China's stock market crashes", ""),
    ("china-2015", "2015-08-10", "2015-09-28", "China's devaluation", "-12% -30bp +100bp +20pt +1% -20%"),
    ("brexit", "2016-06-23", "2016-06-27", "The UK votes to leave the EU", ""),
    ("volatility-2018", "2018-01-26", "2018-02-08", "Short-volatility funds collapse", ""),
    ("covid", "2020-02-20", "2020-03-23", "Covid crash", "-34% -100bp +550bp +65pt +2% -65%"),
    ("year-2022", "2021-12-31", "2022-12-30", "The whole of 2022: shares and bonds fall together", ""),
    ("rates-2022", "2022-09-22", "2022-10-22", "Rate shock of 2022", "-15% +80bp +120bp +15pt -6% -10%"),
    ("svb", "2023-03-08", "2023-03-15", "Silicon Valley Bank fails", "-5% -50bp +60bp +10pt +2% -10%"),
)


def _built_in() -> dict[str, Crisis]:
    return {
        name: Crisis(
            start=date.fromisoformat(start),
            end=date.fromisoformat(end),
            title=title,
            reference=dict(zip(REFERENCE_MARKETS, map(Shock.parse, figures.split()), strict=False)),
        )
        for name, start, end, title, figures in _BUILT_IN
    }


class Crises(Settings):
    """The named crisis windows that scenarios replay and are measured against."""

    key: ClassVar[str] = "crises"

    windows: dict[Identifier, Crisis] = Field(default_factory=_built_in)
    """Each crisis by name."""

    def named(self, name: str) -> Crisis:
        if name not in self.windows:
            raise BadInput(f"There is no crisis named {name}. {suggestion(name, self.windows)}")
        return self.windows[name]
