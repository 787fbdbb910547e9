"""The driver file."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.components.propagator import Propagator
from shockbook.errors import by_reason, listing, suggestion
from shockbook.files.tables import Table
from shockbook.inputs.columns import definition_columns, keywords, other_columns
from shockbook.market import Market
from shockbook.market.lookup import places_of
from shockbook.market.market import DRIVER_COLUMNS

_NUMBERS = ("beta", "stress_beta", "level", "liquidity")
_OF_THE_LINK = ("factor", "beta", "stress_beta", "beta_source", "stress_beta_source")
"""Where a driver has several rows, these differ from row to row, and the others describe the driver."""


def parse_drivers(table: Table, market: Market) -> pd.DataFrame:
    table.require("id", "asset_class", "unit", "method")
    defined = definition_columns(table)
    drivers = defined.assign(
        method=keywords(table, "method", required=True),
        factor=table.text("factor"),
        rating=table.text("rating").str.upper(),
        sector=table.text("sector"),
        tenor=table.text("tenor").str.upper(),
        **{name: table.numbers(name, quoted="decimal") for name in ("beta", "stress_beta", "liquidity")},
        level=table.numbers(
            "level", quoted=defined["quoted"].mask(defined["unit"] == "pt", "percent").to_numpy()
        ),
        **other_columns(table, (*DRIVER_COLUMNS, *_NUMBERS)),
    )

    def refuse(wrong: Iterable[Any], column: str, message: str) -> None:
        if len(ids := drivers["id"][wrong]):
            table.refuse(wrong, column, f"driver {ids.iloc[0]}: {message}")

    table.refuse(
        places_of(drivers["id"], market.factors.index) >= 0, "id", "{cell} is a factor. Choose another id."
    )
    named, known = drivers["factor"], market.definitions.index.append(pd.Index(drivers["id"]))
    if (unknown := (named != "") & (places_of(named, known) < 0)).any():
        fix = suggestion(named[unknown].iloc[0], market.factors.index)
        refuse(unknown, "factor", f"{{cell}} is not a factor or a driver. {fix}")
    if drivers["id"].duplicated().any():
        repeated = drivers.duplicated(["id", "factor"]) & (drivers["method"] != "beta")
        refuse(repeated, "factor", "an earlier row says the same. Keep one.")
        owners = pd.factorize(drivers["id"])[0]
        for column in drivers.columns.difference(["id", *_OF_THE_LINK], sort=False):
            cells = drivers[column]
            given = (cells.notna() & (cells != "")).to_numpy()
            # Of each driver, the first row that fills the column in, or else any of its own.
            firsts = np.argsort(~given, kind="stable")
            first = cells.array[firsts[np.unique(owners[firsts], return_index=True)[1]][owners]]
            if column in (*DRIVER_COLUMNS, *_NUMBERS):
                refuse(given & (cells != first), column, "{cell} differs from the same driver's first row.")
            drivers[column] = cells.where(given, first)
    refuse(
        (drivers["unit"] == "bp") & (drivers["quoted"] == "") & drivers["level"].notna(),
        "quoted",
        "a bp driver with a level must say how it is quoted: percent, decimal or bp.",
    )
    refuse(drivers["liquidity"] <= 0, "liquidity", "{cell} multiplies the shock, so it must be above zero.")
    return drivers


def check_drivers(drivers: pd.DataFrame, context: Context) -> list[str]:
    """Refuse a driver table whose rules cannot work. Returns notes, such as what is still to be imported."""
    market, offers = context.market, context.registry.offers(Propagator.kind)
    settings = [market.settings(model) for offer in offers for model in offer.component.settings]
    trial = Context(
        Market.of(market.factors.reset_index(), market.history, drivers, settings=settings), context.registry
    )
    waiting = by_reason(trial.network().graph.waiting)
    return [*(f"No shock yet ({why}): {listing(ids)}." for why, ids in waiting.items()), *trial.notes]
