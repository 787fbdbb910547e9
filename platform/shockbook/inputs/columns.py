"""Columns that the factor, driver and portfolio files have in common."""

import unicodedata
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from shockbook.errors import BadInput, listing
from shockbook.files.naming import Names, name_key
from shockbook.files.tables import Table, column_key
from shockbook.market import Floats, Market
from shockbook.market.lookup import places_of
from shockbook.units import BP_PER_QUOTE, UNIT_SPELLINGS

REFERENCES = ("factor", "factor_2", "underlying", "volatility_factor", "spread_factor")
"""The columns in which a portfolio or a driver names a factor or a driver."""
_MOST_LABELS = 2000
_DIRECTION_HEADERS = (
    "direction",
    "side",
    "sign",
    "long/short",
    "long_short",
    "buy/sell",
    "buy_sell",
    "up/down",
)
_DOWNWARDS = ("-", "-1", "down", "fall", "decrease", "negative", "tighten", "short", "s", "sell", "sold")


def with_known_ids(table: Table, market: Market) -> Table:
    """The table with the workspace's own id for each factor or driver that it calls by another name."""
    names, cells = Names(market, table.options), dict(table.cells)
    own = table.text("id") if table.find("method") else ()
    for header in filter(None, map(table.find, REFERENCES)):
        text = table.text(header)
        named = pd.Series(text.unique())
        foreign = named[
            (named != "") & (places_of(named, own) < 0) & (places_of(named, market.definitions.index) < 0)
        ]
        ids = {
            name: names.mapped(name) or names.find(name)
            for name in (named if table.options.names else foreign)
        }
        if ids := {name: id for name, id in ids.items() if id and id != name}:
            table.note(
                f"Read as the workspace's ids: {listing((f'{a} as {b}' for a, b in ids.items()), 20)}."
            )
            cells[header] = pa.array(text.map(ids).fillna(text), pa.string())
    return replace(table, cells=cells)


def keywords(table: Table, name: str, *, required: bool = False) -> pd.Series:
    """A column of words from a short list, in lower case and plain letters."""
    text = table.text(name, required=required)
    plain = {word: unicodedata.normalize("NFKC", word).lower().rstrip(".") for word in text.unique()}
    return text if all(word == same for word, same in plain.items()) else text.map(plain).astype("str")


def require_signed(table: Table, header: str, values: Floats) -> None:
    """Refuse sizes whose signs stand in another column, since each would be read as positive."""
    for other in () if (values < 0).any() else filter(None, map(table.find, _DIRECTION_HEADERS)):
        table.refuse(
            keywords(table, other).isin(_DOWNWARDS) & (np.nan_to_num(values) > 0),
            other,
            f"{{cell}} is not applied, and no {header} is negative. Write each {header} with its sign. "
            "If they have their signs already, rename this column.",
        )


def definition_columns(table: Table) -> pd.DataFrame:
    """`id`, `asset_class`, `unit` and `quoted`, checked and in their one spelling."""
    spellings = {**UNIT_SPELLINGS, "basis point": "bp", "basis points": "bp", "per cent": "%"}
    units = keywords(table, "unit", required=True).map(spellings)
    table.refuse(units.isna(), "unit", "{cell} is not a unit. Use %, bp or pt.")
    quoted = keywords(table, "quoted").replace({"%": "percent", "pct": "percent", "bps": "bp"})
    table.refuse(~quoted.isin(["", *BP_PER_QUOTE]), "quoted", "{cell} should be percent, decimal or bp.")
    return pd.DataFrame(
        {
            "id": table.text("id", required=True),
            "asset_class": keywords(table, "asset_class", required=True),
            "unit": units.astype("str"),
            "quoted": quoted,
        }
    )


def other_columns(table: Table, known: Collection[str]) -> dict[str, pd.Series]:
    """The user's own columns, kept as text for selecting and grouping."""
    columns = {}
    for header in table.others(known):
        if column_key(header) in columns:
            raise BadInput(f"{table.path} has more than one column {header}. Give each a header of its own.")
        columns[column_key(header)] = text = table.text(header)
        # Names are only shown. Nothing is grouped by them.
        labels = pd.Series(text[: 0 if column_key(header) == "name" else None].unique())
        labels = labels[: _MOST_LABELS if len(labels) <= _MOST_LABELS else 0]
        if len(alike := labels[labels.map(lambda label: name_key(label).rstrip(".")).duplicated(keep=False)]):
            table.note(f"In the column {header}, these are spelt apart and so count apart: {listing(alike)}.")
    return columns


def merge_definitions(old: pd.DataFrame, new: pd.DataFrame, market: Market) -> pd.DataFrame:
    """The old rows that are not defined again, and the new ones, each id keeping its place."""
    places = places_of(new["id"], old["id"])
    again = new[places >= 0]
    changed = set(again["id"][old["unit"].to_numpy()[places[places >= 0]] != again["unit"].to_numpy()])
    if changed:
        users = {f"portfolio {name}": market.portfolio(name).table for name in market.portfolio_names()}
        users["the driver table"] = market.drivers[places_of(market.drivers["id"], new["id"]) < 0]
        for user, table in users.items():
            if used := changed & set(table.filter(REFERENCES).to_numpy().ravel()):
                raise BadInput(
                    f"The unit of {listing(sorted(used))} cannot change: {user} holds amounts per unit of "
                    "it. Define it under a new id."
                )
    merged = pd.concat([old[places_of(old["id"], new["id"]) < 0], new], ignore_index=True)
    order = places_of(merged["id"], pd.concat([old["id"], new["id"]]))
    merged = merged.iloc[order.argsort(kind="stable")].reset_index(drop=True)
    text = merged.columns.difference(merged.select_dtypes("number").columns)
    merged[text] = merged[text].fillna("").astype("str")
    return merged
