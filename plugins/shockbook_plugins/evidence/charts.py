"""The geometry of the charts. The templates draw them, so that every label is escaped."""

import math
from collections.abc import Sequence
from typing import NamedTuple

WIDTH, HEIGHT = 220, 132
_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 14, 8, 20
_CHARACTER = 4.8
_LONGEST_LABEL = 10


class Span(NamedTuple):
    """A bar, and the place of zero, in percent of the track."""

    left: float
    width: float
    zero: float


class Line(NamedTuple):
    title: str
    unit: str
    points: list[tuple[float, float]]
    marked: int | None
    levels: list[tuple[float, str]]
    """Each grid line's height and label."""
    labels: list[tuple[float, str]]
    """Those along the foot that fit."""


def span(start: float, end: float, low: float, high: float) -> Span:
    """From `start` to `end`, on a track that holds `low`, `high` and zero."""
    low, high = min(low, 0.0), max(high, 0.0)
    scale = 98 / (high - low) if high > low else 0.0
    left, zero = 1 + (min(start, end) - low) * scale, 1 - low * scale
    return Span(round(left, 2), round(abs(end - start) * scale, 2), round(zero, 2))


def line(
    title: str, unit: str, xs: Sequence[float], ys: Sequence[float], names: Sequence[str], marked: int | None
) -> Line:
    """`xs` must rise. The vertical axis always holds zero."""
    ticks = _ticks(min(*ys, 0.0), max(*ys, 0.0))

    def across(x: float) -> float:
        return round(_LEFT + (x - xs[0]) / ((xs[-1] - xs[0]) or 1) * (WIDTH - _LEFT - _RIGHT), 1)

    def up(y: float) -> float:
        return round(_TOP + (ticks[-1] - y) / (ticks[-1] - ticks[0]) * (HEIGHT - _TOP - _BOTTOM), 1)

    labels, free = list[tuple[float, str]](), float(WIDTH + 20)
    for x, name in reversed(list(zip(xs, names, strict=True))):
        name = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
        half = len(name) * _CHARACTER / 2
        centre = min(across(x), WIDTH - half)
        if centre + half + 3 <= free:
            labels.append((centre, name))
            free = centre - half
    points = [(across(x), up(y)) for x, y in zip(xs, ys, strict=True)]
    return Line(title, unit, points, marked, [(up(tick), _tick_text(tick)) for tick in ticks], labels)


def _ticks(low: float, high: float) -> list[float]:
    """Round numbers, about four steps apart, that take in both ends."""
    if high - low < 1e-9:
        return [-1.0, 0.0, 1.0]
    rough = (high - low) / 4
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= rough)
    return [step * count for count in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _tick_text(value: float) -> str:
    size, suffix = next(
        (one for one in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if abs(value) >= one[0]), (1.0, "")
    )
    return f"{value / size + 0.0:.4g}{suffix}"
