"""Looking at the inputs that a workspace holds."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from shockbook.desk import Facet
from shockbook.errors import BadInput
from shockbook.inputs.columns import REFERENCES
from shockbook.inputs.events import Dataset
from shockbook.inputs.quality import DataQuality, flaws
from shockbook.inputs.report import Flaw
from shockbook.market import Market
from shockbook.model import Model


class Coverage(Model):
    """How much history a factor or driver has."""

    id: str
    unit: str
    quoted: str
    levels: int
    first: date | None
    last: date | None
    last_level: float | None


class Overview(Facet):
    def snapshot(self) -> Market:
        """The factors, drivers, history and portfolios as they stand."""
        return self._desk.context().market

    def factors(self) -> pd.DataFrame:
        """A row for each factor, with the columns of the factor file."""
        return self.snapshot().factors.reset_index()

    def factor(self, id: str) -> dict[str, Any]:
        """A factor's definition and history, and the portfolios and drivers that name it."""
        market = self.snapshot()
        market.require_factors([id])
        books = {name: market.portfolio(name).table for name in market.portfolio_names()}
        return {
            "id": id,
            **{column: value for column, value in market.factors.loc[id].items() if value},
            "history": _coverage(market, [id])[0].model_dump(mode="json", exclude={"id", "unit", "quoted"}),
            "portfolios": [
                name for name, table in books.items() if (table.filter(REFERENCES) == id).any(axis=None)
            ],
            "drivers": market.drivers["id"][market.drivers["factor"] == id].unique().tolist(),
        }

    def coverage(self) -> list[Coverage]:
        """Every factor, and every driver that has history."""
        market = self.snapshot()
        drivers = [id for id in market.history.ids if id not in market.factors.index]
        return _coverage(market, [*market.factors.index, *drivers])

    def levels(self, id: str, start: date | None = None, end: date | None = None) -> pd.Series:
        """One series as it was quoted, indexed by date."""
        market = self.snapshot()
        market.units([id])
        if start and end and start > end:
            raise BadInput(f"The start, {start}, is after the end, {end}.")
        dates, values = market.history.series(id)
        inside = (dates >= np.datetime64(start or date.min)) & (dates <= np.datetime64(end or date.max))
        return pd.Series(values[inside], pd.DatetimeIndex(dates[inside], name="date"), name=id)

    def flaws(self, *ids: str) -> list[Flaw]:
        """The doubts about some series, or about all."""
        market = self.snapshot()
        market.units(ids)
        chosen = [id for id in ids or market.history.ids if id in market.history.ids]
        rows = market.definitions.loc[chosen, ["asset_class", "unit", "quoted"]].itertuples()
        rules = market.settings(DataQuality)
        return [flaw for row in rows for flaw in flaws(row[0], market.history.series(row[0]), row[1:], rules)]

    def portfolios(self) -> list[Dataset]:
        """Each portfolio's name, kind, size and digest, and who imported it when."""
        view = self._desk.view()
        return [view.get(Dataset, stream).summary() for stream in view.streams("portfolio")]

    def portfolio(self, name: str) -> pd.DataFrame:
        """A portfolio's rows."""
        return self.snapshot().portfolio(name).table


def _coverage(market: Market, ids: list[str]) -> list[Coverage]:
    found = []
    for id, unit, quoted in market.definitions.loc[ids, ["unit", "quoted"]].itertuples():
        dates, values = market.history.series(id)
        first, last, level = (dates[0].item(), dates[-1].item(), values[-1]) if len(dates) else (None,) * 3
        found.append(
            Coverage(
                id=id, unit=unit, quoted=quoted, levels=len(dates), first=first, last=last, last_level=level
            )
        )
    return found
