"""A portfolio's P&L as one factor climbs a ladder."""

from shockbook.errors import listing
from shockbook.model import Model
from shockbook.scenarios.pnl.report import Pnl
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import MONEY, SHOCK


class Rung(Model):
    label: str
    """As it was asked for, perhaps in sd."""
    shock: float
    """In the factor's unit."""
    pnl: float


class Ladder(Result, Model):
    factor: str
    unit: str
    portfolio: str
    engine: str
    rungs: tuple[Rung, ...]
    notes: tuple[str, ...]

    def headline(self) -> str:
        return f"P&L of {self.portfolio}, by {self.engine}, as {self.factor} moves"

    def tables(self) -> dict[str, Table]:
        columns = (
            Column("Rung", "label", tone="muted"),
            Column("Shock", "shock", SHOCK, unit=self.unit),
            Column("P&L", "pnl", MONEY),
        )
        return {"rungs": Table("", columns, self.rungs)}


def ladder_of(factor: str, pnl: Pnl) -> Ladder:
    shocks = pnl.version.shocks
    notes = [*pnl.version.notes, *pnl.notes]
    if "implied" in shocks.sources and pnl.unshocked:
        notes.append(f"The P&L leaves out, with no shock: {listing(pnl.unshocked)}.")
    if not any(pnl.totals):
        notes.append(f"{factor} does not move {pnl.portfolio.name}.")
    return Ladder(
        factor=factor,
        unit=shocks.units[shocks.ids.get_loc(factor)],
        portfolio=pnl.portfolio.name,
        engine=pnl.engine,
        rungs=tuple(
            Rung(label=step.time, shock=shock, pnl=total)
            for step, shock, total in zip(shocks.steps, shocks[factor], pnl.totals, strict=True)
        ),
        notes=tuple(dict.fromkeys(notes)),
    )
