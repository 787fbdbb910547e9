"""The error that a hedge or an event-safe portfolio raises when its limits conflict."""

from shockbook.analysis.decisions.constraints import Infeasible

__all__ = ["Infeasible"]
