"""Tenors, payment schedules and day counts, for many positions at once. No date is moved off a holiday."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shockbook.market import Dates, Floats

Ints = NDArray[np.intp]


def add_months(dates: Any, months: Any) -> Dates:
    """The same day of the month, or the month's last if it is shorter."""
    month = dates.astype("datetime64[M]")
    target = month + months
    moved: Dates = np.minimum(
        target.astype("datetime64[D]") + (dates - month), (target + 1).astype("datetime64[D]") - 1
    )
    return moved


def tenor_parts(tenor: str) -> tuple[int, int] | None:
    """Whole months and calendar days, one of them zero. None if this is no tenor."""
    match = re.fullmatch(r"([0-9]{1,5}(?:\.[0-9]+)?) *([DWMY])", "1D" if tenor in ("ON", "O/N") else tenor)
    if match is None:
        return None
    count = float(match[1]) * {"D": 1, "W": 7, "M": 1, "Y": 12}[match[2]]
    if match[2] in "DW":
        return 0, round(count)
    return (int(count), 0) if count.is_integer() else (0, round(count * 365 / 12))


def dates_of(cells: NDArray[Any], today: np.datetime64) -> Dates:
    """ISO dates as they are, tenors counted from today, and NaT for an empty cell."""
    texts, places = np.unique(cells.astype(str), return_inverse=True)
    parts = ((text, tenor_parts(text)) for text in texts.tolist())
    dates = [text if part is None else str(add_months(today, part[0]) + part[1]) for text, part in parts]
    return np.array(dates, dtype="datetime64[D]")[places]


def days(start: Any, end: Any) -> Ints:
    count: Ints = (end - start).astype(np.intp)
    return count


@dataclass(frozen=True)
class Periods:
    """The accrual periods that end after today, by position and then in order of time."""

    owner: Ints
    start: Dates
    end: Dates
    months: Ints
    """The length of a regular period."""
    short: NDArray[np.bool_]
    """Whether the position's start date cuts the period short."""
    first: Ints
    """The place of each position's first period."""

    def fractions(self, day_count: NDArray[Any], until: Dates | None = None) -> Floats:
        """Each period's years, under its position's day count, up to its end or to `until`.

        30/360 is the bond basis, and act/act is the ICMA rule: days over the days of a regular period.
        """
        until = self.end if until is None else until
        actual = days(self.start, until)
        regular = days(self.start, self.end)
        regular[self.short] = days(
            add_months(self.end[self.short], -self.months[self.short]), self.end[self.short]
        )
        return np.select(
            [(day_count == name)[self.owner] for name in ("act/360", "act/365", "act/act")],
            [actual / 360, actual / 365, actual / regular * self.months / 12],
            _days_30_360(self.start, until) / 360,
        )


def periods(today: np.datetime64, start: Dates, maturity: Dates, frequency: Floats) -> Periods:
    """Periods counted back from each maturity. A `start` (NaT for none) cuts the first one short.

    Every maturity must be after today and after its start.
    """
    step = (12 // frequency).astype(np.intp)
    after = np.fmax(start, today)
    counts = days(after.astype("datetime64[M]"), maturity.astype("datetime64[M]")) // step
    counts += add_months(maturity, -counts * step) > after
    owner = np.repeat(np.arange(len(maturity)), counts)
    ends = np.cumsum(counts)
    back = ends[owner] - 1 - np.arange(len(owner))
    end = add_months(maturity[owner], -back * step[owner])
    first = ends - counts
    begin = np.roll(end, 1)
    begin[first] = add_months(maturity, -counts * step)
    short = start[owner] > begin
    return Periods(owner, np.where(short, start[owner], begin), end, step[owner], short, first)


def _days_30_360(start: Dates, end: Dates) -> Ints:
    months = [dates.astype("datetime64[M]") for dates in (start, end)]
    first = np.minimum(days(months[0], start) + 1, 30)
    last = days(months[1], end) + 1
    count: Ints = 30 * days(*months) + np.where(first == 30, np.minimum(last, 30), last) - first
    return count
