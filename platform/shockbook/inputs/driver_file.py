"""The driver file."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from shockbook.errors import listing, suggestion
from shockbook.extension.context import Context
from shockbook.extension.propagator import Propagator
from shockbook.files.tables import Table
from shockbook.inputs.columns import definition_columns, other_columns
from shockbook.market import Market
from shockbook.market.market import DRIVER_COLUMNS
from shockbook.propagation.network import by_reason

_NUMBERS = ("beta", "stress_beta", "level", "liquidity")
_OF_THE_LINK = ("factor", "beta", "stress_beta", "beta_source", "stress_beta_source")
"""Where a driver has several rows, these differ from row to row, and the others describe the driver."""


def parse_drivers(table: Table, market: Market) -> pd.DataFrame:
    table.require("id", "asset_class", "unit", "method")
    defined = definition_columns(table)
    drivers = defined.assign(
        method=table.text("method", required=True).str.lower(),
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

    table.refuse(drivers["id"].isin(market.factors.index), "id", "{cell} is a factor. Choose another id.")
    named = pd.Index(drivers["factor"].unique())
    unknown = named.difference(market.definitions.index, sort=False).difference([""], sort=False)
    if len(unknown := unknown[~unknown.isin(drivers["id"])] if len(unknown) else unknown):
        fix = suggestion(unknown[0], market.factors.index)
        refuse(drivers["factor"].isin(unknown), "factor", f"{{cell}} is not a factor or a driver. {fix}")
    if (several := drivers["id"].duplicated(keep=False)).any():
        refuse(
            drivers.duplicated(["id", "factor"]) & (drivers["method"] != "beta"),
            "factor",
            "an earlier row says the same. Keep one.",
        )
        for column in drivers.columns.difference(["id", *_OF_THE_LINK], sort=False):
            cells = drivers[column][several]
            first = cells.mask(cells == "").groupby(drivers["id"][several]).transform("first")
            if column in (*DRIVER_COLUMNS, *_NUMBERS):
                differs = (cells.notna() & (cells != "") & (cells != first)).reindex(
                    drivers.index, fill_value=False
                )
                refuse(differs, column, "{cell} differs from the same driver's first row.")
            drivers.loc[several, column] = cells.mask((cells.isna() | (cells == "")) & first.notna(), first)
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
