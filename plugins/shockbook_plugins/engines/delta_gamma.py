"""P&L from first and second derivatives."""

from functools import partial

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.extension.context import Context
from shockbook.extension.engine import Engine, Priced, Quadratic
from shockbook.market import Floats, Portfolio, Shocks
from shockbook_plugins.engines.horizon import HorizonEffects, with_effects


def delta_gamma(params: HorizonEffects, portfolio: Portfolio, shocks: Shocks, context: Context) -> Priced:
    """delta x + gamma x^2 / 2 for each row or, with a second factor, delta x + gamma x y.

    x and y are in %, bp or pt. On a volatility factor, delta is vega, gamma is volga, and a cross gamma with
    the underlying is vanna.
    """
    return with_effects(params, partial(_second_order, portfolio.table), portfolio, shocks, context)


def linear(params: HorizonEffects, portfolio: Portfolio, shocks: Shocks, context: Context) -> Priced:
    """delta x for each row, with x in %, bp or pt. Golub, step 5: shocks times exposures."""
    table = portfolio.table
    _note_gamma(table, context)

    def instant(moved: Shocks) -> Priced:
        delta = table["delta"].to_numpy() * _moves(moved, table["factor"])
        return Priced(delta, {"delta": delta})

    return with_effects(params, instant, portfolio, shocks, context)


def _second_order(table: pd.DataFrame, shocks: Shocks) -> Priced:
    x, gamma = _moves(shocks, table["factor"]), table["gamma"].to_numpy()
    cross = (table["factor_2"] != "").to_numpy()
    parts = {"delta": table["delta"].to_numpy() * x, "gamma": np.where(cross, 0.0, gamma / 2) * x * x}
    pnl = parts["delta"] + parts["gamma"]
    if cross.any():
        parts["cross_gamma"] = np.zeros_like(x)
        parts["cross_gamma"][:, cross] = gamma[cross] * x[:, cross] * _moves(shocks, table["factor_2"][cross])
        pnl += parts["cross_gamma"]
    return Priced(pnl, parts)


def _moves(shocks: Shocks, ids: pd.Series) -> Floats:
    """A column of shocks for each id, and zero for one that has none."""
    places = shocks.ids.get_indexer(ids)
    if not len(shocks.ids):
        return np.zeros((len(shocks.values), len(ids)))
    moves: Floats = shocks.values[:, places]
    moves[:, places < 0] = 0.0
    return moves


def _note_gamma(table: pd.DataFrame, context: Context) -> None:
    if len(curved := table["position"][table["gamma"] != 0].unique()):
        context.note(f"The linear engine leaves out the gamma of {listing(curved)}.")


def _numbered(table: pd.DataFrame) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray]:
    """The ids, each row's first and second id by number, and which rows are cross gammas."""
    cross = (table["factor_2"] != "").to_numpy()
    codes, ids = pd.factorize(pd.concat([table["factor"], table["factor_2"][cross]]))
    first = codes[: len(table)]
    second = first.copy()
    second[cross] = codes[len(table) :]
    return ids.tolist(), first, second, cross


def exposures(_: HorizonEffects, portfolio: Portfolio, context: Context) -> dict[str, float]:
    ids, first, _second, _cross = _numbered(portfolio.table)
    return dict(zip(ids, np.bincount(first, portfolio.table["delta"], len(ids)).tolist(), strict=True))


def sizes(_: HorizonEffects, portfolio: Portfolio, context: Context) -> dict[str, float]:
    """The sum of |delta| + |gamma| / 2 over the rows. A cross gamma counts in full for both of its ids."""
    table = portfolio.table
    ids, first, second, cross = _numbered(table)
    gamma = table["gamma"].abs().to_numpy()
    gross = np.bincount(first, table["delta"].abs() + gamma * np.where(cross, 1.0, 0.5), len(ids))
    gross += np.bincount(second, gamma * (first != second), len(ids))
    return dict(zip(ids, gross.tolist(), strict=True))


def quadratic(params: HorizonEffects, portfolio: Portfolio, context: Context) -> Quadratic | None:
    return None if params.any_on else _form(portfolio.table)


def linear_form(params: HorizonEffects, portfolio: Portfolio, context: Context) -> Quadratic | None:
    _note_gamma(portfolio.table, context)
    return None if params.any_on else _form(portfolio.table.assign(gamma=0.0))


def _form(table: pd.DataFrame) -> Quadratic:
    from scipy import sparse

    ids, first, second, cross = _numbered(table)
    weights = table["gamma"].to_numpy() * np.where(cross, 1.0, 0.5)
    half = sparse.csr_array((weights, (first, second)), shape=(len(ids),) * 2)
    return Quadratic(tuple(ids), np.bincount(first, table["delta"], len(ids)).astype(float), half + half.T)


_engine = partial(Engine, version="1", params=HorizonEffects, exposures=exposures, sizes=sizes)
DELTA_GAMMA = _engine(name="delta_gamma", run=delta_gamma, quadratic=quadratic)
LINEAR = _engine(name="linear", run=linear, quadratic=linear_form)
