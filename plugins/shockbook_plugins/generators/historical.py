"""What the market did between two dates."""

from datetime import date
from typing import Self

import numpy as np
from pydantic import model_validator

from shockbook.errors import bad_field, listing
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated, Generator
from shockbook.model import Day, Model


class HistoricalParams(Model):
    start: Day
    """The close that the move is measured from."""
    end: Day

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start >= self.end:
            raise ValueError(f"start ({self.start}) must be before end ({self.end}). Swap or change them.")
        return self


def historical(params: HistoricalParams, context: Context) -> Generated:
    """Every factor's actual move between two dates.

    A `%` factor moves by end / start - 1, and the others by end - start. A date with no close means the
    last close before it, up to 5 weekdays back.
    """
    market = context.market
    ids = market.factors.index
    start, end = (_closes(context, key, getattr(params, key)) for key in ("start", "end"))
    changes = market.changes(ids, start, end)
    unshocked = {}
    for id, first, last, change in zip(ids, start, end, changes, strict=True):
        if np.isnan(first) or np.isnan(last):
            unshocked[id] = f"no history on {params.start if np.isnan(first) else params.end}"
        elif np.isnan(change):
            unshocked[id] = "a level of zero or less has no relative change"
            context.note(f"{id} went from {first:g} to {last:g}, which is no relative change. Override it.")
    known = ~np.isnan(changes)
    return Generated(
        market.shocks(ids[known], changes[known], "historical"),
        details={"start": params.start, "end": params.end},
        unshocked=unshocked,
    )


def _closes(context: Context, key: str, day: date) -> np.typing.NDArray[np.float64]:
    history = context.market.history
    closes = {id: history.close(id, day) for id in context.market.factors.index}
    if not any(closes.values()) or day > (history.last_date or day):
        ends = f"It ends on {history.last_date}" if history.last_date else "None is imported"
        raise bad_field(key, f"There is no history for {day}. {ends}. Change the date, or import history.")
    for used in sorted({close[0] for close in closes.values() if close} - {day}):
        names = listing(id for id, close in closes.items() if close and close[0] == used)
        context.note(f"{day} has no close for {names}: the close of {used} is used.")
    return np.array([close[1] if close else np.nan for close in closes.values()])


HISTORICAL = Generator(name="historical", version="1", params=HistoricalParams, run=historical)
