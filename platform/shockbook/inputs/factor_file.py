"""The factor file."""

import pandas as pd

from shockbook.files.tables import Table
from shockbook.inputs.columns import definition_columns, keywords, other_columns
from shockbook.market import Market
from shockbook.market.lookup import places_of
from shockbook.market.market import FACTOR_COLUMNS


def parse_factors(table: Table, market: Market) -> pd.DataFrame:
    table.require("id", "asset_class", "unit")
    factors = definition_columns(table).assign(
        name=table.text("name"),
        role=keywords(table, "role"),
        currency=keywords(table, "currency").str.upper(),
        tenor=keywords(table, "tenor").str.upper(),
        returns=keywords(table, "returns"),
        **other_columns(table, FACTOR_COLUMNS),
    )
    table.refuse(factors["id"].duplicated(), "id", "{cell} is defined twice. Keep one row.")
    table.refuse(
        places_of(factors["id"], market.drivers["id"]) >= 0, "id", "{cell} is a driver. Choose another id."
    )
    table.refuse(
        (factors["unit"] == "bp") & (factors["quoted"] == ""),
        "quoted",
        "a bp factor must say how its levels are quoted: percent (4.25), decimal (0.0425) or bp (425).",
    )
    table.refuse(
        ~factors["returns"].isin(["", "simple", "log"]), "returns", "{cell} should be log or simple."
    )
    table.refuse(
        (factors["returns"] == "log") & (factors["unit"] != "%"),
        "returns",
        "only a % factor has log returns.",
    )
    return factors
