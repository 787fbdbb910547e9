"""The history file: wide, long, or a single series."""

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.files.tables import Table
from shockbook.market import Market
from shockbook.market.history import History, Series


def parse_history(table: Table, market: Market, factor: str | None, column: str | None) -> History:
    table.require("date")
    dates = table.dates("date")
    if table.find("factor") and table.find("value"):
        ids = table.text("factor", required=True)
        table.refuse(pd.DataFrame({"id": ids, "date": dates}).duplicated(), "date", "{cell} comes twice.")
        frame = pd.DataFrame({"date": dates, "id": ids, "value": table.numbers("value")})
        frame = frame.pivot(index="date", columns="id", values="value")
    else:
        table.refuse(pd.Series(dates).duplicated(), "date", "{cell} comes twice. Keep one row.")
        headers = table.others(["date"])
        if column is not None:
            table.require(column)
            headers = [str(table.find(column))]
        if factor is not None and len(headers) != 1:
            raise BadInput(f"{table.path} has the columns {listing(headers)}. Pick one with --column.")
        frame = pd.DataFrame({factor or header: table.numbers(header) for header in headers}, index=dates)
    defined = market.definitions
    if unknown := [id for id in frame.columns if id not in defined.index]:
        raise BadInput(f"{table.path}: no factor or driver is named {listing(unknown)}. Define them first.")
    if unquoted := list(frame.columns[np.isnan(market.scales(frame.columns))]):
        raise BadInput(
            f"{table.path}: say how {listing(unquoted)} is quoted, in the drivers' `quoted` column."
        )
    return History.from_frame(frame)


def news(old: History, new: History) -> tuple[dict[str, Series], int]:
    """The levels that are new or revised, and how many are revised."""
    changed, revised = {}, 0
    for id in new.ids:
        (dates, values), before = new.series(id), old.series(id)
        _, known, place = np.intersect1d(dates, before.dates, assume_unique=True, return_indices=True)
        keep = np.ones(len(dates), dtype=bool)
        keep[known] = values[known] != before.values[place]
        revised += int(keep[known].sum())
        if keep.any():
            changed[id] = Series(dates[keep], values[keep])
    return changed, revised
