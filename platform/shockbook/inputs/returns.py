"""Levels from returns or changes."""

import numpy as np

from shockbook.errors import BadInput
from shockbook.files.options import unsettled
from shockbook.market.history import MAX_GAP, Series

RETURNS = ("percent", "fraction", "log")
BASE = 100.0


def levels_from(id: str, moves: Series, kind: str, stored: Series) -> tuple[Series, str]:
    """The levels, and a sentence on where they start.

    Each move runs from the row before it, and the first from the weekday before. The levels continue those
    that are stored; with none, an index starts at 100.
    """
    dates, values = moves
    if (coded := np.isin(values, (-99.99, -999.0))).any():
        raise unsettled(
            "missing",
            f"{id} is {values[coded][0]:g} on {dates[coded][0]}. If that is no value, pass it to --missing.",
        )
    growth = {"percent": 1 + values / 100, "fraction": 1 + values}.get(kind)
    if growth is not None and (growth <= 0).any():
        raise unsettled("values", f"{id} loses 100% or more on {dates[growth <= 0][0]}. Check --values.")
    start = np.busday_offset(dates[0] - _usual_step(dates), 0, roll="backward")
    before = int(np.searchsorted(stored.dates, dates[0])) - 1
    if before >= 0 and np.busday_count(stored.dates[before], start) <= MAX_GAP:
        start = stored.dates[before]
    dates = np.concatenate([[start], dates])
    with np.errstate(over="ignore"):
        sums = np.cumsum([0.0, *values])
        path = np.cumprod([1.0, *growth]) if growth is not None else np.exp(sums) if kind == "log" else sums
    if not np.isfinite(path).all() or (kind != "changes" and not path.all()):
        raise unsettled("values", f"The returns of {id} compound beyond any number. Check --values.")
    _, here, there = np.intersect1d(dates, stored.dates, assume_unique=True, return_indices=True)
    if not len(here):
        if len(stored.dates) or kind == "changes":
            raise BadInput(
                f"The moves of {id} need a level to start from. Import its level on {start} first."
            )
        return Series(dates, BASE * path), f"an index that starts at {BASE:g}"
    level, anchor = stored.values[there[0]], path[here[0]]
    levels = path - anchor + level if kind == "changes" else path / anchor * level
    # Compounding from another start differs in the last digits, which is no revision.
    same = np.isclose(levels[here], stored.values[there], rtol=1e-10, atol=1e-12)
    levels[here[same]] = stored.values[there[same]]
    if not same[-1] and stored.dates[-1] > dates[-1]:
        raise BadInput(
            f"These moves revise {id} up to {dates[-1]}, but its stored levels run on to {stored.dates[-1]} "
            "and would then jump. Import moves up to that date."
        )
    return Series(dates, levels), "levels that continue the stored ones"


def _usual_step(dates: np.ndarray) -> np.timedelta64:
    days = int(np.median(np.diff(dates).astype(int))) if len(dates) > 1 else 1
    return np.timedelta64(days if days > 4 else 1, "D")
