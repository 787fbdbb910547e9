"""From a portfolio and its history to the loss of every eligible window."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.pricer import Pricer
from shockbook.market import Dates, Floats
from shockbook_plugins.generators.nagpal.conditions import Condition
from shockbook_plugins.generators.nagpal.params import NagpalParams
from shockbook_plugins.generators.nagpal.windows import quadratic_windows, window_ends

_DAYS_A_YEAR = 365.25
_LONGEST_CLOSURE_DAYS = 14


@dataclass(frozen=True)
class Search:
    rows: Dates
    max_days: int
    losses: Floats
    """By start and lag; NaN where a window is too long, cannot be priced or fails a condition."""
    years: float
    """The length of the history that could be searched."""


def search(params: NagpalParams, pricer: Pricer, context: Context) -> Search:
    history = context.market.history
    rows = _rows(params, pricer, context)
    max_days = params.max_days or round(context.horizon_days * _DAYS_A_YEAR / 252)
    levels = history.levels(pricer.factors, rows)
    ends, eligible = window_ends(rows, max_days)
    searched: Any = ~np.isnan(levels).any(axis=1)
    if not searched.all():
        names = listing(np.array(pricer.factors)[np.isnan(levels).any(axis=0)])
        context.note(
            f"{(~searched).sum():,} days are left out of the search and its length: no history for {names}."
        )
    for column in np.flatnonzero(context.market.relative(pricer.factors) & (levels <= 0).any(axis=0)):
        days = listing(rows[levels[:, column] <= 0], 3)
        context.note(
            f"{pricer.factors[column]} is at or under zero on {days}: no period starts or ends there."
        )
    for index, text in enumerate(params.where):
        with within("where", str(index)):
            met, known = Condition.parse(text).holds(context, rows, ends)
        untestable = searched & ~known.any(axis=1)
        if untestable.any():
            context.note(
                f"{untestable.sum():,} days are left out of the search and its length: {text} is unknown."
            )
        searched &= ~untestable
        eligible &= met
    steps = np.diff(rows).astype(int)
    if (closures := steps > _LONGEST_CLOSURE_DAYS).any():
        context.note(
            f"The gaps in the history after {listing(rows[:-1][closures], 3)} do not count in its length."
        )
    years = steps[searched[1:] & searched[:-1] & ~closures].sum() / _DAYS_A_YEAR
    if years == 0:
        raise BadInput(
            "No two days in a row can be searched. Use daily history, other dates or other conditions."
        )
    return Search(rows, max_days, -window_pnl(pricer, levels, eligible, context), float(years))


def window_pnl(pricer: Pricer, levels: Floats, eligible: NDArray[Any], context: Context) -> Floats:
    """By start and lag. A delta-gamma book takes the closed form, and any other a pass for each lag."""
    market, lags = context.market, eligible.shape[1]
    if (form := pricer.quadratic) is not None:
        pnl = quadratic_windows(form, levels, market.relative(form.ids), market.scales(form.ids), lags)
        return np.where(eligible, pnl, np.nan)
    pnl = np.full(eligible.shape, np.nan)
    for lag in range(1, lags + 1):
        starts = np.flatnonzero(eligible[:, lag - 1])
        pnl[starts, lag - 1] = priced(
            pricer, market.changes(pricer.factors, levels[starts], levels[starts + lag])
        )
    return pnl


def priced(pricer: Pricer, changes: Floats) -> Floats:
    """The P&L of each row, or NaN if any of its changes is missing."""
    whole = ~np.isnan(changes).any(axis=1)
    pnl = np.full(len(changes), np.nan)
    pnl[whole] = pricer.totals(changes[whole])
    return pnl


def _rows(params: NagpalParams, pricer: Pricer, context: Context) -> Dates:
    history, name = context.market.history, pricer.portfolio.name
    if not pricer.factors:
        raise BadInput(f"Nothing in {name} depends on a factor. Define its factors or drivers.")
    if missing := [id for id in pricer.factors if not len(history.series(id).dates)]:
        raise BadInput(f"{name} depends on {listing(missing)}, with no history. Import some, or use a proxy.")
    if unreached := pricer.unreached:
        context.note(
            f"No factor moves these exposures of {name}, so the search leaves them out: {listing(unreached)}."
        )
    start = params.start or max(history.series(id).dates[0] for id in pricer.factors).item()
    end = params.end or context.as_of
    rows = history.rows(pricer.factors, start, end)
    if len(rows) < 2:
        raise bad_field("start", f"{name} has no history from {start} to {end}. Change start or end.")
    for asked, used in ((params.start, rows[0]), (params.end, rows[-1])):
        if asked and asked != used.item():
            context.note(f"{asked} has no close for {name}: {used} is used.")
    return rows
