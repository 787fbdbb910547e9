"""The smallest hedge that holds every approved scenario's loss within a limit."""

from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from shockbook import display
from shockbook.analysis.decisions.constraints import NamedConstraint, conflict, minimise
from shockbook.analysis.decisions.events import BINDS, Pin, decision_notes
from shockbook.analysis.decisions.holdings import Holding, Totals, price_totals, require_distinct
from shockbook.analysis.decisions.inputs import DecisionInputs
from shockbook.components.component import Choice
from shockbook.components.context import Context
from shockbook.errors import bad_field, listing, within
from shockbook.market import Floats
from shockbook.model import Identifier, Model
from shockbook.risk.materiality import profile_of
from shockbook.scenarios.pnl.coverage import with_advice
from shockbook.scenarios.pnl.limits import Limit, LossLimits
from shockbook.scenarios.pnl.total import Answered, amount_column
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    COUNT,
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
    fill: bool = False
    """Fill the scenarios' holes that have evidence, as `pnl --fill` does."""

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


class HedgedScenario(Answered):
    """One scenario's P&L, at the worst step of a path. A loss is negative.

    Its `total` is `after`, and covers no more than the portfolio or any instrument that is traded.
    """

    id: str
    version: int
    before: float
    after: float
    limit: float | None
    binding: bool
    warning: str = ""
    """What an incomplete P&L leaves out, and how to mend it."""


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
        return {"ok": True, "complete": self.complete, **self.model_dump(mode="json")}

    @property
    def complete(self) -> bool:
        """Whether every limit was held on a complete P&L."""
        return not self._unchecked

    @property
    def _unchecked(self) -> list[str]:
        return [one.id for one in self.scenarios if one.incomplete and one.limit is not None]

    def headline(self) -> str:
        if not self.complete:
            traded = any(one.units for one in self.trades)
            doubt = "Do not rely on this hedge" if traded else "It may need a hedge, though none was found"
            where = listing(self._unchecked)
            return f"INCOMPLETE: part of the P&L of {self.portfolio} is missing in {where}. {doubt}."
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
            amount_column("Before", "before"),
            amount_column("After", "after"),
            amount_column("Loss limit", "limit", signed=False, missing="none"),
            replace(BINDS, value=lambda row: "INCOMPLETE" if row.incomplete else BINDS.value_of(row)),
        )
        rows = [one.model_copy(update={"after": round(one.after, 9)}) for one in self.scenarios]
        return {
            "trades": Table(
                "Trades", trades, [one for one in self.trades if one.units], empty="None is needed."
            ),
            "scenarios": Table("P&L in each approved scenario", scenarios, rows),
        }

    def footnotes(self) -> list[str]:
        gaps = [f"{one.id} is {one.warning}" for one in self.scenarios if one.warning]
        return decision_notes(self.library, [*gaps, *self.notes], self.position)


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
        self._priced = [self._price(version) for version in self._versions]
        premiums = [one.premium for one in self._instruments]
        self._pnl = [
            (book.steps, np.column_stack([one.steps for one in each]) - premiums)
            for book, *each in self._priced
        ]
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
                **_hedged(priced, units, book + hedges @ units),
            )
            for version, bound, (book, hedges), priced in zip(
                self._versions, self._bounds, self._pnl, self._priced, strict=True
            )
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

    def _price(self, version: Version) -> list[Totals]:
        """The portfolio's P&L, and then that of one unit of each instrument."""
        context, problem = version.prepare(self._inputs.context), self.problem
        pricers = [
            context.pricer(problem.portfolio, problem.engine),
            *(one.pricer(context) for one in self._instruments),
        ]
        priced = [price_totals(pricer, version, context, problem.fill) for pricer in pricers]
        if unshocked := dict.fromkeys(id for one in priced for id in one.unshocked):
            context.note(f"{version.title} has no shock for {listing(unshocked)}: no P&L is counted.")
        return priced


def _hedged(priced: list[Totals], units: Floats, steps: Floats) -> dict[str, Any]:
    """The keys of a result, for the portfolio with these trades."""
    held = [(count, one) for count, one in zip([1.0, *units], priced, strict=True) if count]
    least = min((one.coverage for _, one in held), key=lambda coverage: coverage.share)
    fills = np.sum([count * one.filled for count, one in held], axis=0)
    answer = priced[0]._replace(steps=steps, coverage=least, filled=fills).worst
    return {**answer.model_dump(), "warning": with_advice(least.warning, "Give the hedge `fill: true`")}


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


def _amount(limit: Limit, context: Context) -> float:
    if (amount := limit.amount(context.market.portfolio(limit.portfolio).facts)) is None:
        raise bad_field("limit", limit.no_net_assets)
    return amount


def _bounds(problem: HedgeProblem, versions: list[Version], context: Context) -> list[float | None]:
    bounds = [problem.limits.get(version.id, problem.limit) for version in versions]
    if problem.limit is None:
        firm = context.market.settings(LossLimits).limits
        for at, version in enumerate(versions):
            applying = [one for one in firm if one.applies(version.scenario, problem.portfolio)]
            if bounds[at] is None:
                whole = [one for one in applying if not one.where]
                bounds[at] = min((_amount(one, context) for one in whole), default=None)
            for title in (one.title for one in applying if one.where):
                context.note(f"The limit on {title} is not held: a hedge belongs to no part of a portfolio.")
    free = [version.id for version, bound in zip(versions, bounds, strict=True) if bound is None]
    if len(free) == len(versions):
        raise bad_field("limit", f"No loss limit applies to the whole of {problem.portfolio}. Give one.")
    if free:
        context.note(f"No limit applies to {listing(free)}.")
    return bounds
