"""A portfolio as engines receive it, and the P&L that an outside pricer returned for one."""

import hashlib
import re
from dataclasses import dataclass, field

import pandas as pd
from pydantic import Field, field_validator

from shockbook import display
from shockbook.market.shocks import Shocks
from shockbook.model import Day, Model

__all__ = ["UNMAPPED", "ExternalPnl", "PortfolioFacts", "fingerprint"]


UNMAPPED = "UNMAPPED"
"""The `factor` of a holding that could not be mapped, whose delta is its value / 100. It lowers coverage."""


class PortfolioFacts(Model):
    """What is known of a portfolio besides its rows."""

    currency: str = ""
    """Of its amounts, such as USD."""
    nav: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    """Its net assets, in the same units as its other amounts."""
    scale: float = Field(default=1.0, gt=0, allow_inf_nan=False)
    """How much currency an amount of 1 stands for: 1e6 if the file is in millions. It changes no figure."""
    benchmark: str = ""
    """Another portfolio, to measure it against."""
    date: Day | None = None
    """The business date of its positions."""

    @field_validator("currency")
    @classmethod
    def _code(cls, given: str) -> str:
        if given and not re.fullmatch("[A-Za-z]{3}", given):
            raise ValueError(f"{given} is not a currency's code. Give three letters, such as USD.")
        return given.upper()

    def money(self, value: float, *, signed: bool = True) -> str:
        """`-$2.49bn`."""
        return display.amount(value * self.scale, self.currency, signed=signed)

    def percent(self, value: float) -> float | None:
        """Of net assets: -8.0 for a loss of 8%."""
        return None if self.nav is None else 100 * value / self.nav


@dataclass(frozen=True, eq=False)
class Portfolio:
    """A named table with a `position` column, and any grouping columns as text.

    A portfolio of `kind` "sensitivities" also has `factor`, `delta`, `gamma` and `factor_2`, which is
    empty text except on a cross-gamma row. `factor` names a factor or a driver.

    One of `kind` "positions" has a row for each position, and every column of the positions file. Rates,
    spreads and volatilities are decimals. `start` and `maturity` are text: an ISO date, or a tenor such as
    `5Y`. A cell left blank is empty text or NaN: defaults are the engine's to choose and to report.
    """

    name: str
    table: pd.DataFrame
    kind: str = "sensitivities"
    facts: PortfolioFacts = field(default_factory=PortfolioFacts)


@dataclass(frozen=True, eq=False)
class ExternalPnl:
    """The P&L that a firm's own pricer returned for one version on one portfolio."""

    table: pd.DataFrame
    """`position`, `time` (empty unless the scenario is a path) and `pnl`."""
    shocks: str
    """The `fingerprint` of the shocks that were priced."""
    outdated: bool
    """Whether the portfolio has been replaced since."""
    origin: str
    """The file, the pricer and who imported it, in words."""


def fingerprint(shocks: Shocks) -> str:
    """SHA-256 of the ids and the exact values. A saved version's shocks give the same one on any machine."""
    ids = "\n".join(shocks.ids).encode()
    return hashlib.sha256(ids + b"\0" + shocks.values.astype("<f8").tobytes()).hexdigest()
