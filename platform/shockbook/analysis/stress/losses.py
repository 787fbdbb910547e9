"""Pricing a stress test's scenarios, and what drives each loss."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from shockbook import display
from shockbook.analysis.stress.contexts import SharedWork
from shockbook.analysis.stress.scenarios import ONLY_IF_A_LOSS, crisis_replays, standard_shocks
from shockbook.components.context import Context
from shockbook.components.registry import Registry
from shockbook.market import Market
from shockbook.model import Progress
from shockbook.risk.crises import Crises
from shockbook.risk.materiality import links_of, standard_moves
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.fills.holes import reach_of
from shockbook.scenarios.fills.records import FILL
from shockbook.scenarios.pipeline import build
from shockbook.scenarios.pnl.labels import Labels
from shockbook.scenarios.pnl.pricing import price_version
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.pnl.total import PnlTotal


class Part(NamedTuple):
    id: str
    name: str
    pnl: float
    move: str = ""


@dataclass(frozen=True, eq=False)
class StressLoss:
    """One scenario's result."""

    pnl: Pnl
    start: date | None
    end: date | None
    _market: Market = field(repr=False)
    _sizes: Mapping[str, float] = field(repr=False)

    @property
    def scenario(self) -> Scenario:
        return self.pnl.version.scenario

    @property
    def id(self) -> str:
        return self.scenario.id

    @cached_property
    def answer(self) -> PnlTotal:
        return self.pnl.answer

    @cached_property
    def sources(self) -> dict[str, str]:
        """Where the move of each of the portfolio's factors comes from, the largest risk first."""
        shocks = self.pnl.version.shocks
        found = dict(zip(shocks.ids.tolist(), shocks.sources.tolist(), strict=True))
        return {id: found[id] for id in self._sizes if id in found}

    @property
    def estimates(self) -> list[str]:
        """The factors whose moves are estimated from other markets'."""
        means = (f"{FILL}conditional", f"{FILL}reference covariance")
        return [id for id, source in self.sources.items() if source in means]

    @property
    def estimated(self) -> float:
        """Their share of the portfolio's risk, from 0 to 1."""
        return float(sum(self._sizes[id] for id in self.estimates))

    @cached_property
    def holes(self) -> list[str]:
        """What the total leaves out. For a driver, that is the factor whose history would mend it."""
        held = [one.id for one in self.pnl.coverage_detail.holes]
        if not held:
            return []
        wanting, known = reach_of(self.pnl.version, self._market).factor_holes, self._market.definitions.index
        factors = [id for id in self._sizes if id in wanting]
        return [*(id for id in held if id not in known or not factors), *factors]

    @cached_property
    def columns(self) -> list[str]:
        """The breakdowns that say something of this portfolio."""
        table = self.pnl.portfolio.table
        sectors = "sector" in table and table["sector"].nunique() > 2
        # A name gathers an issuer's bonds.
        named = "name" in table and (table["name"] != "").all()
        return ["factor", *["sector"] * sectors, "name" if named else "position"]

    def by(self, column: str) -> list[Part]:
        """The total by `factor`, through any drivers, or by a column such as `sector`. Largest first."""
        column, shocks = "root" if column == "factor" else column, self.pnl.version.shocks
        parts = {id: pnl for id, pnl in self.pnl.by(column).items() if pnl}
        names = Labels(self.pnl.portfolio, self._market).names(column)
        sizes = map(display.shock, shocks.values[0].round(1), shocks.units)
        moves = dict(zip(shocks.ids, sizes, strict=True)) if column == "root" else {}
        found = (Part(id, names.get(id, id), pnl, moves.get(id, "")) for id, pnl in parts.items())
        return sorted(found, key=lambda one: -abs(one.pnl))

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "name": self.scenario.name,
            "start": self.start and self.start.isoformat(),
            "end": self.end and self.end.isoformat(),
            **self.answer.model_dump(),
            "holes": self.holes,
            "estimated": self.estimated,
            "estimates": self.estimates,
        }


def stress_losses(
    market: Market, registry: Registry, portfolio: str, progress: Progress | None = None
) -> list[StressLoss]:
    """Worst first. Each is built and priced as a saved scenario would be."""
    shared, crises = SharedWork(market, registry), market.settings(Crises).windows
    sizes = _factor_sizes(shared.context(None, "1d"), portfolio)
    table = market.portfolio(portfolio).table
    funds = set(table["factor"][table["risk"] == "fund"]) if {"risk", "factor"} <= set(table) else set()
    scenarios, found = [*crisis_replays(market), *standard_shocks(market, sizes, funds)], []
    for done, scenario in enumerate(scenarios):
        if progress:
            progress(done, len(scenarios))
        version = build(scenario, shared.context(None, scenario.horizon))
        pnl = price_version(version, portfolio, None, version.prepare(shared.context))
        if scenario.id not in ONLY_IF_A_LOSS or pnl.total < 0:
            crisis = crises.get(scenario.id)
            start, end = (crisis.start, crisis.end) if crisis else (None, None)
            found.append(StressLoss(pnl, start, end, market, sizes))
    return sorted(found, key=lambda one: one.pnl.total)


def _factor_sizes(context: Context, portfolio: str) -> dict[str, float]:
    """Each factor's share of the portfolio's gross P&L in standard moves, through its drivers."""
    pricer, defined = context.pricer(portfolio), context.market.definitions.index
    ids = [id for id, size in pricer.sizes.items() if size and id in defined]
    if not ids:
        return {}
    factors, weights = links_of(ids, context)
    sizes = (abs(weights).T @ np.array([pricer.sizes[id] for id in ids])) * standard_moves(factors, context)
    shares = (sizes / (sizes.sum() or 1)).tolist()
    return dict(sorted(zip(factors, shares, strict=True), key=lambda item: -item[1]))
