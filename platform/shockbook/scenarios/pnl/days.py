"""What pricing a version on another day adds: floors under that day's levels, and word of stale inputs."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import date, timedelta
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.components.context import Context
from shockbook.components.pricer import Pricer
from shockbook.errors import listing
from shockbook.market import Market, Portfolio
from shockbook.market.levels import LevelLimits
from shockbook.scenarios.version import Version

_ROUNDING = 1e-9
# A market that was opened on a day is of that day alone, and many versions may be priced on it.
_rooms: WeakKeyDictionary[Market, pd.DataFrame] = WeakKeyDictionary()


def staleness(context: Context, portfolio: Portfolio, ids: Collection[str]) -> list[str]:
    """A sentence if the book, and one if the levels of any of `ids`, are from before the context's day.

    On a weekend, Friday's are fresh. A book with no date and an id with no history are not stale.
    """
    if context.on is None:
        return []
    due = context.on - timedelta(days=max(context.on.weekday() - 4, 0))
    history, said, old = context.market.history, [], defaultdict(list)
    if (dated := portfolio.facts.date) and dated < due:
        age = display.count(int(np.busday_count(dated, due)) or 1, "weekday")
        said.append(f"Stale positions: {portfolio.name}'s book is of {dated}, {age} before {context.on}.")
    for id in ids:
        if len(dates := history.series(id).dates) and (last := dates[-1].item()) < due:
            old[last].append(id)
    if old:
        ends = [f"{listing(old[last])} on {last}" for last in sorted(old)]
        more = f"; and others up to {max(old)}" * (len(ends) > 3)
        said.append(f"Stale levels on {context.on}: the last are of {'; '.join(ends[:3])}{more}.")
    return said


def floored(version: Version, pricer: Pricer, context: Context) -> tuple[Version, list[str]]:
    """The version with no shock that the day's level has no room for, and a sentence on each that was cut.

    Only what the book is exposed to is cut. Outside a day's pricing, it is the version as it is.
    """
    # An outside pricer's P&L is found by the shocks that it was sent.
    if context.on is None or pricer.engine.component.name == "external":
        return version, []
    shocks = version.shocks
    held = np.flatnonzero(shocks.ids.isin(list(pricer.exposures)))
    relative = shocks.units[held] == "%"
    low, high = np.where(relative, -100.0, -np.inf), np.full(len(held), np.inf)
    if not relative.all():
        room = _room(context.market, context.on).reindex(shocks.ids[held])
        low, high = np.fmax(low, room["low"].to_numpy()), np.fmin(high, room["high"].to_numpy())
    given = shocks.values[:, held]
    past = np.abs(given - given.clip(low, high))
    if not (cut := np.flatnonzero((past > _ROUNDING).any(axis=0))).size:
        return version, []
    values, said = shocks.values.copy(), []
    values[:, held[cut]] = given[:, cut].clip(low[cut], high[cut])
    for row, column in zip(past.argmax(axis=0)[cut], held[cut], strict=True):
        was, now = (display.shock(one[row, column], shocks.units[column]) for one in (shocks.values, values))
        said.append(f"{shocks.ids[column]} {was} to {now}")
    flag = f"Floored, since the level on {context.on} has no room for more: {listing(said, 20)}."
    return replace(version, shocks=shocks.with_values(values)), [flag]


def _room(market: Market, day: date) -> pd.DataFrame:
    """The `low`est and `high`est possible shock of each id in bp or pt. NaN where there is no bound."""
    if market not in _rooms:
        table = pd.concat([market.factors, market.drivers.drop_duplicates("id").set_index("id")])
        table = table[table["unit"] != "%"]
        start = pd.to_numeric(table.reindex(columns=["level"])["level"], errors="coerce").to_numpy(
            float, copy=True
        )
        for at in np.flatnonzero(table.index.isin(list(market.history.ids))):
            if close := market.history.close(table.index[at], day):
                start[at] = close[1]
        start *= market.scales(table.index)
        low, high = np.full((2, len(table)), np.nan)
        for limit in market.settings(LevelLimits).limits.values():
            # A warning marks a level as unusual, not as impossible. Nor is one that the day has reached.
            held = (
                limit.select.mask(table)
                & (table["unit"] == limit.unit).to_numpy()
                & (limit.finding == "error")
            )
            if limit.floor is not None:
                low = np.fmax(low, np.where(held & (start >= limit.floor), limit.floor - start, np.nan))
            if limit.ceiling is not None:
                high = np.fmin(high, np.where(held & (start <= limit.ceiling), limit.ceiling - start, np.nan))
        _rooms[market] = pd.DataFrame({"low": low, "high": high}, index=table.index)
    return _rooms[market]
