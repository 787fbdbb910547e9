"""Every scenario's P&L on every portfolio."""

from collections.abc import Sequence
from typing import Any

from pydantic import Field

from shockbook.components.component import Choice, Params
from shockbook.components.engine import Engine
from shockbook.errors import BadInput, PluginError, Refused, listing
from shockbook.governance.session import Session
from shockbook.governance.versions import Versioned
from shockbook.inputs.pinned import open_context
from shockbook.model import Model, Progress
from shockbook.scenarios.pnl.limits import LimitUse
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.pnl.runs import price
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import Version


class Cell(Model):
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


class Matrix(Model):
    scenarios: tuple[dict[str, Any], ...]
    """Each version's id, number, status, digest, name and severity, and whether it is `automatic`."""
    portfolios: tuple[str, ...]
    cells: tuple[tuple[Cell, ...], ...]
    """A row for each scenario, and a column for each portfolio."""
    notes: tuple[str, ...] = ()

    @property
    def worst(self) -> dict[str, Cell]:
        """The scenario in which each portfolio does worst."""
        priced = [cell for row in self.cells for cell in row if cell.total is not None]
        return {cell.portfolio: cell for cell in sorted(priced, key=lambda cell: -(cell.total or 0.0))}

    def to_json(self) -> dict[str, Any]:
        worst = {name: cell.scenario for name, cell in self.worst.items()}
        return self.model_dump(mode="json") | {"worst": worst}


def price_all(
    session: Session,
    scenarios: Sequence[str | Version] = (),
    portfolios: Sequence[str] = (),
    engine: str | Choice | None = None,
    params: Params = None,
    approved: bool = False,
    progress: Progress | None = None,
) -> Matrix:
    """One version is held at a time. A pair that cannot be priced says why, and the others go on."""
    session = session.frozen()
    view, market = session.view(), open_context(session).market
    for name in set(portfolios).difference(market.portfolio_names()):
        market.portfolio(name)
    if engine is not None:
        choice = Choice.model_validate(engine)
        session.registry.bind(Engine, choice.name, params or choice.params)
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
                result = price(session, version, portfolio, engine, params)
            except (BadInput, PluginError, Refused) as error:
                row.append(Cell(scenario=version.id, portfolio=portfolio, problem=str(error)))
            else:
                notes += [f"{portfolio}: {note}" for note in result.notes]
                row.append(_cell(result))
            if progress:
                progress(len(cells) * len(portfolios) + len(row), len(scenarios) * len(portfolios))
        cells.append(tuple(row))
    if left_out:
        why = "with no version in force" if approved else "as retired"
        notes.append(f"Left out, {why}: {listing(left_out)}.")
    return Matrix(
        scenarios=tuple(headings),
        portfolios=tuple(portfolios),
        cells=tuple(cells),
        notes=tuple(dict.fromkeys(notes)),
    )


def _cell(result: Pnl) -> Cell:
    return Cell(
        scenario=result.version.id,
        portfolio=result.portfolio.name,
        total=result.total,
        engine=result.engine,
        unshocked=result.unshocked,
        partial=result.partial,
        limits=result.limits,
        breached=bool(result.breaches),
    )
