"""Propagators: from factors' shocks to drivers' shocks."""

from shockbook.components.network.plan import PARTIAL
from shockbook.components.propagator import Formula, Links, Propagator

__all__ = ["PARTIAL", "Formula", "Links", "Propagator"]
