"""Every scenario's P&L on every portfolio."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from pydantic import Field

from shockbook import display
from shockbook.components.component import Choice
from shockbook.components.engine import Engine
from shockbook.errors import BadInput, PluginError, Refused, listing
from shockbook.governance.session import Session
from shockbook.governance.versions import Versioned
from shockbook.inputs.pinned import open_context
from shockbook.model import Model, Params, Progress
from shockbook.scenarios.pinned import context_on
from shockbook.scenarios.pnl.limits import LimitUse, limit_table
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.pnl.runs import price
from shockbook.scenarios.pnl.total import Answered, total_columns
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
    item,
)
from shockbook.tables.formats import (
    COUNT,
    MONEY,
    PERCENT,
    STATUS,
    share,
)


class Cell(Answered):
    scenario: str
    portfolio: str
    total: float | None = None
    """On a path, the worst step. None if it could not be priced, and then `problem` says why."""
    engine: str = ""
    unshocked: dict[str, float] = Field(default_factory=dict)
    partial: dict[str, float] = Field(default_factory=dict)
    limits: tuple[LimitUse, ...] = ()
    breached: bool = False
    problem: str = ""
    qualifiers: tuple[str, ...] = ()
    """What must be read with the total."""
    notes: tuple[str, ...] = ()

    @property
    def flags(self) -> str:
        return " ".join(["BREACH"] * self.breached + [self.answer.flag if self.answer else ""]).strip()


class Matrix(Result, Model):
    scenarios: tuple[dict[str, Any], ...]
    """Each version's id, number, status, digest, name and severity, and whether it is `automatic`."""
    portfolios: tuple[str, ...]
    cells: tuple[tuple[Cell, ...], ...]
    """A row for each scenario, and a column for each portfolio."""
    notes: tuple[str, ...] = ()
    fill: bool = False
    """Whether holes were filled in pricing."""
    as_of: date | None = None
    """The day whose books and levels it is on. None is the newest books, on each version's own date."""

    @property
    def worst(self) -> dict[str, Cell]:
        """The scenario in which each portfolio does worst."""
        priced = [cell for row in self.cells for cell in row if cell.total is not None]
        return {cell.portfolio: cell for cell in sorted(priced, key=lambda cell: -(cell.total or 0.0))}

    def to_json(self) -> dict[str, Any]:
        worst = {name: cell.scenario for name, cell in self.worst.items()}
        return self.model_dump(mode="json") | {"worst": worst}

    def headline(self) -> str:
        size = (
            display.count(len(self.scenarios), "scenario"),
            display.count(len(self.portfolios), "portfolio"),
        )
        cells = [cell for row in self.cells for cell in row]
        incomplete = sum(not cell.complete and not cell.problem for cell in cells)
        day = f" as of {self.as_of}" if self.as_of else ""
        return (
            f"{' on '.join(size)}{day}, {sum(cell.breached for cell in cells):,} in breach"
            + f", {incomplete:,} INCOMPLETE" * bool(incomplete)
        )

    def tables(self) -> dict[str, Table]:
        """`matrix` has a column for each portfolio, and `cells` a row for each pair."""
        cells = [cell for row in self.cells for cell in row]
        rows = [{**one, "cells": row} for one, row in zip(self.scenarios, self.cells, strict=True)]
        columns = [
            Column("Scenario", "id", name="scenario"),
            Column("Version", "version", COUNT),
            Column("Status", "status", STATUS),
        ]
        for place, name in enumerate(self.portfolios):
            columns.append(total_columns(name, item("cells", place, "answer"), name, "not priced")[0])
            if any(row[place].flags for row in self.cells):
                columns.append(
                    Column("", item("cells", place, "flags"), tone="warning", name=f"{name} flags")
                )
        advice = "That pair's P&L says what an incomplete total leaves out, and how to mend it."
        notes = [advice + " Try --fill." * (not self.fill)] * any(
            cell.answer is not None and not cell.complete for cell in cells
        )
        each = (
            Column("Scenario", "scenario"),
            Column("Portfolio", "portfolio"),
            Column("P&L", "total", MONEY),
            Column("Percent", "percent", PERCENT),
            Column("Currency", "currency"),
            Column("Coverage", "coverage", share(1)),
            Column("Complete", "complete"),
            Column("Filled", "filled", MONEY),
            Column("Breached", "breached"),
            Column("Unshocked", lambda cell: [*cell.unshocked, *cell.partial]),
            Column("Problem", "problem"),
        )
        return {
            "matrix": Table("", columns, rows, notes=notes),
            "limits": limit_table(
                (cell.scenario, use) for cell in cells for use in cell.limits if use.status != "within"
            ),
            "cells": Table("", each, cells, brief=()),
        }

    def footnotes(self) -> list[str]:
        failed = (cell for row in self.cells for cell in row if cell.problem)
        return [
            *(f"{one.scenario} on {one.portfolio} is not priced: {one.problem}" for one in failed),
            *self.notes,
        ]


def price_all(
    session: Session,
    scenarios: Sequence[str | Version] = (),
    portfolios: Sequence[str] = (),
    engine: str | Choice | None = None,
    params: Params = None,
    approved: bool = False,
    progress: Progress | None = None,
    fill: bool = False,
    on: date | None = None,
) -> Matrix:
    """One version is held at a time. A pair that cannot be priced says why, and the others go on."""
    session = session.frozen()
    view, market = session.view(), open_context(session, on=on).market
    for name in set(portfolios).difference(market.portfolio_names()):
        market.portfolio(name)
    if engine is not None:
        choice = Choice.model_validate(engine)
        session.registry.bind(Engine, choice.name, params or choice.params)
    named = bool(portfolios)
    portfolios, left_out = list(dict.fromkeys(portfolios)) or market.portfolio_names(), []
    if not scenarios:
        library = [view.get(Versioned, stream) for stream in sorted(view.streams("scenario"))]
        live = (one for one in library if one.in_force or one.pick(None).status != "retired")
        scenarios = [one.id for one in live if one.in_force or not approved]
        left_out = [one.id for one in library if one.id not in scenarios]
    headings, cells, notes = [], list[tuple[Cell, ...]](), []
    for one in scenarios:
        which, row = "approved" if approved else None, []
        version = one if isinstance(one, Version) else load_version(session.ledger, view, one, which)
        about = {"name": version.scenario.name, "severity": version.scenario.severity}
        automatic = bool(version.record and version.record.automatic)
        headings.append({**version.identity(), **about, "automatic": automatic})
        for portfolio in portfolios:
            try:
                result = price(
                    session, version, portfolio, engine, params, context_on(session, version, on), fill=fill
                )
            except (BadInput, PluginError, Refused) as error:
                row.append(Cell(scenario=version.id, portfolio=portfolio, problem=str(error)))
            else:
                notes += [f"{portfolio}: {note}" for note in result.notes]
                notes += [*result.stale, *(f"{version.id}: {text}" for text in result.floors)]
                row.append(_cell(result))
            if progress:
                progress(len(cells) * len(portfolios) + len(row), len(scenarios) * len(portfolios))
        cells.append(tuple(row))
    if on and not named and (later := set(open_context(session).market.portfolio_names()) - set(portfolios)):
        notes.append(f"Left out, with no book on or before {on}: {listing(sorted(later))}.")
    if left_out:
        why = "with no version in force" if approved else "as retired"
        notes.append(f"Left out, {why}: {listing(left_out)}.")
    return Matrix(
        scenarios=tuple(headings),
        portfolios=tuple(portfolios),
        cells=tuple(cells),
        notes=tuple(dict.fromkeys(notes)),
        fill=fill,
        as_of=on,
    )


def _cell(result: Pnl) -> Cell:
    return Cell(
        scenario=result.version.id,
        portfolio=result.portfolio.name,
        **result.answer.model_dump(),
        qualifiers=tuple(result.qualifiers()),
        notes=result.notes,
        engine=result.engine,
        unshocked=result.unshocked,
        partial=result.partial,
        limits=result.limits,
        breached=bool(result.breaches),
    )
