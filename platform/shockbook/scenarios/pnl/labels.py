"""Grouping a portfolio's rows, by its own columns or by the attributes of its factors and drivers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, suggestion
from shockbook.market import Floats, Market, Portfolio

BLANK = "(none)"
_ATTRIBUTES = ("asset_class", "currency", "role", "sector", "rating", "tenor")


@dataclass(frozen=True)
class Labels:
    portfolio: Portfolio
    market: Market

    @property
    def columns(self) -> list[str]:
        own = self.portfolio.table.select_dtypes(exclude="number").columns
        return list(dict.fromkeys([*own, "factor", *_ATTRIBUTES, "root", "origin", "part"]))

    def cuts_across(self, column: str) -> bool:
        """Whether a row's P&L may be spread over several values of the column."""
        table = self.portfolio.table
        if column not in self.columns:
            fix = suggestion(column, self.columns)
            raise BadInput(f"{self.portfolio.name} has no column {column} to group by. {fix}")
        return not (column in table or (column in _ATTRIBUTES and "factor" in table))

    def of_rows(self, column: str) -> Any:
        table = self.portfolio.table
        if self.cuts_across(column):
            raise BadInput(f"{column} cuts across positions, so it can only come last in a breakdown.")
        return _named(table[column]) if column in table else self.of_ids(column, table["factor"])

    def of_ids(self, column: str, ids: Any) -> Any:
        tables = (self.market.factors, self.market.drivers.drop_duplicates("id").set_index("id"))
        return _named(pd.concat([table[column] for table in tables if column in table]).reindex(ids))

    def names(self, column: str) -> dict[str, str]:
        """What people call the ids in a column, where that is known and is not the id itself."""
        table, found = self.portfolio.table, dict[str, str]()
        if column == "position" and "name" in table:
            found = dict(zip(table["position"].tolist(), table["name"].tolist(), strict=True))
        elif column in ("factor", "root"):
            for known in (self.market.drivers, self.market.factors.reset_index()):
                found |= (
                    dict(zip(known["id"].tolist(), known["name"].tolist(), strict=True))
                    if "name" in known
                    else {}
                )
        return {id: name for id, name in found.items() if name and name != id}

    def matching(self, where: Mapping[str, str]) -> Any:
        """The rows that hold all these values. There must be some."""
        keep = np.ones(len(self.portfolio.table), dtype=bool)
        for column, value in where.items():
            labels = self.of_rows(column)
            if not (matching := keep & (labels == (value or BLANK))).any():
                fix = suggestion(value, pd.unique(labels[keep]))
                raise BadInput(f"No such position of {self.portfolio.name} has the {column} {value}. {fix}")
            keep = matching
        return keep

    def sums(self, pnl: Floats, columns: Sequence[str]) -> dict[tuple[str, ...], float]:
        """The rows' P&L by the columns, worst first at each depth."""
        keys = [f"key {depth}" for depth in range(len(columns))]
        rows = pd.DataFrame(dict(zip(keys, map(self.of_rows, columns), strict=True))).assign(pnl=pnl)
        sums, order = rows.groupby(keys, sort=False, as_index=False)["pnl"].sum(), []
        for depth, key in enumerate(keys, 1):
            sums[f"sum {depth}"] = sums.groupby(keys[:depth], sort=False)["pnl"].transform("sum")
            order += [f"sum {depth}", key]
        sums = sums.sort_values(order)
        labels = zip(*(sums[key].tolist() for key in keys), strict=True)
        return dict(zip(labels, (sums["pnl"] + 0.0).tolist(), strict=True))


def _named(cells: pd.Series) -> Any:
    return cells.astype("str").fillna("").replace("", BLANK).to_numpy()
