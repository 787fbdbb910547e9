"""A batch's date and curve as QuantLib's objects, and the loop over scenarios."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from shockbook.market import Floats
from shockbook_plugins.revaluation.legs import Batch, Valuer
from shockbook_plugins.revaluation.quotes import Quotes

# QuantLib's evaluation date belongs to the whole process.
_lock = threading.RLock()


class QuantLibMarket:
    def __init__(self, batch: Batch) -> None:
        import QuantLib

        self.ql: Any = QuantLib
        self.today = self.date(batch.board.today)
        self.time = self.ql.Actual365Fixed()
        self.curve = self.ql.RelinkableYieldTermStructureHandle()
        self._curve = batch.curve
        # QuantLib extends a zero curve at a flat forward rate, so nodes at the ends keep zero rates flat.
        self._nodes = [self.today, *(self.today + int(n) for n in batch.curve.days), self.ql.Date.maxDate()]

    def date(self, day: np.datetime64) -> Any:
        return self.ql.Date.from_date(day.item())

    def day_count(self, name: str) -> Any:
        ql = self.ql
        return {
            "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
            "act/360": ql.Actual360(),
            "act/365": ql.Actual365Fixed(),
            "act/act": ql.ActualActual(ql.ActualActual.ISMA),
        }[name]

    def schedule(self, start: np.datetime64, maturity: np.datetime64, frequency: float) -> Any:
        """Backward from maturity. With no start, from far enough back that no period to come is short."""
        ql = self.ql
        first = self.today - 367 if np.isnat(start) else self.date(start)
        tenor = ql.Period(int(12 // frequency), ql.Months)
        rules = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
        return ql.Schedule(first, self.date(maturity), tenor, *rules)

    def reads(self, dates: Sequence[Any]) -> None:
        """Say on which of QuantLib's dates the curve is read, so that its nodes count as exposures."""
        self._curve.loadings(np.array([date - self.today for date in dates if date > self.today]))

    def link(self, zeros: Floats) -> None:
        rates = zeros.tolist()
        self.curve.linkTo(self.ql.ZeroCurve(self._nodes, [rates[0], *rates, rates[-1]], self.time))

    def link_start(self) -> None:
        self.link(self._curve.starting_zeros())

    @contextmanager
    def dated(self) -> Iterator[None]:
        settings = self.ql.Settings.instance()
        with _lock:
            before, settings.evaluationDate = settings.evaluationDate, self.today
            try:
                yield
            finally:
                settings.evaluationDate = before

    def valuer(self, prices: Sequence[Callable[..., float]], *quotes: Quotes) -> Valuer:
        """Each position's function is called in each scenario, with its own level of each of `quotes`."""

        def value(moves: Floats, zeros: Floats) -> Floats:
            values = np.empty((len(prices), moves.shape[1]))
            levels = [one.at(moves) for one in quotes]
            with self.dated():
                for scenario in range(moves.shape[1]):
                    self.link(zeros[:, scenario])
                    rows = zip(prices, *(one[:, scenario].tolist() for one in levels), strict=True)
                    values[:, scenario] = [price(*given) for price, *given in rows]
            return values

        return Valuer(value, len(prices))
