"""What a chart can draw. An `x` holds numbers or dates. A layer with a label is in the legend."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shockbook.tables import Tone

Xs = ArrayLike | Sequence[date]


@dataclass(frozen=True, eq=False)
class Line:
    x: Xs
    y: ArrayLike
    label: str = ""
    tone: Tone | None = None
    """The default is the next colour in turn."""


@dataclass(frozen=True, eq=False)
class Points:
    x: Xs
    y: ArrayLike
    label: str = ""
    tone: Tone | None = None
    marker: str = "•"


@dataclass(frozen=True, eq=False)
class Bars:
    """From zero, centred on `x`."""

    x: Xs
    y: ArrayLike
    label: str = ""
    tone: Tone | None = None
    width: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Band:
    """Shading between two lines. `depth` is 0, 1 or 2, from light to dark."""

    x: Xs
    low: ArrayLike
    high: ArrayLike
    label: str = ""
    tone: Tone | None = "accent"
    depth: int = 0


@dataclass(frozen=True)
class Mark:
    """A vertical line."""

    x: Any
    label: str = ""
    tone: Tone | None = "warning"


@dataclass(frozen=True)
class Level:
    """A horizontal line."""

    y: float
    label: str = ""
    tone: Tone | None = "muted"


Layer = Line | Points | Bars | Band | Mark | Level


def histogram(edges: ArrayLike, counts: ArrayLike, label: str = "", tone: Tone | None = None) -> Bars:
    """`edges` has one more entry than `counts`."""
    bounds = np.asarray(edges, dtype=float)
    return Bars((bounds[1:] + bounds[:-1]) / 2, counts, label, tone, np.diff(bounds))


def fan(x: Xs, quantiles: dict[str, ArrayLike]) -> list[Layer]:
    """Labelled quantiles, lowest first. They pair off from the outside in, and a middle one is a line."""
    names = list(quantiles)
    pairs = [(names[index], names[-1 - index]) for index in range(len(names) // 2)]
    layers: list[Layer] = [
        Band(x, quantiles[low], quantiles[high], f"{low} to {high}", depth=min(depth, 2))
        for depth, (low, high) in enumerate(pairs)
    ]
    if len(names) % 2:
        middle = names[len(names) // 2]
        layers.append(Line(x, quantiles[middle], middle, "warning"))
    return layers
