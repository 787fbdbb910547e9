"""An event-safe portfolio, and the frontier. Weights are fractions; returns and risks are in %."""

from typing import Any

from shockbook.analysis.decisions.constraints import ConstraintUse
from shockbook.analysis.decisions.events import Pin
from shockbook.model import Model


class Performance(Model):
    expected_return: float
    risk: float | None
    """None where the scenario gives no covariance."""
    shortfall: float | None


class Allocation(Model):
    weights: dict[str, float]
    overall: Performance
    """In the base scenario or, with probabilities, over them all."""
    scenarios: dict[str, Performance]


class EventSafe(Model):
    id: str
    base: str | None
    """None in the probability-weighted form."""
    portfolio: Allocation
    objective: float
    """Return - risk aversion x variance."""
    limits: tuple[ConstraintUse, ...]
    unprotected: Allocation | None
    """The answer with no limits in the other scenarios. None if its return has no ceiling."""
    premium: float | None
    """The return given up, against the best portfolio of no more risk that ignores those limits."""
    returns: dict[str, dict[str, float]]
    """Each scenario's return on each asset."""
    library: tuple[Pin, ...]
    notes: tuple[str, ...]
    position: int | None = None
    """The event that records it, if one does."""

    def to_json(self) -> dict[str, Any]:
        return {"ok": True, **self.model_dump(mode="json")}


class FrontierPoint(Model):
    risk: float
    """The most risk allowed."""
    unprotected: Allocation
    event_safe: Allocation | None
    """None where no portfolio of so little risk meets the limits."""
    premium: float | None


class Frontier(Model):
    base: str | None
    points: tuple[FrontierPoint, ...]
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {"ok": True, **self.model_dump(mode="json")}
