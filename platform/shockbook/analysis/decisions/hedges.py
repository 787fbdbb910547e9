"""The smallest hedge that holds every approved scenario's loss within a limit."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from shockbook import display
from shockbook.analysis.decisions.constraints import NamedConstraint, conflict, minimise
from shockbook.analysis.decisions.events import BINDS, Pin, decision_notes
from shockbook.analysis.decisions.holdings import Holding, price_totals, require_distinct
from shockbook.analysis.decisions.inputs import DecisionInputs
from shockbook.components.component import Choice
from shockbook.components.context import Context
from shockbook.errors import bad_field, listing, within
from shockbook.market import Floats
from shockbook.model import Identifier, Model
from shockbook.risk.materiality import profile_of
from shockbook.scenarios.pnl.limits import LossLimits
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    COUNT,
    MONEY,
    NUMBER,
    Format,
)
from shockbook.units import PortfolioName


class Instrument(Holding):
    min: float | None = None
    """The fewest units. Below zero is a sale; 0 allows only buying."""
    max: float | None = None
    """The most units."""
    size: float | None = Field(default=None, gt=0)
    """How much one unit counts towards the hedge's size. The default is its money in a standard move."""
    premium: float = 0.0
    """What a buyer of one unit pays and a seller receives. It counts in every scenario's P&L."""


class HedgeProblem(Model):
    id: Identifier = "hedge"
    """The name that it is recorded under."""
    portfolio: PortfolioName
    limit: float | None = Field(default=None, ge=0)
    """The most that any scenario may lose. The default is the firm's loss limits on the whole portfolio."""
    limits: dict[str, float] = Field(default_factory=dict)
    """In its place for some scenarios, by id."""
    instruments: tuple[Instrument, ...] = ()
    """What may be traded. The default is a delta of 1 on each factor that the portfolio depends on."""
    scenarios: tuple[str, ...] = ()
    """The ids of the approved scenarios to hold. The default is all of them."""
    measure: Literal["sum", "squares"] = "sum"
    """Minimise the sum of the trades' sizes, which makes few, or of their squares, which spreads them."""
    engine: Choice | None = None
    """How the portfolio is priced. The default is its own."""

    @field_validator("instruments")
    @classmethod
    def _named_once(cls, instruments: tuple[Instrument, ...]) -> tuple[Instrument, ...]:
        require_distinct([one.name for one in instruments])
        return instruments

    @model_validator(mode="after")
    def _losses_are_positive(self) -> Self:
        if negative := [id for id, limit in self.limits.items() if limit < 0]:
            raise ValueError(f"Write the limit of {listing(negative)} as a positive loss.")
        return self


class Trade(Model):
    instrument: str
    units: float
    """Below zero is a sale."""
    size: float


class HedgedScenario(Model):
    """One scenario's P&L, at the worst step of a path. A loss is negative."""

    id: str
    version: int
    before: float
    after: float
    limit: float | None
    binding: bool


class Hedge(Result, Model):
    id: str
    portfolio: str
    trades: tuple[Trade, ...]
    """One for every instrument, traded or not."""
    objective: float
    """The sum of the trades' sizes, or the root of the sum of their squares."""
    scenarios: tuple[HedgedScenario, ...]
    library: tuple[Pin, ...]
    notes: tuple[str, ...]
    position: int | None = None
    """The event that records it, if one does."""

    def to_json(self) -> dict[str, Any]:
        return {"ok": True, **self.model_dump(mode="json")}

    def headline(self) -> str:
        if any(one.units for one in self.trades):
            return f"The smallest hedge of {self.portfolio} has a size of {display.number(self.objective)}"
        return f"{self.portfolio} is within its limits, and needs no hedge."

    def tables(self) -> dict[str, Table]:
        trades = (
            Column("Instrument", "instrument"),
            Column("Units", "units", Format("{:+,.6g}".format), tone="strong"),
            Column("Size", "size", NUMBER),
        )
        scenarios = (
            Column("Scenario", "id"),
            Column("Version", "version", COUNT, minor=True),
            Column("Before", "before", MONEY),
            Column("After", lambda row: round(row.after, 9), MONEY),
            Column("Loss limit", "limit", NUMBER, missing="none"),
            BINDS,
        )
        return {
            "trades": Table(
                "Trades", trades, [one for one in self.trades if one.units], empty="None is needed."
            ),
            "scenarios": Table("P&L in each approved scenario", scenarios, self.scenarios),
        }

    def footnotes(self) -> list[str]:
        return decision_notes(self.library, self.notes, self.position)


class HedgeOptimiser:
    """Minimise sum size_j |h_j| subject to P_s + sum h_j Q_sj >= -limit_s, at each step of each scenario."""

    def __init__(self, problem: HedgeProblem, inputs: DecisionInputs) -> None:
        import cvxpy as cp

        self.problem, self._inputs = problem, inputs
        context = inputs.context()
        with within("portfolio"):
            context.market.portfolio(problem.portfolio)
        self._instruments = problem.instruments or tuple(
            Instrument(name=id) for id in context.pricer(problem.portfolio, problem.engine).factors
        )
        if not self._instruments:
            raise bad_field("instruments", f"No factor moves {problem.portfolio}. Name what may be traded.")
        self._sizes = np.array([_size(at, one, context) for at, one in enumerate(self._instruments)])
        self._versions = _versions(problem, inputs)
        self._bounds = _bounds(problem, self._versions, context)
        self._pnl = [self._price(version) for version in self._versions]
        money = max(float(np.abs(book).max()) for book, _ in self._pnl) or 1.0
        # Each variable is a trade's size over the largest P&L, so that all of them are near 1.
        self._scaled, self._per_unit = cp.Variable(len(self._sizes)), self._sizes / money
        self._cost = cp.norm(self._scaled, 1 if problem.measure == "sum" else 2)
        losses = [cp.max(-book / money - hedges / self._sizes @ self._scaled) for book, hedges in self._pnl]
        self.limits = [
            NamedConstraint(f"{version.id}: loss", loss, bound, scale=money)
            for version, bound, loss in zip(self._versions, self._bounds, losses, strict=True)
            if bound is not None
        ]
        self.limits += [
            NamedConstraint(
                f"units of {one.name}", self._scaled[at], bound, floor=floor, scale=1 / self._per_unit[at]
            )
            for at, one in enumerate(self._instruments)
            for bound, floor in ((one.min, True), (one.max, False))
            if bound is not None
        ]

    def best(self) -> Floats:
        if minimise(self._cost, [], self.limits) == np.inf:
            raise conflict([], self.limits)
        units: Floats = np.where(np.abs(self._scaled.value) < 1e-9, 0.0, self._scaled.value) / self._per_unit
        return units

    def broken(self, units: Floats) -> list[str]:
        """The limits that these trades do not keep to."""
        self._scaled.value = units * self._per_unit
        return [limit.name for limit in self.limits if limit.broken]

    def result(self, units: Floats) -> Hedge:
        """All that is reported of these trades, whether just found or recorded long ago."""
        self._scaled.value = units * self._per_unit
        sizes, binding = np.abs(units) * self._sizes, {one.name for one in self.limits if one.use().binding}
        rows = [
            HedgedScenario(
                id=version.id,
                version=version.number,
                before=book.min(),
                after=(book + hedges @ units).min(),
                limit=bound,
                binding=f"{version.id}: loss" in binding,
            )
            for version, bound, (book, hedges) in zip(self._versions, self._bounds, self._pnl, strict=True)
        ]
        return Hedge(
            id=self.problem.id,
            portfolio=self.problem.portfolio,
            trades=tuple(
                Trade(instrument=one.name, units=count, size=size)
                for one, count, size in zip(self._instruments, units, sizes, strict=True)
            ),
            objective=float(np.linalg.norm(sizes, 1 if self.problem.measure == "sum" else 2)),
            scenarios=tuple(rows),
            library=tuple(self._inputs.pins),
            notes=self._inputs.notes,
        )

    def _price(self, version: Version) -> tuple[Floats, Floats]:
        """The portfolio's P&L at each step, and a column of the same for one unit of each instrument."""
        context = version.prepare(self._inputs.context)
        book, unshocked = price_totals(
            context.pricer(self.problem.portfolio, self.problem.engine), version, context
        )
        columns = []
        for one in self._instruments:
            totals, missing = price_totals(one.pricer(context), version, context)
            columns.append(totals - one.premium)
            unshocked += missing
        if unshocked:
            context.note(
                f"{version.title} has no shock for {listing(dict.fromkeys(unshocked))}: no P&L is counted."
            )
        return book, np.column_stack(columns)


def _size(place: int, instrument: Instrument, context: Context) -> float:
    with within("instruments", str(place)):
        pricer = instrument.pricer(context)
        if size := instrument.size or profile_of(pricer, context).total:
            return size
        raise bad_field("delta", f"{instrument.name} has no exposure. Give it one, or leave it out.")


def _versions(problem: HedgeProblem, inputs: DecisionInputs) -> list[Version]:
    with within("scenarios"):
        versions = [inputs.version(id, "approved") for id in dict.fromkeys(problem.scenarios)]
    if not (versions := versions or inputs.approved()):
        raise bad_field("scenarios", "No scenario is approved, so there is nothing to hedge against.")
    for id in problem.limits.keys() - {version.id for version in versions}:
        raise bad_field(("limits", id), f"{id} is not among the approved scenarios that are held.")
    return versions


def _bounds(problem: HedgeProblem, versions: list[Version], context: Context) -> list[float | None]:
    bounds = [problem.limits.get(version.id, problem.limit) for version in versions]
    if problem.limit is None:
        firm = context.market.settings(LossLimits).limits
        for at, version in enumerate(versions):
            applying = [one for one in firm if one.applies(version.scenario, problem.portfolio)]
            if bounds[at] is None:
                bounds[at] = min((one.loss for one in applying if not one.where), default=None)
            for title in (one.title for one in applying if one.where):
                context.note(f"The limit on {title} is not held: a hedge belongs to no part of a portfolio.")
    free = [version.id for version, bound in zip(versions, bounds, strict=True) if bound is None]
    if len(free) == len(versions):
        raise bad_field("limit", f"No loss limit applies to the whole of {problem.portfolio}. Give one.")
    if free:
        context.note(f"No limit applies to {listing(free)}.")
    return bounds
