"""P&L engines: from shocks to money."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from shockbook.extension.component import Component
from shockbook.extension.context import Context
from shockbook.market import Floats, Portfolio, Shocks


@dataclass(frozen=True, eq=False)
class Priced:
    pnl: Floats
    """A row for each row of the shocks, and a column for each row of the portfolio. A loss is negative."""
    parts: Mapping[str, Floats] = field(default_factory=dict)
    """Named shares of `pnl`, each of its shape, such as `delta` and `gamma`."""


@dataclass(frozen=True, eq=False)
class Quadratic:
    """P&L = delta . x + x' gamma x / 2, with x the shocks of `ids` in their units."""

    ids: tuple[str, ...]
    delta: Floats
    gamma: Any
    """A symmetric `scipy.sparse.csr_array`."""

    def __call__(self, shocks: Floats) -> Floats:
        """The P&L of each row."""
        pnl: Floats = shocks @ self.delta + 0.5 * ((shocks @ self.gamma) * shocks).sum(axis=-1)
        return pnl


@dataclass(frozen=True, kw_only=True)
class Engine(Component):
    """`run` takes an exposure with no shock as unmoved. The platform lists those, from `exposures`."""

    kind = "engine"

    run: Callable[[Any, Portfolio, Shocks, Context], Priced]
    exposures: Callable[[Any, Portfolio, Context], Mapping[str, float]]
    """Every factor and driver that the P&L depends on, with its size in money per unit of shock."""
    quadratic: Callable[[Any, Portfolio, Context], Quadratic | None] | None = None
    """The same P&L in closed form, where it is exactly quadratic. Searches use it to be fast and exact."""
    portfolios: tuple[str, ...] = ("sensitivities",)
    """The kinds of portfolio that it prices."""
