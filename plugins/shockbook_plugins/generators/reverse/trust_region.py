"""The exact, global answers for a P&L that is quadratic in independent standard normals z.

With P&L = g . z + z' H z / 2, both the shortest z for a given loss and the worst z of a given length lie on
the curve z(s) = -(H + s I)^-1 g, for an s >= 0 that leaves H + s I positive semi-definite. Length and loss
both grow as s falls, so one eigendecomposition and one scalar root settle either question. In the *hard
case* g has no part along H's most negative curvature: the curve then ends short, and goes on in a straight
line along that curvature.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shockbook.market import Floats

_ROUNDING = 1e-11
"""A slope or curvature this small beside the largest is rounding error."""


class Point(NamedTuple):
    z: Floats
    mirror: Floats | None = None
    """In the hard case, a second point that is just as good."""


class TrustRegion:
    """`prefer` settles ties, so that every machine gives the same answer: of the points that tie, take the
    one that is lowest along the first of its rows that tells them apart.
    """

    def __init__(self, slope: Floats, curvature: Floats, prefer: Floats) -> None:
        values, self._axes = np.linalg.eigh(curvature)
        noise = _ROUNDING * np.abs(values).max(initial=0.0)
        self._values = np.where(np.abs(values) <= noise, 0.0, values)
        self._floor = max(0.0, -self._values.min(initial=0.0))
        shifted = self._values + self._floor
        self._shifted = np.where(shifted <= noise, 0.0, shifted)
        self._flat = self._shifted == 0
        self._slope = self._axes.T @ slope
        if np.linalg.norm(self._slope[self._flat]) <= _ROUNDING * np.linalg.norm(slope) + noise:
            self._slope[self._flat] = 0.0
        self._ends = not self._slope[self._flat].any()
        self._prefer = prefer

    @property
    def most_loss(self) -> float:
        """The largest loss at any distance. It is finite only for a book that is long gamma."""
        return self._loss(self._on_curve(0.0)) if self._ends and not self._floor else np.inf

    def likeliest(self, loss: float) -> Point | None:
        """The shortest z that loses `loss`, which is above zero. None if there is no such z."""
        if loss > self.most_loss * (1 + _ROUNDING):
            return None
        if self._ends and (short := loss - self._loss(self._on_curve(0.0))) >= 0:
            return self._past_the_end(np.sqrt(2 * short / self._floor) if self._floor else 0.0)
        return self._where(self._loss, loss)

    def worst(self, radius: float) -> Point:
        """The z of the largest loss among those no longer than `radius`."""
        if self._ends and (spare := radius**2 - np.sum(self._on_curve(0.0) ** 2)) >= 0:
            return self._past_the_end(np.sqrt(spare) if self._floor else 0.0)
        return self._where(lambda point: float(np.linalg.norm(point)), radius)

    def _on_curve(self, gap: float) -> Floats:
        """In H's axes, at s = floor + gap. Working in the gap keeps its digits close to the hard case."""
        point: Floats = np.divide(
            -self._slope, self._shifted + gap, out=np.zeros_like(self._slope), where=self._slope != 0
        )
        return point

    def _loss(self, point: Floats) -> float:
        return -float(point @ (self._slope + self._values * point / 2))

    def _where(self, measure: Callable[[Floats], float], target: float) -> Point:
        from scipy.optimize import brentq

        def excess(log_gap: float) -> float:
            return measure(self._on_curve(np.exp(log_gap))) - target

        low = high = float(np.log(np.linalg.norm(self._slope)))
        while excess(high) > 0:
            high += 2
        while excess(low) < 0:
            low -= 2
        log_gap = brentq(excess, low, high, xtol=1e-15) if low < high else low
        return Point(self._axes @ self._on_curve(np.exp(log_gap)))

    def _past_the_end(self, length: float) -> Point:
        end = self._axes @ self._on_curve(0.0)
        if not length:
            return Point(end)
        free = self._axes[:, self._flat]
        parts = self._prefer @ free
        sizes = np.linalg.norm(parts, axis=1)
        first = int(np.argmax(sizes > 1e-6 * sizes.max()))
        step = length * free @ parts[first] / sizes[first]
        return Point(end - step, end + step)
