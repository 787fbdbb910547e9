"""What factors did over every past period of one length, and the percentiles of that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.market import Dates, Floats
from shockbook.market.history import MAX_GAP
from shockbook.risk.sample import unbroken

__all__ = ["Lookback", "Periods", "TailPercentile", "at_percentile", "past_periods"]

FEWEST_PERIODS = 20


def _in_the_tail(percentile: float) -> float:
    if not 50 <= percentile <= 100:
        raise ValueError(
            f"{percentile:g} is not from 50 to 100. Write 99 for a move exceeded one time in a hundred."
        )
    return percentile


TailPercentile = Annotated[
    float,
    BeforeValidator(lambda given: given.strip().removesuffix("%") if isinstance(given, str) else given),
    AfterValidator(_in_the_tail),
]
Lookback = Annotated[int, Field(ge=FEWEST_PERIODS, le=100_000)]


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
    if np.busday_count(rows[-1], last) > MAX_GAP:
        context.note(f"The history of {names} stops on {rows[-1]}, so the periods end there, not on {last}.")
    return Periods(rows[:-days][kept], ends[kept], moves[kept])


def at_percentile(sizes: Floats, percentile: float, context: Context) -> int:
    """Where the smallest size stands that at least `percentile` percent of them do not exceed.

    It is always one that happened: nothing is interpolated. Of equal sizes, the latest is taken.
    """
    rank = math.ceil(round(percentile * len(sizes) / 100, 9))
    if rank == len(sizes) and percentile < 100:
        context.note(
            f"{len(sizes):,} periods are too few to tell percentile {percentile:g} from the largest move, "
            "so the largest is used. Lengthen the look-back."
        )
    return int(np.flatnonzero(sizes == np.sort(sizes)[rank - 1])[-1])
