"""Pricing a set's draws a chunk at a time, in this process or in a cluster's."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shockbook.components.component import Choice
from shockbook.components.context import Context
from shockbook.components.pricer import Pricer
from shockbook.errors import BadInput, Refused, suggestion
from shockbook.inputs.pinned import recipe_of
from shockbook.market import Floats, Market, Portfolio, Shocks
from shockbook.market.joins import former_ids, under_todays_ids
from shockbook.sets.plan import SimulationPlan
from shockbook.sets.statistics import Statistics

_CELLS_PER_CALL = 2**21


def grouping(portfolio: Portfolio, column: str) -> tuple[NDArray[np.intp], list[str]]:
    """Each row's group, and the groups' names."""
    table = portfolio.table
    columns = table.columns.difference(table.select_dtypes("number").columns)
    if column not in columns:
        raise BadInput(f"{portfolio.name} has no column {column}. {suggestion(column, columns)}")
    codes, names = pd.factorize(table[column].fillna("").astype("str"))
    return codes, list(names)


class Book:
    """A portfolio to price under a set's shocks. Pickled, it takes its inputs along, and no store."""

    def __init__(self, context: Context, portfolio: str, engine: Choice | None, ids: pd.Index) -> None:
        self.context, self._ids = context, ids
        self.pricer: Pricer = context.pricer(portfolio, engine)
        former = former_ids(context.market.factors)
        self.todays_ids = ids.map(lambda id: former.get(id, (id,))[0]) if former else ids
        self.parcel: _Parcel | None = None
        self._places = ids.get_indexer(self.pricer.factors)
        self._pricers = {context.horizon: self.pricer}

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers pass it on to one another, and only the caller's copy knows which inputs were read.
        self.parcel = self.parcel or self._pack()
        return _unpack, (self.parcel,)

    def probe(self) -> float:
        """The P&L of a small rise in every factor, by which a worker shows that it prices as the caller."""
        shocks = np.linspace(0.1, 0.2, len(self._ids))[None]
        return float(next(self.rows(shocks, self.context.horizon or "")).sum())

    def _pack(self) -> "_Parcel":
        context, market, engine, probe = self.context, self.context.market, self.pricer.engine, self.probe()
        read = recipe_of(context).inputs
        detached = Market.of(
            market.factors.reset_index(),
            market.history if "history" in read else None,
            market.drivers if "drivers" in read else None,
            [self.pricer.portfolio],
            market.settings_used.values(),
        )
        return _Parcel(
            market=detached,
            terms=(context.as_of, context.horizon, context.propagation, tuple(context.ingredients)),
            portfolio=self.pricer.portfolio.name,
            engine=Choice(name=engine.component.name, params=engine.params.model_dump(mode="json")),
            ids=self._ids,
            probe=probe,
        )

    def rows(self, shocks: Floats, time: str) -> Iterator[Floats]:
        """The P&L of each row of the portfolio, for a few draws at a time."""
        market, network = self.context.market, self.context.network()
        size = max(1, _CELLS_PER_CALL // max(len(self.pricer.portfolio.table), len(market.definitions)))
        pricer = self._at(time)
        for start in range(0, len(shocks), size):
            yield pricer.price(network.apply(self.labelled(shocks[start : start + size]))).pnl

    def labelled(self, values: Floats) -> Shocks:
        """Draws as shocks to today's factors, some of which may have been joined since the set was saved."""
        market = self.context.market
        shocks = Shocks.of(self._ids, market.units(self.todays_ids), values, "set")
        shocks, notes = under_todays_ids(shocks, market.factors)
        for note in notes:
            self.context.note(note)
        return shocks

    def totals(self, shocks: Floats, time: str) -> Floats:
        if (self._places >= 0).all() and self.pricer.quadratic is not None:
            return self.pricer.totals(shocks[:, self._places])
        return np.concatenate([pnl.sum(axis=1) for pnl in self.rows(shocks, time)])

    def _at(self, time: str) -> Pricer:
        """The engine sees each time as its horizon. The copy shares the notes, the recipe and the network."""
        if time not in self._pricers:
            context, engine = copy.copy(self.context), self.pricer.engine
            context.horizon = time
            name = f"{engine.plugin}:{engine.component.name}"
            self._pricers[time] = context.pricer(self.pricer.portfolio.name, name, engine.params)
        return self._pricers[time]


class _Parcel(NamedTuple):
    market: Market
    terms: tuple[Any, ...]
    portfolio: str
    engine: Choice
    ids: pd.Index
    probe: float


def _unpack(parcel: _Parcel) -> Book:
    as_of, horizon, propagation, used = parcel.terms
    context = Context(parcel.market, None, as_of, horizon, propagation, replaying=used)
    book = Book(context, parcel.portfolio, parcel.engine, parcel.ids)
    book.parcel, probe = parcel, book.probe()
    if any(one not in used for one in context.ingredients) or not np.isclose(
        probe, parcel.probe, 1e-8, 1e-10
    ):
        raise Refused(
            f"A worker does not price {parcel.portfolio} as this machine does. "
            "Install the same versions of Shockbook and its plugins on all."
        )
    return book


@dataclass(frozen=True, eq=False)
class Totals:
    """The job of the first pass: each draw's P&L and exposure at each time."""

    plan: SimulationPlan
    book: Book
    netting: NDArray[np.intp] | None
    values: Floats
    """Each netting set's value today."""

    def __call__(self, chunk: int) -> tuple[Statistics, Floats, Floats, list[str]]:
        shocks = self.plan.draw(chunk)
        pnl, exposure = np.empty((2, len(self.plan.times), len(shocks)))
        for row, (time, _) in enumerate(self.plan.times):
            if self.netting is None:
                pnl[row] = self.book.totals(shocks[:, row], time)
                exposure[row] = np.maximum(pnl[row] + self.values[0], 0)
                continue
            done = 0
            for part in self.book.rows(shocks[:, row], time):
                at, done = slice(done, done + len(part)), done + len(part)
                netted = np.array([np.bincount(self.netting, one, len(self.values)) for one in part])
                pnl[row, at] = part.sum(axis=1)
                exposure[row, at] = np.maximum(netted + self.values, 0).sum(axis=1)
        return Statistics.of(shocks), pnl, exposure, list(self.book.context.notes)


@dataclass(frozen=True, eq=False)
class Shares:
    """The job of the second pass: weighted sums over a few draws, of each row's P&L and of the shocks."""

    plan: SimulationPlan
    book: Book
    time: int
    draws: NDArray[np.intp]
    weights: Floats
    """A row for each sum, and a column for each of `draws`."""

    @property
    def chunks(self) -> list[int]:
        return sorted(set((self.draws // self.plan.chunk).tolist()))

    def __call__(self, chunk: int) -> tuple[Floats, Floats]:
        own = self.draws // self.plan.chunk == chunk
        shocks = self.plan.draw(chunk)[self.draws[own] % self.plan.chunk, self.time]
        weights, done = self.weights[:, own], 0
        sums = np.zeros((len(weights), len(self.book.pricer.portfolio.table)))
        for part in self.book.rows(shocks, self.plan.times[self.time].time):
            sums += weights[:, done : done + len(part)] @ part
            done += len(part)
        return sums, weights @ shocks
