"""The driver file."""

import pandas as pd

from shockbook.files.tables import Table
from shockbook.inputs.columns import definition_columns, other_columns
from shockbook.market import Market
from shockbook.market.market import DRIVER_COLUMNS

_NUMBERS = ("beta", "level", "liquidity")


def parse_drivers(table: Table, market: Market) -> pd.DataFrame:
    table.require("id", "asset_class", "unit", "method")
    drivers = definition_columns(table).assign(
        method=table.text("method", required=True).str.lower(),
        factor=table.text("factor"),
        rating=table.text("rating").str.upper(),
        sector=table.text("sector"),
        tenor=table.text("tenor").str.upper(),
        **{name: table.numbers(name) for name in _NUMBERS},
        **other_columns(table, (*DRIVER_COLUMNS, *_NUMBERS)),
    )
    table.refuse(drivers["id"].isin(market.factors.index), "id", "{cell} is a factor. Choose another id.")
    known = pd.concat([market.definitions.index.to_series(), drivers["id"]])
    table.refuse(
        (drivers["factor"] != "") & ~drivers["factor"].isin(known),
        "factor",
        "{cell} is not a factor or a driver. Define it first.",
    )
    for column in ("asset_class", "unit", "method"):
        first = drivers.groupby("id")[column].transform("first")
        table.refuse(drivers[column] != first, column, "{cell} differs from the same driver's first row.")
    table.refuse(
        (drivers["unit"] == "bp") & (drivers["quoted"] == "") & drivers["level"].notna(),
        "quoted",
        "a bp driver with a level must say how it is quoted: percent, decimal or bp.",
    )
    return drivers
