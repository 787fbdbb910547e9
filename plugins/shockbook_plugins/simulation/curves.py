"""Where a curve's or surface's points lie."""

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.market import Floats, Market
from shockbook.market.selection import years_of


def tenors(market: Market, ids: pd.Index) -> Floats:
    """Each point's tenor in years."""
    years = years_of(market.factors.loc[ids, "tenor"])
    if np.isnan(years).any():
        raise BadInput(
            f"This needs a tenor, such as 10Y, in the factor file: {listing(ids[np.isnan(years)])}."
        )
    return years


def along_curve(market: Market, ids: pd.Index) -> tuple[pd.Index, Floats]:
    """The points of one curve and their tenors, shortest first."""
    years = tenors(market, ids)
    if (repeated := pd.Index(years).duplicated(keep=False)).any():
        raise BadInput(
            f"{listing(ids[repeated])} share tenors, so they are not one curve. "
            "Divide the block with `split_by`, such as `split_by: currency`."
        )
    require_same_quotes(market, ids)
    order = np.argsort(years)
    return ids[order], years[order]


def require_same_quotes(market: Market, ids: pd.Index) -> None:
    if len(market.factors.loc[ids, ["unit", "quoted"]].drop_duplicates()) > 1:
        raise BadInput(f"{listing(ids)} are not all quoted alike, so they are not one curve or surface.")
