"""P&L engines: from shocks to money."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from shockbook.components.component import Component
from shockbook.components.context import Context
from shockbook.market import Floats, Portfolio, Shocks


@dataclass(frozen=True, eq=False)
class Priced:
    pnl: Floats
    """A row for each row of the shocks, and a column for each row of the portfolio. A loss is negative."""
    parts: Mapping[str, Floats] = field(default_factory=dict)
    """Named shares of `pnl`, each of its shape, such as `delta` and `gamma`. The rest is the remainder."""


@dataclass(frozen=True, eq=False)
class Quadratic:
    """P&L = delta . x + x' gamma x / 2, with x the shocks of `ids` in their units."""

    ids: tuple[str, ...]
    delta: Floats
    gamma: Any
    """A symmetric `scipy.sparse.csr_array`."""

    def __call__(self, shocks: Floats) -> Floats:
        """The P&L of each row."""
        half, cross = self._split
        pnl: Floats = shocks @ self.delta + (shocks * shocks) @ half
        if cross.nnz:
            pnl = pnl + np.einsum("...i,...i->...", (cross @ shocks.T).T, shocks)
        return pnl

    @cached_property
    def _split(self) -> tuple[Floats, Any]:
        """Half the diagonal, and the upper triangle: most books have few cross gammas or none."""
        from scipy import sparse

        return self.gamma.diagonal() / 2, sparse.triu(self.gamma, 1, format="csr")


@dataclass(frozen=True, kw_only=True)
class Engine(Component):
    """`run` takes an exposure with no shock as unmoved. The platform lists those, from `exposures`."""

    kind = "engine"

    run: Callable[[Any, Portfolio, Shocks, Context], Priced]
    exposures: Callable[[Any, Portfolio, Context], Mapping[str, float]]
    """Every factor and driver that the P&L depends on, with its net delta in money per unit of shock."""
    sizes: Callable[[Any, Portfolio, Context], Mapping[str, float]] | None = None
    """For the same ids, the gross P&L of a move of one unit: nothing nets, and gamma counts.

    An exposure with no shock is listed with this size. The default is the size of the net delta.
    """
    totals: Callable[[Any, Portfolio, Shocks, Context], Floats] | None = None
    """Each row's total alone, where that is cheaper than `run`."""
    quadratic: Callable[[Any, Portfolio, Context], Quadratic | None] | None = None
    """The same P&L in closed form, where it is exactly quadratic. Searches use it to be fast and exact."""
    portfolios: tuple[str, ...] = ("sensitivities",)
    """The kinds of portfolio that it prices."""
