"""The drivers as a table to filter, sort and page."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.components.network.adjustments import selected
from shockbook.components.network.plan import PARTIAL
from shockbook.errors import BadInput, suggestion
from shockbook.market import Market
from shockbook.market.selection import Selector, years_of
from shockbook.model import parse
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
    frame_table,
)
from shockbook.tables.details import FrameRows, records
from shockbook.tables.formats import (
    SHOCK,
)

STATES = ("shocked", "partial", "overridden", "unshocked")
_FIRST = ("id", "asset_class", "unit", "method", "factor")

_SHOWN = ("id", "asset_class", "method", "factor", "beta", "liquidity", "rating", "sector", "tenor")

_SEARCHED = ("id", "asset_class", "method", "factor", "rating", "sector", "tenor")


@dataclass(frozen=True, eq=False)
class DriverTable(Result):
    """A row for each driver, with its factors joined by commas.

    Of a version it also has `shock` (NaN for none) and `state`, one of `STATES`. Keep it while on screen:
    filtering and sorting give a new table, and paging one costs next to nothing.
    """

    frame: pd.DataFrame

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    def filter(self, select: Selector | dict[str, Any] | None = None, search: str = "") -> "DriverTable":
        """The rows that `select` matches, and that hold every word of `search`, in any case."""
        chosen = parse(Selector, select or {})
        # A state that no driver is in is an answer, and not a slip.
        known = (
            pd.concat([self.frame, pd.DataFrame({"state": STATES})]) if "state" in self.frame else self.frame
        )
        keep = selected(known, chosen)[: len(self)]
        for word in search.split():
            found = (self.frame[name].str.contains(word, case=False, regex=False) for name in _SEARCHED)
            keep = keep & np.any([one.to_numpy(dtype=bool) for one in found], axis=0)
        return DriverTable(self.frame[keep])

    def sort(self, column: str, *, descending: bool = False) -> "DriverTable":
        """`size` is the shock without its sign, and tenors go by length. Missing values come last."""
        frame = self.frame.reset_index(drop=True)
        if column == "size" and "shock" in frame:
            keys = frame["shock"].abs()
        else:
            self._require(column)
            keys = pd.Series(years_of(frame[column])) if column == "tenor" else frame[column]
        return DriverTable(frame.loc[keys.sort_values(ascending=not descending, kind="stable").index])

    def page(self, offset: int = 0, limit: int | None = 50) -> list[dict[str, Any]]:
        """Rows as plain data, with None for a missing number."""
        return records(self.frame.iloc[offset : None if limit is None else offset + limit])

    def counts(self, column: str) -> dict[str, int]:
        """How many drivers have each value of a column, most first."""
        self._require(column)
        return {str(value): int(count) for value, count in self.frame[column].value_counts().items()}

    def _require(self, column: str) -> None:
        if column not in self.frame:
            raise BadInput(f"The drivers have no column {column}. {suggestion(column, self.columns)}")

    def headline(self) -> str:
        return display.count(len(self), "driver")

    def tables(self) -> dict[str, Table]:
        table = frame_table("", self.frame.filter(_SHOWN))
        shocks = (Column("Shock", "shock", SHOCK), Column("State", "state")) if "state" in self.frame else ()
        return {"drivers": Table("", (*table.columns, *shocks), FrameRows(self.frame))}

    def to_frame(self, table: str | None = None) -> pd.DataFrame:
        return self.frame.reset_index(drop=True) if table is None else super().to_frame(table)

    def to_json(self) -> dict[str, Any]:
        return {"count": len(self), "drivers": records(self.frame)}


def driver_table(market: Market, version: Version | None = None, row: int = 0) -> DriverTable:
    rows = market.drivers
    frame = rows.drop_duplicates("id").reset_index(drop=True)
    nth = rows.groupby("id", sort=False).cumcount()
    for count in range(1, int(nth.max()) + 1 if len(rows) else 0):
        further = rows[nth == count].set_index("id")["factor"].reindex(frame["id"]).reset_index(drop=True)
        frame["factor"] += (", " + further).fillna("")
        # No one beta stands for a driver with several.
        frame.loc[further.notna(), frame.columns.intersection(["beta", "stress_beta"])] = np.nan
    frame = frame[[*_FIRST, *frame.columns.difference(_FIRST, sort=False)]]
    if version is None:
        return DriverTable(frame)
    for asset_class, choice in version.scenario.propagation.methods.items():
        frame.loc[frame["asset_class"] == asset_class, "method"] = choice.name
    shocks = version.shocks
    places = shocks.ids.get_indexer(frame["id"])
    sources = pd.Series(shocks.sources[places], dtype="str")
    tests = [places < 0, sources == "override", sources.str.endswith(PARTIAL)]
    frame = frame.rename(columns={"shock": "own_shock", "state": "own_state"}).assign(
        shock=np.where(places < 0, np.nan, shocks.values[row, places] + 0.0),
        state=pd.Series(np.select(tests, ["unshocked", "overridden", "partial"], "shocked"), dtype="str"),
    )
    return DriverTable(frame)
