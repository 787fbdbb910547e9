"""From a book's values to an engine's answers: P&L, its parts, and exposures."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field, StringConstraints

from shockbook import display
from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.engine import Engine, Priced
from shockbook.market import Floats, Portfolio, Shocks
from shockbook.model import Model
from shockbook_plugins.revaluation.book import Book, build_book
from shockbook_plugins.revaluation.dates import Ints
from shockbook_plugins.revaluation.legs import Pricers
from shockbook_plugins.revaluation.quotes import Board

_CELLS = 1_000_000
"""Scenarios are taken in blocks, so that no working array is larger than this."""
_BUMP = 0.01
"""For exposures, in each id's unit."""
_FLOORS = {
    "underlying": "Prices are held at zero where shocks to these would take them lower",
    "volatility_factor": "Volatilities are held at the floor where shocks to these would take them lower",
    "spread_factor": "CDS spreads are held at zero where shocks to these would take them lower",
}


class RevaluationParams(Model):
    currency: Annotated[str, StringConstraints(to_upper=True, pattern="^[A-Za-z]{3}$")] | None = None
    """The currency of the P&L. The default is the portfolio's reporting currency."""
    volatility_floor: float = Field(default=1.0, gt=0, le=100)
    """In points: no shock takes a volatility under this, or under its start if that is lower."""


# A search prices one portfolio many times over, and building the book costs more than pricing it once.
_books: WeakKeyDictionary[Portfolio, tuple[tuple[Any, ...], "Revaluer"]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Revaluer:
    book: Book
    start: Floats
    """Each position's value with no shock, as a column."""

    @classmethod
    def of(
        cls, params: RevaluationParams, portfolio: Portfolio, context: Context, pricers: Pricers
    ) -> "Revaluer":
        key = (params, context.market, context.as_of, pricers)
        kept = _books.get(portfolio)
        if kept is None or kept[0] != key:
            reporting = params.currency or portfolio.table["reporting_currency"].iloc[0]
            board = Board(context.market, context.as_of)
            book = build_book(portfolio.table, board, pricers, reporting, params.volatility_floor / 100)
            kept = _books[portfolio] = key, cls(book, book.values(np.zeros((len(board.entries) + 1, 1))))
        for note in kept[1].book.board.notes:
            context.note(note)
        return kept[1]

    def priced(self, shocks: Shocks, context: Context, step: float) -> Priced:
        """With V(h) the value under h times the shocks: delta = V'(0), gamma = V''(0) / 2, and the rest.

        The derivatives are central differences over `step`. Gamma thus holds every cross term.
        """
        pnl, delta, gamma = (np.empty((len(shocks.values), self.book.size)) for _ in range(3))
        for rows, moves in self._blocks(shocks):
            whole, up, down = (self._pnl(moves * h) for h in (1.0, step, -step))
            pnl[rows] = whole.T
            delta[rows] = ((up - down) / (2 * step)).T
            gamma[rows] = ((up + down) / (2 * step**2)).T
        for role, ids in self._floored(shocks).items():
            context.note(f"{_FLOORS[role]}: {listing(ids)}.")
        remainder = pnl - delta
        remainder -= gamma
        return Priced(pnl, {"delta": delta, "gamma": gamma, "remainder": remainder})

    def totals(self, shocks: Shocks, context: Context) -> Floats:
        totals = np.empty(len(shocks.values))
        for rows, moves in self._blocks(shocks):
            totals[rows] = self._pnl(moves).sum(axis=0)
        # One wording, since a search tries shocks far from its answer, and comes here many times.
        if self._floored(shocks):
            context.note("Some of the shocks tried take a price, a volatility or a CDS spread to its floor.")
        return totals

    def exposures(self) -> dict[str, float]:
        """The first derivative in each id that any position reads."""
        return self._by_id(_BUMP, lambda up, down: (up - down) / (2 * _BUMP))

    def sizes(self) -> dict[str, float]:
        """Each position's larger P&L from a move of one unit up or down, added up with no netting."""
        return self._by_id(1.0, lambda up, down: np.maximum(abs(up), abs(down)))

    def _by_id(self, bump: float, measure: Callable[[Floats, Floats], Floats]) -> dict[str, float]:
        """A measure of each position's P&L under a bump up and down, summed for each id.

        A position has one underlying, one volatility and one spread, so all the ids in one such role are
        bumped together, and the cost does not grow with the number of drivers.
        """
        legs, entries = self.book.legs, self.book.board.entries

        def measured(bumped: list[int]) -> Floats:
            moves = np.zeros((len(entries) + 1, 2))
            moves[bumped] = (bump, -bump)
            return measure(*self._pnl(moves).T)

        sums = np.zeros(len(entries) + 1)
        shared = {int(leg.curve.quotes.entry[node]) for leg in legs for node in leg.curve.read}
        shared |= {int(entry) for leg in legs for entry in leg.conversion.quotes.entry}
        for entry in shared - {-1}:
            sums[entry] = measured([entry]).sum()
        for role in {role for leg in legs for role in leg.moved}:
            each = measured([entry for (its, _), entry in entries.items() if its == role])
            for leg in legs:
                if role in leg.moved:
                    np.add.at(sums, leg.moved[role].entry, each[leg.rows])
        by_id: dict[str, float] = defaultdict(float)
        for (role, id), entry in entries.items():
            if role != "curve" or entry in shared:
                by_id[id] += float(sums[entry])
        return dict(by_id)

    def _pnl(self, moves: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            pnl = self.book.values(moves)
            pnl -= self.start
        if not np.isfinite(pnl).all():
            largest = int(abs(moves).max(axis=1).argmax())
            raise BadInput(
                f"The shocks are too large to price: that of {self._ids()[largest]} is "
                f"{display.number(float(abs(moves).max()))} in size."
            )
        # A position that nothing moves has no P&L, whichever way a matrix product happens to round.
        pnl[abs(pnl) <= 4e-15 * abs(self.start)] = 0.0
        return pnl

    def _ids(self) -> list[str]:
        return [id for _, id in self.book.board.entries]

    def _blocks(self, shocks: Shocks) -> Iterator[tuple[slice, Floats]]:
        columns = shocks.ids.get_indexer(self._ids())
        size = max(1, _CELLS // self.book.width)
        for first in range(0, len(shocks.values), size):
            rows = slice(first, first + size)
            yield rows, _moves(shocks.values[rows], columns)

    def _floored(self, shocks: Shocks) -> dict[str, list[str]]:
        """By role, the ids whose lowest shock takes some position's level under its floor."""
        ids = self._ids()
        held: dict[str, set[str]] = defaultdict(set)
        lowest = _moves(shocks.values.min(axis=0, keepdims=True, initial=0), shocks.ids.get_indexer(ids))
        for leg in self.book.legs:
            for role, quotes in leg.moved.items():
                if quotes.floor is not None:
                    under = quotes.unfloored(lowest)[:, 0] < quotes.floor
                    held[role].update(ids[entry] for entry in quotes.entry[under])
        return {role: sorted(names) for role, names in held.items() if names}


def _moves(values: Floats, columns: Ints) -> Floats:
    """Rows of shocks as `Quotes` takes them. Column -1 stands for an id with no shock."""
    shocked = np.flatnonzero(columns >= 0)
    moves = np.zeros((len(columns) + 1, len(values)))
    moves[shocked] = values[:, columns[shocked]].T
    return moves


def revaluing_engine(
    name: str,
    version: str,
    run: Callable[..., Priced],
    revaluer: Callable[[Any, Portfolio, Context], Revaluer],
) -> Engine:
    return Engine(
        name=name,
        version=version,
        params=RevaluationParams,
        run=run,
        totals=lambda params, book, shocks, context: revaluer(params, book, context).totals(shocks, context),
        exposures=lambda *given: revaluer(*given).exposures(),
        sizes=lambda *given: revaluer(*given).sizes(),
        portfolios=("positions",),
    )
