"""The search for non-overlapping stress periods, and the choice of a threshold."""

import math
from typing import NamedTuple

import numpy as np

from shockbook.market import Floats

USUAL_COUNT = 20
"""The middle of the 10 to 30 periods that the paper advises."""


class Period(NamedTuple):
    start: int
    end: int
    loss: float


def stress_periods(losses: Floats) -> list[Period]:
    """The worst window, then the worst that shares no date with it, and so on while there is a loss.

    `losses[start, lag - 1]` is NaN where a window is not eligible. Ties go to the earlier, then the shorter.
    A threshold only cuts this list short, so one search serves every threshold.
    """
    # Rounded to 12 digits, so that machines agree on which of two equal windows comes first.
    size = np.nanmax(np.abs(losses), initial=0.0) or 1.0
    left = np.nan_to_num(np.round(losses / size, 12), nan=0.0)
    lags = losses.shape[1]
    worst = left.max(axis=1)
    periods = []
    while worst[start := int(worst.argmax())] > 0:
        end = start + 1 + int(left[start].argmax())
        periods.append(Period(start, end, float(losses[start, end - start - 1])))
        first = max(start - lags, 0)
        reaches = np.arange(first, start)[:, None] + np.arange(1, lags + 1) >= start
        left[first:start][reaches] = 0.0
        left[start : end + 1] = 0.0
        worst[first : end + 1] = left[first : end + 1].max(axis=1)
    return periods


def automatic_threshold(losses: Floats) -> float:
    """The roundest loss that leaves 20 periods, or else as near to 20 as the losses (worst first) allow."""
    edges = np.append(losses, 0.0)
    counts = np.flatnonzero(edges[:-1] > edges[1:] * (1 + 1e-9)) + 1
    count = counts[np.abs(counts - USUAL_COUNT).argmin()]
    above, below = float(edges[count - 1]), float(edges[count])
    middle = (above + below) / 2
    candidates = (round(middle, digits - math.floor(math.log10(middle))) for digits in range(15))
    return next(threshold for threshold in candidates if below < threshold < above)
