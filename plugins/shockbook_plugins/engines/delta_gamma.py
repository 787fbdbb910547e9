"""P&L from first and second derivatives."""

import numpy as np
import pandas as pd

from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.engine import Engine, Priced, Quadratic
from shockbook.market import Portfolio, Shocks


def delta_gamma(_: NoParams, portfolio: Portfolio, shocks: Shocks, context: Context) -> Priced:
    """delta x + gamma x^2 / 2 for each row or, with a second factor, delta x + gamma x y."""
    table = portfolio.table
    # An id with no shock has place -1, which is the column of zeros.
    moves = np.hstack([shocks.values, np.zeros((len(shocks.values), 1))])
    x, y = (moves[:, shocks.ids.get_indexer(table[column])] for column in ("factor", "factor_2"))
    delta = table["delta"].to_numpy() * x
    gamma = table["gamma"].to_numpy() * x * np.where(table["factor_2"] == "", x / 2, y)
    return Priced(delta + gamma, {"delta": delta, "gamma": gamma})


def exposures(_: NoParams, portfolio: Portfolio, context: Context) -> dict[str, float]:
    table = portfolio.table
    seconds = table["factor_2"][table["factor_2"] != ""]
    return dict.fromkeys(seconds, 0.0) | dict(table.groupby("factor", sort=False)["delta"].sum().to_dict())


def quadratic(_: NoParams, portfolio: Portfolio, context: Context) -> Quadratic:
    from scipy import sparse

    table = portfolio.table
    cross = (table["factor_2"] != "").to_numpy()
    codes, ids = pd.factorize(pd.concat([table["factor"], table["factor_2"].where(cross, table["factor"])]))
    first, second = codes.reshape(2, -1)
    half = sparse.csr_array(
        (table["gamma"] * np.where(cross, 1.0, 0.5), (first, second)), shape=(len(ids),) * 2
    )
    return Quadratic(tuple(ids), np.bincount(first, table["delta"], len(ids)).astype(float), half + half.T)


DELTA_GAMMA = Engine(
    name="delta_gamma", version="1", run=delta_gamma, exposures=exposures, quadratic=quadratic
)
