"""Risk measures of weighted draws, with their sampling errors. Losses are positive."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from shockbook.market import Floats
from shockbook.model import Record

FAN = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_ROUNDING = 1e-12
_Z = 1.959963984540054


class Histogram(Record):
    edges: tuple[float, ...]
    """One more than `shares`."""
    shares: tuple[float, ...]
    """The probability of each bin. They sum to one."""


class Fan(Record):
    """Quantiles through time, from the start: the first of `times` is 0d."""

    times: tuple[str, ...]
    days: tuple[int, ...]
    levels: tuple[float, ...] = FAN
    quantiles: tuple[tuple[float, ...], ...]
    """A row for each of `levels`, with a value for each time."""
    mean: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Distribution:
    values: Floats
    weights: Floats

    @cached_property
    def _order(self) -> np.ndarray:
        # Ties go by the draw's number, and not by the last digit, which differs between machines.
        return np.argsort(np.round(self.values / (np.abs(self.values).max() or 1), 11), kind="stable")

    @cached_property
    def _cumulative(self) -> Floats:
        # In extended precision: a million equal weights must still reach 0.99 on the right draw.
        return np.cumsum(self.weights[self._order], dtype=np.longdouble).astype(np.float64)

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)

    @property
    def sd(self) -> float:
        return float(np.sqrt(self.weights @ (self.values - self.mean) ** 2))

    def draw_at(self, level: ArrayLike) -> np.ndarray:
        """The draw with the least value whose cumulative probability reaches `level`."""
        at = np.searchsorted(self._cumulative, np.maximum(np.asarray(level) - _ROUNDING, _ROUNDING))
        draws: np.ndarray = self._order[np.minimum(at, len(self.values) - 1)]
        return draws

    def quantile(self, level: ArrayLike) -> Floats:
        values: Floats = self.values[self.draw_at(level)]
        return values

    def between(self, low: float, high: float) -> Floats:
        """Each draw's share of the probability between two levels. A draw across an end counts in part."""
        upper = self._cumulative
        inside = np.minimum(upper, high) - np.maximum(upper - self.weights[self._order], low)
        shares = np.zeros(len(upper))
        shares[self._order] = np.where(inside > _ROUNDING, inside, 0)
        shares /= shares.sum()
        return shares

    def error_of_mean(self, terms: Floats, group: int) -> float:
        """The standard error of the mean of `terms`, where runs of `group` draws are independent."""
        sums = np.add.reduceat(self.weights * (terms - self.weights @ terms), np.arange(0, len(terms), group))
        return float(np.sqrt(sums @ sums * len(sums) / max(len(sums) - 1, 1)))

    def quantile_error(self, level: float, group: int) -> float:
        """Woodruff's method: the error of the tail's probability, times the quantile function's slope."""
        value = self.quantile(level)
        beyond = self.values > value if (self.values > value).any() else self.values >= value
        error = self.error_of_mean(beyond.astype(float), group)
        low, high = max(level - _Z * error, 0), min(level + _Z * error, 1)
        return float(np.diff(self.quantile([low, high]))[0] / (high - low) * error) if high > low else 0.0

    def shortfall_error(self, level: float, group: int) -> float:
        """Expected shortfall is VaR + E[(loss - VaR)+] / (1 - level), and VaR's own error cancels."""
        return self.error_of_mean(np.maximum(self.values - self.quantile(level), 0), group) / (1 - level)

    def histogram(self, bins: int) -> Histogram:
        shares, edges = np.histogram(self.values, bins, weights=self.weights)
        return Histogram(edges=edges.tolist(), shares=shares.tolist())


def fan(times: tuple[tuple[str, int], ...], values: Floats, weights: Floats) -> Fan:
    """Of `values`, which have a row for each time and a column for each draw, and start at zero."""
    quantiles = np.array([np.zeros(len(FAN)), *(Distribution(row, weights).quantile(FAN) for row in values)])
    labels, days = zip(("0d", 0), *times, strict=True)
    means = (0.0, *(values @ weights).tolist())
    return Fan(times=labels, days=days, quantiles=(quantiles.T + 0.0).tolist(), mean=means)
