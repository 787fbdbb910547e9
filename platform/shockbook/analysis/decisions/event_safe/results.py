"""An event-safe portfolio, and the frontier. Weights are fractions; returns and risks are in %."""

from typing import Any

from shockbook.analysis.decisions.constraints import ConstraintUse
from shockbook.analysis.decisions.events import BINDS, Pin, decision_notes
from shockbook.model import Model
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    PERCENT,
    Format,
)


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


class EventSafe(Result, Model):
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

    def headline(self) -> str:
        answer = f"{self.id} returns {PERCENT.text(self.portfolio.overall.expected_return)} {_aim(self.base)}"
        return answer + (
            "" if self.premium is None else f"\nInsurance premium: {PERCENT.text(self.premium)} of return"
        )

    def tables(self) -> dict[str, Table]:
        sides = {
            title: one
            for title, one in (("Event-safe", self.portfolio), ("Unprotected", self.unprotected))
            if one
        }
        weights = [
            Column(title, one.weights.get, Format(lambda weight: PERCENT.text(100 * weight), excel="0.00%"))
            for title, one in sides.items()
        ]
        figures = {"Return": "expected_return", "Risk": "risk", "Shortfall": "shortfall"}
        performance = [
            {"portfolio": title, "scenario": name, **dict(one)}
            for title, side in sides.items()
            for name, one in (*side.scenarios.items(), *[("(weighted)", side.overall)] * (not self.base))
        ]
        columns = (
            Column("Portfolio", "portfolio"),
            Column("Scenario", "scenario"),
            *(Column(*one, PERCENT) for one in figures.items()),
        )
        limits = (
            Column("Of", "name"),
            Column("Must be", "side"),
            Column("Limit", "bound", PERCENT),
            Column("Value", "value", PERCENT),
            BINDS,
        )
        return {
            "weights": Table("Weights", (Column("Asset", str), *weights), list(self.portfolio.weights)),
            "performance": Table("Performance", columns, performance),
            "limits": Table("Limits", limits, sorted(self.limits, key=lambda row: not row.binding)),
        }

    def footnotes(self) -> list[str]:
        return decision_notes(self.library, self.notes, self.position)


class FrontierPoint(Model):
    risk: float
    """The most risk allowed."""
    unprotected: Allocation
    event_safe: Allocation | None
    """None where no portfolio of so little risk meets the limits."""
    premium: float | None


class Frontier(Result, Model):
    base: str | None
    points: tuple[FrontierPoint, ...]
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {"ok": True, **self.model_dump(mode="json")}

    def headline(self) -> str:
        return f"The best return {_aim(self.base)}"

    def tables(self) -> dict[str, Table]:
        sides = {"Unprotected": "unprotected", "Event-safe": "event_safe"}
        returns = (
            Column(title, f"{key}.overall.expected_return", PERCENT, missing="none", name=key)
            for title, key in sides.items()
        )
        columns = (Column("Most risk", "risk", PERCENT), *returns, Column("Premium", "premium", PERCENT))
        return {"frontier": Table("", columns, self.points)}


def _aim(base: str | None) -> str:
    return f"in {base}" if base else "weighted by probability"
