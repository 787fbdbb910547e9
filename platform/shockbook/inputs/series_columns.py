"""Which cells of a history file are which series: wide, long, or open, high, low and close."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import listing, suggestion
from shockbook.files.headers import is_date_header
from shockbook.files.naming import Names
from shockbook.files.options import unsettled
from shockbook.files.tables import Table, column_key

_CLOSES = (
    "close",
    "close last",
    "px last",
    "last price",
    "last",
    "price",
    "closing price",
    "schlusskurs",
    "schluss",
    "zuletzt",
)
_ADJUSTED = ("adj close", "adjusted close", "adjusted", "adjclose")
_OTHER_FIELDS = (
    *(
        f"{a}{word}{b}"
        for word in ("open", "high", "low")
        for a, b in (("", ""), ("px ", ""), ("price ", ""))
    ),
    *("open price", "high price", "low price", "px volume", "volume", "vol", "change %", "change", "openint"),
    *("open interest", "dividends", "stock splits", "capital gains"),
    *("eröffnung", "eröffn", "hoch", "tief", "volumen"),
)
_FIELDS = "|".join(
    word.replace(" ", "[ _./]+")
    for word in sorted((*_CLOSES, *_ADJUSTED, *_OTHER_FIELDS), key=len, reverse=True)
)
_FIELD_LAST = re.compile(rf"(?:(?P<stem>.*?)[ _.:-]+)??(?P<field>{_FIELDS})[.*]*", re.IGNORECASE)
_FIELD_FIRST = re.compile(rf"(?P<field>{_FIELDS})[ _.:-]+(?P<stem>.+)", re.IGNORECASE)
_ID_HEADERS = (
    "factor",
    "factor_id",
    "risk_factor",
    "driver",
    "ticker",
    "symbol",
    "series",
    "series_id",
    "id",
)
_OTHER_ID_HEADERS = ("name", "variable", "instrument", "security", "code")
_NAMELESS = ("value", "level", "obs_value", "column_1", "column_2")


@dataclass(frozen=True, eq=False)
class Found:
    """One series. `name` is empty if the file does not say what it is of."""

    name: str
    header: str
    rows: Any
    """Its rows in the table, as an index."""


def find_series(
    table: Table, dates: Collection[str], names: Names, columns: Sequence[str], left_out: dict[str, str]
) -> list[Found]:
    headers = [header for header in table.columns if header not in dates]
    key = _id_column(table, headers, names)
    if key is None:
        chosen = _wide(table, headers, names, columns, left_out)
        return [Found(name, header, slice(None)) for header, name in chosen.items()]
    headers.remove(key)
    codes, ids = pd.factorize(table.text(key, required=True))
    picked = [name for name in columns if name in ids]
    if not (values := [name for name in columns if name not in ids]) and table.find("value"):
        values = ["value"]
    chosen = _wide(table, headers, names, values, left_out)
    if len(chosen) > 1:
        raise unsettled("column", f"{table.path} has values in {listing(chosen)}. Pick one with --column.")
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(codes))[:-1])
    left_out |= {id: "not chosen" for id in ids if picked and id not in picked}
    return [
        Found(id, header, rows)
        for id, rows in zip(ids, groups, strict=True)
        for header in chosen
        if id not in left_out
    ]


def _id_column(table: Table, headers: list[str], names: Names) -> str | None:
    """The column that says which series each row is of, if the table is long."""
    keys = {column_key(header.strip("<>")): header for header in headers}
    for key in (*_ID_HEADERS, *_OTHER_ID_HEADERS):
        if key in keys and len(headers) > 1 and not names.find(keys[key]):
            ids = table.text(keys[key])
            if "value" in keys or not table.holds_numbers(keys[key]) or ids.nunique() < len(ids):
                return keys[key]
    return None


def _wide(
    table: Table, headers: list[str], names: Names, columns: Sequence[str], left_out: dict[str, str]
) -> dict[str, str]:
    """The headers to read, each with its series' name."""
    parts = {header: _split(header) for header in headers}
    # Among Open, High and Close, Low is a field even where LOW is a factor.
    bars = sum(not stem for stem, _ in parts.values()) >= 3
    parts |= {
        header: (header, "")
        for header, (stem, _) in parts.items()
        if (stem or not bars) and names.find(header)
    }
    groups: dict[str, dict[str, str]] = {}
    for header, (stem, field) in parts.items():
        if field:
            groups.setdefault(stem, {})[field] = header
    # A lone `Gold Price` or `High Yield` is a name, not a series and a field.
    for stem, fields in list(groups.items()):
        closing = set(fields) <= {*_CLOSES, *_ADJUSTED}
        if len(fields) == 1 and not (closing and (not stem or names.find(stem))):
            parts |= {header: (header, "") for header in groups.pop(stem).values()}
    named = {header: "" if column_key(stem) in _NAMELESS else stem for header, (stem, _) in parts.items()}
    if columns:
        chosen = [header for column in columns for header in _chosen(table, column, parts, groups)]
        left_out |= {header: "not chosen" for header in headers if header not in chosen}
        return {header: named[header] for header in chosen}
    closes = {_close(table, fields) for fields in groups.values()}
    for header in headers:
        if parts[header][1] and header not in closes:
            left_out[header] = "not the close"
        elif not names.find(header) and is_date_header(header):
            left_out[header] = "a date or a time"
        elif not names.find(header) and header not in closes and not table.holds_numbers(header):
            left_out[header] = "no numbers"
    if not (chosen := [header for header in headers if header not in left_out]):
        raise unsettled(
            "column", f"{table.path} has no column of numbers beside its dates. If it has, check --separator."
        )
    return {header: named[header] for header in chosen}


def _split(header: str) -> tuple[str, str]:
    found = _FIELD_LAST.fullmatch(header.strip("<>")) or _FIELD_FIRST.fullmatch(header)
    return (found["stem"] or "", re.sub(r"[ _./]+", " ", found["field"].lower())) if found else (header, "")


def _close(table: Table, fields: dict[str, str]) -> str:
    close = next((fields[field] for field in (*_CLOSES, *_ADJUSTED) if field in fields), None)
    if close is None:
        raise unsettled(
            "column", f"{table.path} has {listing(fields.values())}, but no close. Pass --column."
        )
    if len(fields) > 1:
        adjusted = next((fields[field] for field in _ADJUSTED if fields.get(field, close) != close), None)
        other = f" It is not adjusted: for that, pass --column '{adjusted}'." if adjusted else ""
        table.note(f"Took the close, from the column {close}.{other}")
    return close


def _chosen(
    table: Table, column: str, parts: dict[str, tuple[str, str]], groups: dict[str, dict[str, str]]
) -> list[str]:
    """A header; or a field, such as Open, of every series; or a series among several with their fields."""
    if (header := table.find(column)) in parts:
        return [str(header)]
    stem, field = _split(column)
    if not stem and (found := [fields[field] for fields in groups.values() if field in fields]):
        return found
    if column in groups:
        return [_close(table, groups[column])]
    raise unsettled("column", f"{table.path} has no column {column}. {suggestion(column, parts)}")
