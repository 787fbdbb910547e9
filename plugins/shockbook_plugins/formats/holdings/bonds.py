"""Duration, convexity and key-rate weights of bonds with half-yearly coupons, all at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shockbook.market import Floats

USUAL_YIELD = 0.04
"""For a bond with no yield, price or coupon. It shapes convexity and key rates, but not duration."""
WIDE_MOVE = 0.10
_LONGEST = 100.0
_SMALLEST_WEIGHT = 0.03


@dataclass(frozen=True, eq=False)
class Bonds:
    """Bullets: `coupon` and `rate` are decimals, and `duration` is modified."""

    coupon: Floats
    rate: Floats
    years: Floats
    duration: Floats

    @classmethod
    def of(cls, held: pd.DataFrame) -> "Bonds":
        """From `coupon`, `ytm` and `price` in percent, `years` and `duration`. One of the last two is needed.

        A stated duration stands. Where it is not that of the maturity, as with a call or a mortgage, the
        bond is the bullet that has that duration.
        """
        coupon, rate, price = (held[name].to_numpy(float) / 100 for name in ("coupon", "ytm", "price"))
        years, stated = (
            np.clip(held["years"].to_numpy(float), 1 / 365, _LONGEST),
            held["duration"].to_numpy(float),
        )
        if (priced := np.isnan(rate) & np.isfinite(coupon + years) & (price > 0.05) & (price < 3)).any():
            c, t, p = coupon[priced], years[priced], price[priced]
            rate[priced] = _solve(lambda y: p - _price(c, y, t), -0.05, 1.0, len(c))
        rate = np.clip(np.where(np.isnan(rate), np.where(coupon > 0, coupon, USUAL_YIELD), rate), -0.05, 1.0)
        rate[np.abs(rate) < 1e-5] = 1e-5
        coupon = np.where(np.isnan(coupon), np.maximum(rate, 0), coupon)
        size = np.maximum(np.abs(stated), 1 / 365)
        if (off := np.isfinite(stated) & ~np.isclose(_duration(coupon, rate, years), size, rtol=0.05)).any():
            # No bond with coupons is as long as a long strip.
            coupon[off & (_duration(coupon, rate, np.full(len(rate), 60.0)) < size)] = 0.0
            c, y, d = coupon[off], rate[off], size[off]
            years[off] = _solve(lambda t: _duration(c, y, t) - d, 1 / 365, 60.0, len(c))
        own = cls(coupon, rate, years, stated)._moments()[0]
        return cls(coupon, rate, years, np.where(np.isnan(stated), own, stated))

    def convexity(self, wide: np.ndarray) -> Floats:
        """P'' / P. Where `wide`, it is that of the parabola which reprices a rise of 1,000bp.

        High-yield spreads move that far, and the tangent parabola of a long bond has turned upward by then.
        """
        duration, convexity, fall = self._moments()
        secant = 2 * (fall + duration * WIDE_MOVE) / WIDE_MOVE**2
        return np.where(wide, secant, convexity) * (np.maximum(self.duration, 0) / duration) ** 2

    def key_rates(self, tenors: Floats, *, par: bool) -> Floats:
        """The share of each bond's duration (rows) at each tenor (columns), on a curve linear between them.

        On zero rates each cash flow counts at its own date. On par yields the bond is a set of par bonds,
        each moving with its own yield alone: one at its maturity, and others for its coupon less its yield.
        """
        bond, back, time, present = self._flows()
        rate = self.rate[bond]
        if par:
            held = (back == 0) + (self.coupon[bond] - rate) / 2 / (1 + rate / 2) ** (back + 1)
            risk = held * (1 - (1 + rate / 2) ** (-2 * time)) / rate
        else:
            risk = present * time
        place = np.interp(time, tenors, np.arange(len(tenors)))
        lower, width, count = place.astype(int), len(tenors) + 1, len(self.rate)
        cell, upper = bond * width + lower, place - lower
        sums = np.bincount(cell, risk * (1 - upper), count * width) + np.bincount(
            cell + 1, risk * upper, count * width
        )
        weights = sums.reshape(count, width)[:, :-1]
        # Slivers would triple the rows and change no result.
        weights[np.abs(weights) < _SMALLEST_WEIGHT * np.abs(weights.sum(axis=1, keepdims=True))] = 0
        shares: Floats = weights / weights.sum(axis=1, keepdims=True)
        return shares

    def _flows(self) -> tuple[np.ndarray, np.ndarray, Floats, Floats]:
        """For each cash flow: its bond, its number back from maturity, its time and its present value."""
        counts = np.ceil(2 * self.years - 1e-6).astype(int)
        bond = np.repeat(np.arange(len(counts)), counts)
        back = np.arange(len(bond)) - np.repeat(counts.cumsum() - counts, counts)
        time = self.years[bond] - back / 2
        return (
            bond,
            back,
            time,
            (self.coupon[bond] / 2 + (back == 0)) * (1 + self.rate[bond] / 2) ** (-2 * time),
        )

    def _moments(self) -> tuple[Floats, Floats, Floats]:
        """Modified duration, convexity, and the return after a wide move."""
        bond, _, time, present = self._flows()
        growth = 1 + self.rate / 2
        moved = (1 + WIDE_MOVE / 2 / growth[bond]) ** (-2 * time)
        price, first, second, after = (
            np.bincount(bond, present * by) for by in (1, time, time * (time + 0.5), moved)
        )
        return first / price / growth, second / price / growth**2, after / price - 1


def _price(coupon: Floats, rate: Floats, years: Floats) -> Floats:
    """The clean price of 1."""
    rate = np.where(np.abs(rate) < 1e-9, 1e-9, rate)
    discount = (1 + rate / 2) ** (-2 * years)
    price: Floats = coupon * (1 - discount) / rate + discount
    return price


def _duration(coupon: Floats, rate: Floats, years: Floats) -> Floats:
    return (1 - _price(coupon, rate + 1e-6, years) / _price(coupon, rate, years)) / 1e-6


def _solve(rising: Callable[[Floats], Floats], low: float, high: float, count: int) -> Floats:
    """The root of each of `count` rising functions, by bisection."""
    middle, step = np.full(count, (low + high) / 2), (high - low) / 4
    for _ in range(24):
        middle, step = middle - step * np.sign(rising(middle)), step / 2
    return middle
