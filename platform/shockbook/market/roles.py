"""The roles that a factor can play. Templates and checks are written against them."""

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.market.shocks import Floats

__all__ = ["ROLES", "turned"]

ROLES = {
    "equity": "A developed market's stock index or sector",
    "em_equity": "An emerging market's stock index",
    "dividend": "Expected dividends",
    "equity_vol": "Implied volatility of equities",
    "equity_skew": "The volatility of low strikes less that of high ones",
    "rates_vol": "Implied volatility of interest rates",
    "fx_vol": "Implied volatility of exchange rates",
    "commodity_vol": "Implied volatility of commodities",
    "correlation": "Implied or realised correlation",
    "safe_rate": "A yield or swap rate of a safe, developed market",
    "inflation": "A break-even or inflation swap rate",
    "ig_spread": "An investment-grade credit spread",
    "hy_spread": "A high-yield credit spread",
    "em_spread": "An emerging market's credit spread",
    "sovereign_spread": "A developed sovereign's spread over the safe rate",
    "senior_spread": "The spread of senior financial debt",
    "sub_spread": "The spread of subordinated financial debt",
    "funding_spread": "Unsecured bank funding over the overnight rate",
    "credit_basis": "Cash bond spreads less CDS spreads",
    "usd": "The value of the dollar",
    "major_fx": "A major currency's value in dollars",
    "haven_fx": "A haven currency's value in dollars, such as the yen's",
    "em_fx": "An emerging currency's value in dollars",
    "commodity_fx": "A commodity exporter's currency's value in dollars",
    "carry_fx": "A high-yielding currency's value in dollars",
    "fx_forward": "The forward points of a currency's value in dollars",
    "oil": "The price of crude oil",
    "gold": "The price of gold",
    "industrial_metal": "The price of copper or the like",
    "agriculture": "The price of a crop",
}
"""Each role, and what rises when it is shocked upward. A firm may use others as well."""


def turned(values: Floats, signs: Floats, table: pd.DataFrame) -> Floats:
    """Shocks as seen from the other side of the quote, in the columns whose sign is -1.

    A relative shock s becomes 1 / (1 + s) - 1 and an additive one -s, so turning twice changes nothing.
    `table` has a row, with its `unit`, for each column.
    """
    inverted = (signs < 0) & np.asarray(table["unit"] == "%", dtype=bool)
    if (wiped := inverted & (np.atleast_2d(values) <= -100).any(axis=0)).any():
        raise BadInput(
            f"{listing(table.index[wiped])} is quoted the other way round, and a fall of 100% or more has "
            "no inverse. Make the shock smaller."
        )
    return np.where(inverted, -100 * values / np.where(inverted, 100 + values, 1), signs * values)
