"""A portfolio's P&L as one factor climbs a ladder."""

from shockbook.errors import listing
from shockbook.model import Model
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.pnl.total import Answered, total_columns
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import SHOCK


class Rung(Answered):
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
        flag = f": {self.flag}" * bool(self.flag)
        return f"P&L of {self.portfolio}, by {self.engine}, as {self.factor} moves{flag}"

    @property
    def flag(self) -> str:
        """Every rung covers the same."""
        return answer.flag if (answer := self.rungs[0].answer) else ""

    def tables(self) -> dict[str, Table]:
        columns = (
            Column("Rung", "label", tone="muted"),
            Column("Shock", "shock", SHOCK, unit=self.unit),
            total_columns("P&L", name="pnl")[0],
        )
        return {"rungs": Table("", columns, self.rungs)}


def ladder_of(factor: str, pnl: Pnl) -> Ladder:
    shocks = pnl.version.shocks
    notes = [*pnl.version.notes, *pnl.notes]
    if not pnl.complete:
        notes.insert(0, pnl.coverage_detail.warning.replace(", or give the scenario `fill: true`", ""))
    elif "implied" in shocks.sources and pnl.unshocked:
        notes.append(f"The P&L leaves out, with no shock: {listing(pnl.unshocked)}.")
    if not any(pnl.totals):
        notes.append(f"{factor} does not move {pnl.portfolio.name}.")
    return Ladder(
        factor=factor,
        unit=shocks.units[shocks.ids.get_loc(factor)],
        portfolio=pnl.portfolio.name,
        engine=pnl.engine,
        rungs=tuple(
            Rung(label=step.time, shock=shock, pnl=total, **pnl.at(step.time).answer.model_dump())
            for step, shock, total in zip(shocks.steps, shocks[factor], pnl.totals, strict=True)
        ),
        notes=tuple(dict.fromkeys(notes)),
    )
