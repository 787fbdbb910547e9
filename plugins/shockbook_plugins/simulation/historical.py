"""Codependence from history itself: all factors take the same past day together."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from shockbook.errors import bad_field
from shockbook.extension.context import Context
from shockbook.extension.simulation import Codependence, Joint, LeftOut, Modelled, Period, leave_out
from shockbook.market import Floats
from shockbook.units import Horizon


class HistoricalParams(Period):
    window: Horizon | None = "1Y"
    """The length of the data, in place of `start`."""
    method: Literal["bootstrap", "block_bootstrap", "disjoint", "rolling"] = "bootstrap"
    """Days drawn with replacement, singly or in runs; or each window in turn, apart or overlapping."""
    block: int = Field(default=5, ge=1)
    """The days in a run of the block bootstrap."""


@dataclass(frozen=True, eq=False)
class _Bootstrap:
    pool: Floats
    steps: int
    block: int

    def __call__(self, normals: Floats, first: int) -> Floats:
        from scipy.special import ndtr

        size = len(self.pool)
        starts = np.minimum((ndtr(normals) * size).astype(np.int64), size - 1)
        # A run that passes the end goes on from the start, so that every day is equally likely.
        days = (starts[:, :, None] + np.arange(self.block)).reshape(len(starts), -1) % size
        moves: Floats = self.pool[days[:, : self.steps]]
        return moves


@dataclass(frozen=True, eq=False)
class _Windows:
    pool: Floats
    steps: int
    starts: NDArray[np.int64]

    def __call__(self, normals: Floats, first: int) -> Floats:
        moves: Floats = self.pool[self.starts[first : first + len(normals), None] + np.arange(self.steps)]
        return moves


def _why_not(days: pd.DatetimeIndex) -> str:
    return (
        f"it lacks a usable change on {len(days):,} of the period's days, from {days[0].date()} to "
        f"{days[-1].date()}: a level is missing, or is zero or less under a relative model. Change the "
        "period or the model, or give its block `preprocess: [negative_values, interpolate]`"
    )


def historical(params: HistoricalParams, modelled: Modelled, context: Context) -> Joint:
    """Past days, taken for all factors together: bootstrapped, or window by window."""
    sample = modelled.residuals
    table = sample.table.iloc[sample.rows(params, context)]
    pool, steps = np.ascontiguousarray(table.to_numpy()[1:]), len(sample.days)
    leave_out(table.columns, np.full(pool.shape[1], not len(pool)), "the period holds no change")
    lacking, days = np.isnan(pool), table.index[1:]
    if len(faulty := np.flatnonzero(lacking.any(axis=0))):
        raise LeftOut({table.columns[at]: _why_not(days[lacking[:, at]]) for at in faulty})
    details = {"start": table.index[0].date(), "end": table.index[-1].date(), "days": len(pool)}
    if params.method in ("bootstrap", "block_bootstrap"):
        block = params.block if params.method == "block_bootstrap" else 1
        if block > len(pool):
            raise bad_field("block", f"A run of {block} days is longer than the period's {len(pool)}.")
        return Joint(-(-steps // block), _Bootstrap(pool, steps, block), details)
    stride = steps if params.method == "disjoint" else 1
    # From the end, so that any days left over are the oldest.
    starts = np.arange(len(pool) - steps, -1, -stride)[::-1]
    if len(starts) < 2:
        raise bad_field(
            "method",
            f"The period's {len(pool)} days hold fewer than two windows of {steps}. "
            "Lengthen it, or bootstrap.",
        )
    details["first_window"] = table.index[starts[0]].date()
    return Joint(0, _Windows(pool, steps, starts), details, draws=len(starts), overlap=steps - stride)


HISTORICAL = Codependence(
    name="historical", version="1", params=HistoricalParams, run=historical, historical=True
)
