"""How much of a portfolio has changed."""

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.pricer import Pricer
from shockbook.market import Portfolio
from shockbook.risk.materiality import profile_of


def turnover(old: Portfolio, new: Portfolio, context: Context) -> float:
    """sum |new - old| / sum |old|, over the terms delta_i m_i and gamma_ij m_i m_j / 2.

    m is a standard move, which puts every exposure in money. Both sides take the same m, so only positions
    count, and a switch from one exposure to another counts though the total stays the same.
    """
    was, now = _terms(old, context), _terms(new, context)
    change, base = float(now.sub(was, fill_value=0).abs().sum()), float(was.abs().sum())
    return change / base if base else np.inf if change else 0.0


def _terms(portfolio: Portfolio, context: Context) -> pd.Series:
    profile = profile_of(Pricer(context, portfolio, None, None), context)
    if profile.unknown:
        raise BadInput(f"It holds {listing(profile.unknown)}, which the workspace does not define.")
    ids, moves = np.array(profile.form.ids, dtype=object), np.nan_to_num(profile.moves)
    gamma = profile.form.gamma.tocoo()
    first, second = [*ids, *ids[gamma.row]], [*[""] * len(ids), *ids[gamma.col]]
    money = np.concatenate([profile.form.delta * moves, gamma.data * moves[gamma.row] * moves[gamma.col] / 2])
    return pd.Series(money).groupby([np.array(first, dtype=object), np.array(second, dtype=object)]).sum()
