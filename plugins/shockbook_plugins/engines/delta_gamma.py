"""P&L from first and second derivatives."""

from functools import partial

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.extension.context import Context
from shockbook.extension.engine import Engine, Priced, Quadratic
from shockbook.market import Floats, Portfolio, Shocks
from shockbook.market.lookup import places_of
from shockbook_plugins.engines.horizon import HorizonEffects, with_effects

_CELLS_PER_BLOCK = 32_768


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
        delta = table["delta"].to_numpy() * _moves(moved, places_of(table["factor"], moved.ids)).T
        return Priced(delta, {"delta": delta})

    return with_effects(params, instant, portfolio, shocks, context)


def _second_order(table: pd.DataFrame, shocks: Shocks) -> Priced:
    cross, gamma = (table["factor_2"] != "").to_numpy(), table["gamma"].to_numpy()
    delta, half = table["delta"].to_numpy()[:, None], np.where(cross, 0.0, gamma / 2)[:, None]
    places = places_of(table["factor"], shocks.ids)
    first, second, pnl = np.empty((3, len(table), len(shocks.values)))
    # In blocks that stay in the processor's cache, as the time goes on memory and not on arithmetic.
    size = max(1, _CELLS_PER_BLOCK // max(len(shocks.values), 1))
    for rows in (slice(start, start + size) for start in range(0, len(table), size)):
        x = _moves(shocks, places[rows])
        np.multiply(delta[rows], x, out=first[rows])
        np.multiply(half[rows], np.square(x, out=x), out=second[rows])
        np.add(first[rows], second[rows], out=pnl[rows])
    parts = {"delta": first.T, "gamma": second.T}
    if cross.any():
        y = _moves(shocks, places_of(table["factor_2"][cross], shocks.ids))
        third = np.zeros(pnl.shape)
        third[cross] = gamma[cross, None] * _moves(shocks, places[cross]) * y
        pnl += third
        parts["cross_gamma"] = third.T
    return Priced(pnl.T, parts)


def _moves(shocks: Shocks, places: np.ndarray) -> Floats:
    """A row of shocks for each place among the ids, and zeros for -1, which has none."""
    if not len(shocks.ids):
        return np.zeros((len(places), len(shocks.values)))
    moves: Floats = shocks.values.T[places]
    moves[places < 0] = 0.0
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
