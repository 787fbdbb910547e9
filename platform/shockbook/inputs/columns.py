"""Columns that the factor, driver and portfolio files have in common."""

from collections.abc import Collection

import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.files.tables import Table, column_key
from shockbook.market import Market
from shockbook.units import BP_PER_QUOTE, UNIT_SPELLINGS


def definition_columns(table: Table) -> pd.DataFrame:
    """`id`, `asset_class`, `unit` and `quoted`, checked and in their one spelling."""
    units = table.text("unit", required=True).str.lower().map(UNIT_SPELLINGS)
    table.refuse(units.isna(), "unit", "{cell} is not a unit. Use %, bp or pt.")
    quoted = table.text("quoted").str.lower().replace({"%": "percent", "pct": "percent", "bps": "bp"})
    table.refuse(~quoted.isin(["", *BP_PER_QUOTE]), "quoted", "{cell} should be percent, decimal or bp.")
    return pd.DataFrame(
        {
            "id": table.text("id", required=True),
            "asset_class": table.text("asset_class", required=True).str.lower(),
            "unit": units.astype("str"),
            "quoted": quoted,
        }
    )


def other_columns(table: Table, known: Collection[str]) -> dict[str, pd.Series]:
    """The user's own columns, kept as text for selecting and grouping."""
    return {column_key(header): table.text(header) for header in table.others(known)}


def merge_definitions(old: pd.DataFrame, new: pd.DataFrame, market: Market) -> pd.DataFrame:
    """The old rows that are not defined again, and the new ones, each id keeping its place."""
    before = old.drop_duplicates("id").set_index("id")["unit"].reindex(new["id"])
    changed = set(new["id"][before.notna().to_numpy() & (before.to_numpy() != new["unit"].to_numpy())])
    if changed:
        users = {f"portfolio {name}": market.portfolio(name).table for name in market.portfolio_names()}
        users["the driver table"] = market.drivers[~market.drivers["id"].isin(new["id"])]
        for user, table in users.items():
            if used := changed & set(table.filter(["factor", "factor_2"]).to_numpy().ravel()):
                raise BadInput(
                    f"The unit of {listing(sorted(used))} cannot change: {user} holds amounts per unit of "
                    "it. Define it under a new id."
                )
    merged = pd.concat([old[~old["id"].isin(new["id"])], new], ignore_index=True)
    order = pd.Index(pd.concat([old["id"], new["id"]]).unique()).get_indexer(merged["id"])
    merged = merged.iloc[order.argsort(kind="stable")].reset_index(drop=True)
    text = merged.columns.difference(merged.select_dtypes("number").columns)
    merged[text] = merged[text].fillna("").astype("str")
    return merged
