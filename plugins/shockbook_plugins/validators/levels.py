"""Shocks that would take a factor or a driver to a level that cannot be."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.errors import listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.validator import Finding, Validator, Version
from shockbook.market import Floats, Market, Shocks
from shockbook.market.levels import LevelLimits
from shockbook.market.selection import Mask

_RULE = "levels"
_SHOWN = 8
# A level of 0.29 percent is not exactly 29 bp, and a shock of -29 bp must still reach zero.
_ROUNDING = 1e-9


def starting_levels(ids: pd.Index, version: Version, market: Market) -> Floats:
    """A driver's stated level, or else the close at the version's date; in bp for `bp`. NaN if unknown."""
    levels, drivers = np.full(len(ids), np.nan), market.drivers
    if "level" in drivers:
        stated = pd.to_numeric(drivers["level"], errors="coerce").groupby(drivers["id"]).first()
        levels = stated.reindex(ids).to_numpy(dtype=np.float64, copy=True)
    day = version.as_of and market.history.latest(
        version.anchors or ids[~market.relative(ids)], version.as_of
    )
    for at in np.flatnonzero(np.isnan(levels) & ids.isin(list(market.history.ids))):
        if day and (close := market.history.close(ids[at], day)):
            levels[at] = close[1]
    levels *= np.where(market.relative(ids), 1, market.scales(ids))
    return levels


def levels(_: NoParams, version: Version, context: Context) -> Iterator[Finding]:
    """Blocks a price, a volatility or a credit spread at or under zero, at any step, in any tier."""
    market, shocks = context.market, version.shocks
    start, relative = starting_levels(shocks.ids, version, market), shocks.units == "%"
    if (wiped := relative & (shocks.values.min(axis=0) <= -100 + _ROUNDING)).any():
        message = f"A fall of 100% or more leaves a price at or under zero: {_cases(shocks, wiped, -1)}."
        yield Finding(rule=_RULE, level="error", message=f"{message} Make the shock smaller, or override it.")
    if (sunk := relative & (start <= 0)).any():
        message = f"{listing(shocks.ids[sunk])} starts at or under zero, where a relative shock misleads."
        yield Finding(rule=_RULE, level="warning", message=message)
    table = pd.concat([market.factors, market.drivers.drop_duplicates("id").set_index("id")]).reindex(
        shocks.ids
    )
    unknown, blocked = np.zeros(len(table), dtype=bool), np.zeros(len(table), dtype=bool)
    limits = market.settings(LevelLimits).limits
    for name, limit in sorted(limits.items(), key=lambda item: (item[1].finding, item[0])):
        held = limit.select.mask(table) & (shocks.units == limit.unit) & ~blocked
        for sign, bound in ((-1, limit.floor), (1, limit.ceiling)):
            if bound is None:
                continue
            push, room = (sign * shocks.values).max(axis=0), sign * (bound - start)
            towards = held & (push > 0)
            unknown |= towards & np.isnan(start)
            crossed = towards & (push > room + sign * _ROUNDING)
            beyond = room < -sign * _ROUNDING
            what = f"the {display.words(name)} {'floor' if sign < 0 else 'ceiling'} of {bound:g}{limit.unit}"
            if (crossed & ~beyond).any():
                message = f"Shocks reach {what}: {_cases(shocks, crossed & ~beyond, sign, start)}."
                fix = " Make them smaller, or override them." if limit.finding == "error" else ""
                yield Finding(rule=_RULE, level=limit.finding, message=message + fix)
            if (crossed & beyond).any():
                cases = _cases(shocks, crossed & beyond, sign, start)
                message = f"Already past {what}, and shocked further: {cases}."
                yield Finding(rule=_RULE, level="warning", message=message)
            blocked |= crossed
    if unknown.any():
        message = f"With no starting level, {listing(shocks.ids[unknown])} cannot be checked against a limit."
        yield Finding(rule=_RULE, level="info", message=message)


def _cases(shocks: Shocks, which: Mask, sign: int, start: Floats | None = None) -> str:
    """Each id with its furthest shock in this direction, the step of that, and where it starts from."""
    texts = []
    for column in np.flatnonzero(which)[:_SHOWN]:
        row, unit = int(np.argmax(sign * shocks.values[:, column])), shocks.units[column]
        text = f"{shocks.ids[column]} {display.shock(shocks.values[row, column], unit)}"
        text += "" if start is None else f" from {start[column]:g}{unit}"
        texts.append(text + (f" at {shocks.steps[row].time}" if shocks.steps else ""))
    more = int(which.sum()) - len(texts)
    return ", ".join(texts) + (f" and {more:,} more" if more else "")


LEVELS = Validator(name=_RULE, version="1", run=levels, settings=(LevelLimits,))
