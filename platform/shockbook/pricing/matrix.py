"""Every scenario's P&L on every portfolio."""

from collections.abc import Callable, Sequence
from typing import Any

from pydantic import Field

from shockbook.errors import BadInput, PluginError, Refused
from shockbook.model import Model, Progress
from shockbook.pricing.limits import LimitUse
from shockbook.pricing.report import Pnl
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
    versions: Sequence[Callable[[], Version]],
    portfolios: Sequence[str],
    price: Callable[[Version, str], Pnl],
    progress: Progress | None,
) -> Matrix:
    """One version is held at a time. A pair that cannot be priced says why, and the others go on."""
    scenarios = []
    cells: list[tuple[Cell, ...]] = []
    notes: dict[str, None] = {}
    for load in versions:
        version, row = load(), []
        about = {"name": version.scenario.name, "severity": version.scenario.severity}
        automatic = bool(version.record and version.record.automatic)
        scenarios.append({**version.identity(), **about, "automatic": automatic})
        for portfolio in portfolios:
            try:
                result = price(version, portfolio)
            except (BadInput, PluginError, Refused) as error:
                row.append(Cell(scenario=version.id, portfolio=portfolio, problem=str(error)))
            else:
                notes |= dict.fromkeys(f"{portfolio}: {note}" for note in result.notes)
                row.append(_cell(result))
            if progress:
                progress(len(cells) * len(portfolios) + len(row), len(versions) * len(portfolios))
        cells.append(tuple(row))
    return Matrix(
        scenarios=tuple(scenarios), portfolios=tuple(portfolios), cells=tuple(cells), notes=tuple(notes)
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
