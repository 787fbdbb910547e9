"""Every factor's move over one window."""

from datetime import date

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated
from shockbook.market import Floats
from shockbook.risk.crises import Crises
from shockbook_plugins.generators.historical.params import Window


def replay_window(
    window: Window, context: Context, ids: pd.Index, *, may_be_empty: bool = False
) -> Generated:
    if window.start and window.end:
        return replay(window.start, window.end, context, ids)
    assert window.crisis is not None
    with within("crisis"):
        crisis = context.market.settings(Crises).named(window.crisis)
    try:
        moves = replay(crisis.start, crisis.end, context, ids)
    except BadInput:
        if not (may_be_empty and context.will_fill):
            other = " A replay with `fill: true` takes the package's reference figures."
            raise bad_field(
                "crisis",
                f"No history covers {window.crisis}, {crisis.start} to {crisis.end}. Import more.{other}",
            ) from None
        none, dates = context.market.shocks([], [], "historical"), {"start": crisis.start, "end": crisis.end}
        moves = Generated(none, details=dates, unshocked=dict.fromkeys(ids, "no history for the crisis"))
    details = {"crisis": window.crisis, "title": crisis.title, **moves.details}
    return Generated(moves.shocks, details=details, unshocked=moves.unshocked)


def replay(start: date, end: date, context: Context, ids: pd.Index) -> Generated:
    """A `%` factor moves by end / start - 1, and the others by end - start.

    A date with no close means the last close before it, up to 5 weekdays back.
    """
    market = context.market
    before, after = _closes(context, ids, "start", start), _closes(context, ids, "end", end)
    if all((market.history.close(id, end) or (start,))[0] <= start for id in ids):
        raise bad_field(
            "end", f"No market has a close after {start} and up to {end}, so nothing moves. Widen the dates."
        )
    changes = market.changes(ids, before, after)
    unshocked = {}
    for id, first, last, change in zip(ids, before, after, changes, strict=True):
        if np.isnan(first) or np.isnan(last):
            unshocked[id] = f"no history on {start if np.isnan(first) else end}"
        elif np.isnan(change):
            unshocked[id] = "a level of zero or less has no relative change"
            context.note(f"{id} went from {first:g} to {last:g}, which is no relative change. Override it.")
    known = ~np.isnan(changes)
    return Generated(
        market.shocks(ids[known], changes[known], "historical"),
        details={"start": start, "end": end},
        unshocked=unshocked,
    )


def _closes(context: Context, ids: pd.Index, key: str, day: date) -> Floats:
    history = context.market.history
    closes = {id: history.close(id, day) for id in ids}
    if not any(closes.values()) or day > (history.last_date or day):
        rows = history.rows(ids)
        span = f"It runs from {rows[0]} to {rows[-1]}" if len(rows) else "None is imported"
        raise bad_field(key, f"There is no history for {day}. {span}. Change the date, or import history.")
    for used in sorted({close[0] for close in closes.values() if close} - {day}):
        names = listing(id for id, close in closes.items() if close and close[0] == used)
        context.note(f"{day} has no close for {names}: the close of {used} is used.")
    return np.array([close[1] if close else np.nan for close in closes.values()])
