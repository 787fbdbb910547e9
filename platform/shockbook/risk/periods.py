"""What factors did over every past period of one length, and the percentiles of that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.market import Dates, Floats
from shockbook.risk.sample import unbroken

FEWEST_PERIODS = 20


@dataclass(frozen=True, eq=False)
class Periods:
    """Overlapping periods, oldest first."""

    starts: Dates
    ends: Dates
    moves: Floats
    """A row for each period and a column for each factor, in the factor's unit."""


def past_periods(
    context: Context,
    ids: Sequence[str],
    days: int,
    as_of: date | None = None,
    *,
    lookback: int | None = None,
    since: date | None = None,
) -> Periods:
    """The periods of `days` rows that end on each of the last `lookback` rows, or that start from `since`.

    Nothing after `as_of` (default: the scenario's date) is read. A period is left out, with a note,
    unless every one of `ids` has a move over it.
    """
    market, last = context.market, as_of or context.as_of
    market.require_factors(ids)
    rows = market.history.rows(ids, end=last)
    if since is not None:
        rows = rows[rows >= np.datetime64(since)]
    if lookback is not None:
        rows = rows[-(lookback + days) :]
    levels = market.history.levels(ids, rows)
    moves = market.changes(ids, levels[:-days], levels[days:])
    lacking, whole = np.isnan(moves), unbroken(rows, days)[: len(moves)]
    kept = whole & ~lacking.any(axis=1)
    if kept.sum() < FEWEST_PERIODS:
        short = np.array(ids)[(~lacking).sum(axis=0) < FEWEST_PERIODS]
        raise BadInput(
            f"The history of {listing(short if len(short) else ids)} gives {kept.sum()} periods of {days} "
            f"days up to {last}, and {FEWEST_PERIODS} are needed. Import more, or change the dates."
        )
    names, ends = listing(ids), rows[days:]
    if not kept.all():
        context.note(
            f"{(~kept).sum():,} periods are left out, the last ending on {ends[~kept][-1]}: "
            f"{listing(np.array(ids)[lacking.any(axis=0)]) or names} has a gap in its history there, "
            "or a level of zero or less."
        )
    if lookback is not None and len(moves) < lookback:
        context.note(f"The history of {names} has {len(moves):,} of the look-back's {lookback:,} periods.")
    if market.history.close(ids[0], last) is None and rows[-1] < np.datetime64(last):
        context.note(f"The history of {names} stops on {rows[-1]}, so the periods end there, not on {last}.")
    return Periods(rows[:-days][kept], ends[kept], moves[kept])


def at_percentile(sizes: Floats, percentile: float, context: Context) -> int:
    """Where the smallest size stands that at least `percentile` percent of them do not exceed.

    It is always one that happened: nothing is interpolated. Of equal sizes, the latest is taken.
    """
    rank = math.ceil(round(percentile * len(sizes) / 100, 9))
    if rank == len(sizes):
        context.note(
            f"{len(sizes):,} periods are too few to tell percentile {percentile:g} from the largest move, "
            "so the largest is used. Lengthen the look-back."
        )
    return int(np.flatnonzero(sizes == np.sort(sizes)[rank - 1])[-1])
