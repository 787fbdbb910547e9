"""P&L engines: from shocks to money."""

from shockbook.components.engine import Engine, Priced, Quadratic

__all__ = ["Engine", "Priced", "Quadratic"]
