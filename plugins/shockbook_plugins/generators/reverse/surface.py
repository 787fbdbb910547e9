"""A portfolio's P&L over the moves that a covariance allows, and the bounds on those moves."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shockbook.errors import BadInput, bad_field, within
from shockbook.market import Floats, Market
from shockbook.risk.conditioning import SINGULAR
from shockbook.risk.covariance import Covariance
from shockbook.units import Shock
from shockbook_plugins.generators.reverse.book import Book
from shockbook_plugins.generators.reverse.params import Bounds

LOWEST_PERCENT = -99.9
"""No search takes a price to zero."""
SLACK = 1e-7
"""A bound holds if it is missed by less than this many standard deviations."""
_NUDGE = 1e-4


class Surface:
    """Three sets of coordinates meet here. *Shocks* are as users write them. *Moves* are the covariance's
    terms, which differ only for a factor in logs. And moves = `loadings` z, where z is standard normal, so
    that |z| is the Mahalanobis distance. A singular covariance only gives z fewer dimensions.

    `ids` are the portfolio's factors, then any others that drive or bound the scenario.
    """

    def __init__(
        self,
        book: Book,
        covariance: Covariance,
        ids: list[str],
        bounds: Mapping[str, Bounds],
        market: Market,
    ) -> None:
        self.book, self.covariance, self.ids = book, covariance, ids
        self.held = len(book.factors)
        self.volatilities = covariance.volatilities[: len(ids)]
        self._logs = covariance.logs[: len(ids)]
        self.scale = np.where(self.volatilities > 0, self.volatilities, 1.0)
        self.loadings, self.whitening = _factorise(covariance, self.scale)
        self.standard = self.loadings / self.scale[:, None]
        """Each id's move in its standard deviations, for a unit of z."""
        self.low = np.where(market.relative(ids) & ~self._logs, LOWEST_PERCENT, -np.inf)
        self.high = np.full(len(ids), np.inf)
        for id, given in bounds.items():
            at = ids.index(id)
            with within("bounds", id):
                self.low[at] = max(self.low[at], self._bound(at, given.min, market, -np.inf))
                self.high[at] = self._bound(at, given.max, market, np.inf)
            if self.low[at] > self.high[at] or self.high[at] == -np.inf:
                raise bad_field(("bounds", id), f"No shock to {id} is within these bounds. Raise `max`.")

    def _bound(self, at: int, shock: Shock | None, market: Market, default: float) -> float:
        if shock is None:
            return default
        if shock.unit == "sd":
            return float(shock.value * self.volatilities[at])
        value = market.value_of(self.ids[at], shock)
        if self._logs[at]:
            return -np.inf if value <= -100 else float(100 * np.log1p(value / 100))
        return value

    @property
    def exact(self) -> bool:
        """Whether the P&L is exactly quadratic in the moves."""
        return self.book.quadratic is not None and not self._logs[: self.held].any()

    @cached_property
    def walls(self) -> tuple[Floats, Floats]:
        """The bounds as G z <= h, in standard deviations."""
        rows = np.vstack([self.standard, -self.standard])
        limits = np.concatenate([self.high / self.scale, -self.low / self.scale])
        return rows[np.isfinite(limits)], limits[np.isfinite(limits)]

    def allows(self, z: Floats) -> bool:
        rows, limits = self.walls
        return bool((rows @ z <= limits + SLACK).all())

    def shocks(self, moves: Floats) -> Floats:
        if not self._logs.any():
            return moves
        # A search may try a move so wild that its exponential would overflow.
        return np.where(self._logs, 100 * np.expm1(np.minimum(moves / 100, 30)), moves)

    def pnl(self, moves: Floats) -> Floats:
        """For each row. NaN where the engine refuses the shocks, as it may a level under zero."""
        moves = np.atleast_2d(moves)
        try:
            return self.book.totals(self.shocks(moves)[:, : self.held])
        except BadInput:
            if len(moves) > 1:
                return np.concatenate([self.pnl(half) for half in np.array_split(moves, 2)])
            if not moves.any():
                raise
            return np.array([np.nan])

    def pnl_at(self, z: Floats) -> float:
        return float(self.pnl(self.loadings @ z)[0])

    def slopes(self, moves: Floats) -> Floats:
        """The P&L's derivative by each id's move."""
        slopes, held = np.zeros(len(self.ids)), self.held
        if (form := self.book.quadratic) is not None:
            shocks = self.shocks(moves)[:held]
            slopes[:held] = (form.delta + form.gamma @ shocks) * (1 + self._logs[:held] * shocks / 100)
        else:
            nudges = np.diag(_NUDGE * self.scale)[:held]
            up, down = self.pnl(np.vstack([moves + nudges, moves - nudges])).reshape(2, -1)
            slopes[:held] = np.nan_to_num(up - down) / (2 * _NUDGE * self.scale[:held])
        return slopes

    @cached_property
    def deltas(self) -> Floats:
        return self.slopes(np.zeros(len(self.ids)))

    @cached_property
    def slope(self) -> Floats:
        """g in P&L = g . z + z' H z / 2. Its length is the portfolio's volatility, to first order."""
        slope = self.loadings.T @ self.deltas
        hedged = np.linalg.norm(slope) <= 1e-12 * (np.abs(self.deltas) @ self.volatilities)
        return slope * 0.0 if hedged else slope

    @cached_property
    def curvature(self) -> Floats:
        """H. With no closed form it is measured over one standard deviation, on each pair of axes."""
        if (form := self.book.quadratic) is not None:
            part = self.loadings[: self.held]
            bend = self._logs[: self.held] * form.delta / 100
            curvature: Floats = part.T @ (form.gamma @ part + bend[:, None] * part)
            gross = self.scale[: self.held] @ (abs(form.gamma) @ self.scale[: self.held])
            return curvature * 0.0 if np.abs(curvature).max(initial=0.0) <= 1e-12 * gross else curvature
        axes = self.loadings.T
        first, second = np.triu_indices(len(axes))
        sums, gaps = (axes[first] + axes[second]) / 2, (axes[first] - axes[second]) / 2
        a, b, c, d = self.pnl(np.vstack([sums, -sums, gaps, -gaps])).reshape(4, -1)
        curvature = np.zeros((len(axes), len(axes)))
        curvature[first, second] = curvature[second, first] = np.nan_to_num(a + b - c - d)
        return curvature

    @cached_property
    def followers(self) -> Floats:
        """The loadings of the covariance's other factors: their expected moves, for a unit of z."""
        root, count = self.covariance.root, len(self.ids)
        followers: Floats = root[:, count:].T @ (root[:, :count] @ self.whitening.T)
        return followers

    def independent(self) -> list[str]:
        """The first of `ids` that between them fix all the rest."""
        if self.standard.shape[0] == self.standard.shape[1]:
            return self.ids
        basis, chosen = np.zeros((0, self.standard.shape[1])), []
        for id, row in zip(self.ids, self.standard, strict=True):
            rest = row - (basis @ row) @ basis
            if len(basis) < len(row) and (size := np.linalg.norm(rest)) > 1e-3:
                basis = np.vstack([basis, rest / size])
                chosen.append(id)
        return chosen

    def at_bounds(self, moves: Floats) -> NDArray[np.bool_]:
        gaps: Floats = np.minimum(moves - self.low, self.high - moves)
        return gaps <= 10 * SLACK * self.scale


def _factorise(covariance: Covariance, scale: Floats) -> tuple[Floats, Floats]:
    """A with A A' the covariance of the leading factors, and W with W A = I."""
    count = len(scale)
    if covariance.specific[:count].any() or count <= len(covariance.root):
        values, vectors = np.linalg.eigh(covariance.matrix(covariance.ids[:count]) / scale / scale[:, None])
    else:
        _, sizes, rows = np.linalg.svd(covariance.root[:, :count] / scale, full_matrices=False)
        values, vectors = sizes**2, rows.T
    sizes, vectors = np.sqrt(values[values >= SINGULAR]), vectors[:, values >= SINGULAR]
    vectors[covariance.volatilities[:count] == 0] = 0.0
    return scale[:, None] * vectors * sizes, (vectors / sizes / scale[:, None]).T
