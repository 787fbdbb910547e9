"""The factor file."""

import pandas as pd

from shockbook.errors import listing
from shockbook.files.tables import Table
from shockbook.inputs.columns import definition_columns, keywords, other_columns
from shockbook.market import Market
from shockbook.market.joins import JOINED, former_ids
from shockbook.market.lookup import places_of
from shockbook.market.market import FACTOR_COLUMNS
from shockbook.market.standard import NOT_STANDARD, SERIES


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
    former = former_ids(market.factors)
    if (joined := factors["id"].isin(former)).any():
        into = former[factors["id"][joined].iloc[0]][0]
        table.refuse(joined, "id", f"{{cell}} was joined into {into}. Remove the row, or choose another id.")
    if "standard" in factors:
        _check_standard(table, factors)
    return factors


def _check_standard(table: Table, factors: pd.DataFrame) -> None:
    """Only notes, since a file may have had a column `standard` of its own before there was a catalogue."""
    stated = factors[~factors["standard"].str.lower().isin(["", NOT_STANDARD])]
    units = (
        stated["standard"].str.upper().str.removeprefix("-").map({id: one.unit for id, one in SERIES.items()})
    )
    if len(unknown := stated["standard"][units.isna()].unique()):
        table.note(
            f"Not in `shockbook factors standard`, so these mean nothing as `standard`: {listing(unknown)}."
        )
    if len(other := stated["id"][units.notna() & (units != stated["unit"])]):
        table.note(f"Not in the unit of their standard series, so they do not count as it: {listing(other)}.")


def with_records_kept(new: pd.DataFrame, old: pd.DataFrame) -> pd.DataFrame:
    """Defining a factor anew does not undo a join, nor forget its series if the file has no such column."""
    for column in (JOINED, "standard"):
        if column in old:
            was = old[column].reindex(new["id"]).fillna("").astype("str").set_axis(new.index)
            if column == JOINED and column in new:
                new = new.assign(**{column: was.where(was != "", new[column])})
            elif column not in new:
                new = new.assign(**{column: was})
    return new
