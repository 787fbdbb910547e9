"""A version's P&L on one portfolio."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing, suggestion
from shockbook.extension.component import Choice, Params
from shockbook.extension.context import Context
from shockbook.extension.engine import Priced
from shockbook.market import Portfolio
from shockbook.scenarios.version import Version


@dataclass(frozen=True, eq=False)
class Pnl:
    """A loss is negative. On a path, `total` and the breakdowns are those of the worst step."""

    version: Version
    portfolio: Portfolio
    engine: str
    priced: Priced
    unshocked: dict[str, float]
    """Exposures with no shock, each with its size in money per unit."""
    notes: tuple[str, ...]

    @property
    def totals(self) -> list[float]:
        """One for each step of a path."""
        totals: list[float] = self.priced.pnl.sum(axis=1).tolist()
        return totals

    @property
    def total(self) -> float:
        return min(self.totals)

    def by(self, column: str = "position") -> dict[str, float]:
        """The P&L by a column of the portfolio, worst first. The parts add up to the total."""
        table = self.portfolio.table
        columns = table.columns.difference(table.select_dtypes("number").columns)
        if column not in columns:
            raise BadInput(f"{self.portfolio.name} has no column {column}. {suggestion(column, columns)}")
        worst = pd.Series(self.priced.pnl[int(np.argmin(self.totals))])
        sums: dict[str, float] = (
            worst.groupby(table[column].to_numpy()).sum().sort_values(kind="stable").to_dict()
        )
        return sums

    def to_json(self, by: str = "position") -> dict[str, Any]:
        data = {
            **self.version.identity(),
            "portfolio": self.portfolio.name,
            "engine": self.engine,
            "total": self.total,
            "rows": [{"key": key, "pnl": pnl} for key, pnl in self.by(by).items()],
            "unshocked": list(self.unshocked),
            "unshocked_sizes": self.unshocked,
            "notes": list(self.notes),
        }
        if steps := self.version.shocks.steps:
            data["path"] = [{"time": s.time, "total": t} for s, t in zip(steps, self.totals, strict=True)]
        return data


def price_version(
    version: Version, portfolio: str, engine: str | Choice | None, context: Context, params: Params = None
) -> Pnl:
    context.version_digest = version.digest
    pricer, shocks = context.pricer(portfolio, engine, params), version.shocks
    units = context.market.definitions["unit"].reindex(shocks.ids).to_numpy()
    if (changed := (units != shocks.units) & shocks.ids.isin(list(pricer.exposures))).any():
        raise BadInput(
            f"The unit of {listing(shocks.ids[changed])} has changed since {version.title} was saved. "
            "Save a new version."
        )
    shocked = set(shocks.ids)
    unshocked = {id: size for id, size in pricer.exposures.items() if id not in shocked}
    priced = pricer.price(shocks)
    return Pnl(
        version, pricer.portfolio, pricer.engine.component.name, priced, unshocked, tuple(context.notes)
    )
