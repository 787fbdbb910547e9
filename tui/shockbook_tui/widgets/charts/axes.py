"""Ticks that fit the room."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shockbook.display import plain

_EPOCH = date(1970, 1, 1)


def is_dated(values: Any) -> bool:
    return np.asarray(values).dtype.kind in "MOU"


def positions(values: Any) -> NDArray[np.float64]:
    """Numbers as they are, and dates as days since 1970."""
    array = np.atleast_1d(np.asarray(values))
    return (array.astype("datetime64[D]").astype(np.int64) if is_dated(array) else array).astype(np.float64)


@dataclass
class Axis:
    most: int
    """How many ticks there is room for."""
    unit: str = ""
    dated: bool = False
    names: Mapping[float, str] | None = None

    def ticks(self, low: float, high: float) -> dict[float, str]:
        """Each place to mark, with its label."""
        places = [place for place in self._places(low, high) if low <= place <= high]
        return dict(zip(places, map(plain, self._labels(places)), strict=True))

    def _places(self, low: float, high: float) -> list[float]:
        most = max(self.most, 2)
        if self.names:
            named = sorted(self.names)
            kept = named[:1]
            for place in named[1:]:
                if place - kept[-1] >= (high - low) / most:
                    kept.append(place)
            return kept
        if self.dated and high - low > 92:
            months = (high - low) / 30.4 / most
            step = next((one for one in (1, 2, 3, 6, 12, 24, 60, 120) if one >= months), 600)
            first, last = (_day(end).year * 12 + _day(end).month - 1 for end in (low, high))
            firsts = (
                date(month // 12, month % 12 + 1, 1) for month in range(first, last + 1) if not month % step
            )
            return [float(days) for day in firsts if (days := (day - _EPOCH).days) >= low]
        rough = max((high - low) / most, 1 if self.dated else 0)
        power = 10.0 ** math.floor(math.log10(rough))
        gap = next(power * one for one in (1, 2, 5, 10) if power * one >= rough * 0.999)
        return [gap * count for count in range(math.ceil(low / gap), math.floor(high / gap) + 1)]

    def _labels(self, ticks: Sequence[float]) -> list[str]:
        if self.names:
            return [self.names[tick][:10] for tick in ticks]
        if self.dated:
            days = [_day(tick) for tick in ticks]
            length = (
                10 if any(day.day > 1 for day in days) else 7 if any(day.month > 1 for day in days) else 4
            )
            return [day.isoformat()[:length] for day in days]
        largest = max(map(abs, ticks), default=0)
        scale, suffix = next(((size, name) for size, name in _SCALES if largest >= 10 * size), (1, ""))
        return [f"{tick / scale + 0.0:,.8g}{suffix if tick else ''}{self.unit}" for tick in ticks]


_SCALES = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))


def _day(position: float) -> date:
    return _EPOCH + timedelta(days=math.floor(position))
