"""Levels through time, and how ragged series are aligned."""

from collections.abc import Iterable, KeysView, Mapping
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from shockbook.market.shocks import Dates, Floats

MAX_GAP = 5
"""A level is carried forward over at most this many rows."""


class Series(NamedTuple):
    """Observations only, oldest first: a missing day is absent. Dates are `datetime64[D]`."""

    dates: Dates
    values: Floats


_NO_SERIES = Series(np.array([], dtype="datetime64[D]"), np.array([]))


class History:
    """Each factor's or driver's levels, as they were quoted."""

    def __init__(self, series: Mapping[str, Series]) -> None:
        self._series = {id: one for id, one in series.items() if len(one.dates)}
        for one in self._series.values():
            one.dates.flags.writeable = one.values.flags.writeable = False

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "History":
        """From a frame with a row for each date and a column for each series. NaN is a missing day."""
        frame = frame.sort_index()
        dates = pd.DatetimeIndex(frame.index).to_numpy().astype("datetime64[D]")
        columns = np.ascontiguousarray(frame.to_numpy(dtype=np.float64).T)
        seen = ~np.isnan(columns)
        return cls(
            {str(id): Series(dates[seen[i]], columns[i][seen[i]]) for i, id in enumerate(frame.columns)}
        )

    @property
    def ids(self) -> KeysView[str]:
        return self._series.keys()

    def series(self, id: str) -> Series:
        """Empty if `id` has no history."""
        return self._series.get(id, _NO_SERIES)

    def until(self, day: date) -> "History":
        """With no level after `day`."""
        if self.last_date is None or self.last_date <= day:
            return self
        last = np.datetime64(day)
        ends = ((id, one, one.dates.searchsorted(last, side="right")) for id, one in self._series.items())
        return History({id: Series(one.dates[:end], one.values[:end]) for id, one, end in ends})

    @cached_property
    def last_date(self) -> date | None:
        return max((one.dates[-1].item() for one in self._series.values()), default=None)

    def latest(self, leading: Iterable[str], day: date) -> date:
        """The day that a calculation on `leading` starts from: `day`, or their own last row.

        A scenario's date defaults to the history's last, which an unrelated series may have moved on.
        """
        if day != self.last_date:
            return day
        leading = list(leading)
        if any(self.close(id, day) for id in leading) or not len(rows := self.rows(leading)):
            return day
        last: date = rows[-1].item()
        return last

    def rows(self, leading: Iterable[str], start: date | None = None, end: date | None = None) -> Dates:
        """The weekdays on which any leading series has a value, up to `end`.

        They begin with the last close on or before `start`, unless that is more than a gap away.
        """
        observed = [one.dates for one in map(self.series, leading) if len(one.dates)]
        if not observed:
            return _NO_SERIES.dates
        first = min(dates[0] for dates in observed)
        seen = np.zeros((max(dates[-1] for dates in observed) - first).astype(int) + 1, dtype=bool)
        for dates in observed:
            seen[(dates - first).view(np.int64)] = True
        rows: Dates = first + np.flatnonzero(seen)
        rows = rows[np.is_busday(rows)]
        if end is not None:
            rows = rows[rows <= np.datetime64(end)]
        if start is not None:
            earlier = int(np.searchsorted(rows, np.datetime64(start), side="right"))
            near = earlier > 0 and _weekdays_after(rows[earlier - 1], np.datetime64(start)) <= MAX_GAP
            rows = rows[earlier - 1 if near else earlier :]
        return rows

    def levels(self, ids: Iterable[str], rows: Dates) -> Floats:
        """Levels on consecutive `rows`, one column an id: carried over short gaps, and NaN past them."""
        ids = ids.tolist() if isinstance(ids, pd.Index) else list(ids)
        rows = rows.astype("datetime64[D]", copy=False)
        levels, wanted = np.empty((len(ids), len(rows))), rows.tobytes()
        for column, (dates, values) in zip(levels, map(self.series, ids), strict=True):
            if not len(dates) or not len(rows):
                column[:] = np.nan
                continue
            first = dates.searchsorted(rows[0])
            if dates[first : first + len(rows)].tobytes() == wanted:
                column[:] = values[first : first + len(rows)]
                continue
            last = np.searchsorted(dates, rows, side="right") - 1
            age = np.arange(1, len(rows) + 1) - np.searchsorted(rows, dates[last], side="right")
            if last[0] >= 0 and dates[last[0]] < rows[0]:
                age[last == last[0]] += max(_weekdays_after(dates[last[0]], rows[0]) - 1, 0)
            usable = (last >= 0) & (age <= MAX_GAP)
            column[:] = np.where(usable, values[last], np.nan)
        return levels.T

    def close(self, id: str, day: date) -> tuple[date, float] | None:
        """The last weekday close on or before `day`, with its date. None if that is more than a gap away."""
        dates, values = self.series(id)
        last = int(np.searchsorted(dates, np.datetime64(day), side="right")) - 1
        if last < 0 or _weekdays_after(dates[last], np.datetime64(day)) > MAX_GAP:
            return None
        # A weekend value stands in only where no weekday close is near.
        for index in range(last, max(last - 3, -1), -1):
            if np.is_busday(dates[index]) and _weekdays_after(dates[index], np.datetime64(day)) <= MAX_GAP:
                last = index
                break
        return dates[last].item(), float(values[last])


def _weekdays_after(earlier: np.datetime64, later: np.datetime64) -> int:
    return int(np.busday_count(earlier + 1, later + 1))
