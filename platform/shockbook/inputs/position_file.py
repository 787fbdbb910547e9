"""The positions file: a row for each contract, with the terms that its instrument needs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from shockbook.errors import listing, suggestion
from shockbook.files.tables import Table, column_key
from shockbook.inputs.columns import other_columns
from shockbook.market import Floats, Market, Portfolio


class _Terms(NamedTuple):
    required: str
    optional: str


_INSTRUMENTS = {
    "equity": _Terms("quantity underlying", "price multiplier"),
    "future": _Terms("quantity underlying", "price multiplier maturity"),
    "fx_forward": _Terms("notional foreign_currency strike maturity", "curve foreign_curve"),
    "bond": _Terms("notional coupon maturity", "frequency day_count start price spread spread_factor curve"),
    "swap": _Terms(
        "notional side coupon maturity",
        "frequency day_count start float_frequency float_day_count fixing curve",
    ),
    "cds": _Terms("notional side coupon maturity spread_factor", "spread recovery curve"),
    "option": _Terms(
        "quantity underlying option_type strike maturity",
        "exercise price multiplier volatility volatility_factor dividend_yield curve",
    ),
}
_OTHER = "other"
"""An instrument that only an outside pricer or a plugin can price. It may fill any column."""

_NUMBERS = ("quantity", "multiplier", "notional", "price", "strike", "frequency", "float_frequency")
_RATES = ("coupon", "fixing", "spread", "volatility", "dividend_yield", "recovery")
_DAY_COUNTS = ("30/360", "act/360", "act/365", "act/act")
_SIDES = {"swap": ("pay_fixed", "receive_fixed"), "cds": ("buy_protection", "sell_protection")}
_CHOICES = {
    "side": (*_SIDES["swap"], *_SIDES["cds"]),
    "option_type": ("call", "put"),
    "exercise": ("european", "american"),
    "day_count": _DAY_COUNTS,
    "float_day_count": ("act/360", "act/365"),
}
_SPELLINGS = {
    "actual/360": "act/360",
    "actual/365": "act/365",
    "act/365f": "act/365",
    "actual/actual": "act/act",
}
_UNITS = {"underlying": ("%", "pt"), "volatility_factor": ("pt", "%"), "spread_factor": ("bp", "%")}
_TERMS = (
    *_NUMBERS,
    *_RATES,
    *_CHOICES,
    *_UNITS,
    *("start", "maturity", "foreign_currency", "curve", "foreign_curve"),
)
_LONGEST_YEARS = 120
_IN_A_YEAR = {"D": 365, "W": 52, "M": 12, "Y": 1}


def parse_positions(
    table: Table, market: Market, name: str, *, keep_unknown: bool
) -> tuple[Portfolio, list[str]]:
    """The portfolio, and the ids in it that the workspace does not know."""
    table.require("position", "instrument", "currency")
    own = {
        "position": table.text("position", required=True),
        "instrument": _choice(table, "instrument", (*_INSTRUMENTS, _OTHER), required=True),
        "currency": _currency(table, "currency", required=True),
        "reporting_currency": _currency(table, "reporting_currency"),
        "foreign_currency": _currency(table, "foreign_currency"),
        **{column: table.numbers(column) for column in _NUMBERS},
        **{column: _rates(table, column) for column in _RATES},
        **{column: _choice(table, column, choices) for column, choices in _CHOICES.items()},
        **{column: table.text(column) for column in (*_UNITS, "curve", "foreign_curve")},
        **{column: _date_or_tenor(table, column) for column in ("start", "maturity")},
    }
    rows = pd.DataFrame(own | other_columns(table, own))
    table.refuse(rows["position"].duplicated(), "position", "{cell} is on two rows. Give each its own name.")
    _check_columns(table, rows)
    _check_values(table, rows)
    rows["reporting_currency"] = _reporting_currency(table, rows)
    return Portfolio(name, rows, "positions"), _check_ids(table, rows, market, keep_unknown=keep_unknown)


def _choice(table: Table, column: str, choices: tuple[str, ...], *, required: bool = False) -> pd.Series:
    cells = table.text(column, required=required)
    words = cells.map({cell: _SPELLINGS.get(cell.lower(), column_key(cell)) for cell in cells.unique()})
    wrong = ~words.isin(["", *choices])
    table.refuse(wrong, column, f"{{cell}} should be one of {listing(choices)}.")
    return words.astype("str")


def _currency(table: Table, column: str, *, required: bool = False) -> pd.Series:
    codes = table.text(column, required=required)
    table.refuse(codes == "GBp", column, "{cell} is pence. Write GBP, with a multiplier of 0.01.")
    table.refuse(~codes.str.fullmatch("([A-Za-z]{3})?"), column, "{cell} is not a currency code such as USD.")
    return codes.str.upper()


def _rates(table: Table, column: str) -> Floats:
    """As decimals. A bare number is refused, since 0.5 could be half a percent or a half."""
    rates = table.numbers(column, quoted="decimal")
    bare = (table.signs(column) == "") & ~np.isnan(rates) & (rates != 0)
    table.refuse(bare, column, "{cell} should be a number with its unit, such as 4.25% or 150bp.")
    return rates


def _date_or_tenor(table: Table, column: str) -> pd.Series:
    cells = table.text(column)
    tenor = cells.str.upper().str.extract("^([0-9]{1,5})([DWMY])$")
    is_tenor = tenor[0].notna()
    if is_tenor.any():
        dated = {table.find(column) or column: pa.array(cells.mask(is_tenor, "").tolist(), pa.string())}
        dates = replace(table, cells=table.cells | dated).dates(column, required=False)
    else:
        dates = table.dates(column, required=False)
    years = tenor[0].astype(float) / tenor[1].map(_IN_A_YEAR).astype(float)
    table.refuse(
        (years > _LONGEST_YEARS) | (dates < np.datetime64("1902")) | (dates >= np.datetime64("2199")),
        column,
        f"{{cell}} is too far away. Give a date from 1902 to 2198, or up to {_LONGEST_YEARS}Y.",
    )
    return cells.str.upper().where(is_tenor, np.where(np.isnat(dates), "", dates.astype(str)))


def _check_columns(table: Table, rows: pd.DataFrame) -> None:
    """Each instrument has the terms that it needs, and none that would be ignored."""
    filled = {
        column: (rows[column].notna() if column in _NUMBERS + _RATES else rows[column] != "").to_numpy()
        for column in _TERMS
    }
    for instrument, terms in _INSTRUMENTS.items():
        these = (rows["instrument"] == instrument).to_numpy()
        required, optional = terms.required.split(), terms.optional.split()
        for column in required:
            table.refuse(these & ~filled[column], column, f"each {instrument} needs {listing(required)}.")
        for column in _TERMS:
            if column not in required + optional:
                table.refuse(
                    these & filled[column],
                    column,
                    f"{{cell}} would be ignored. Leave it empty: the terms of each {instrument} are "
                    f"{listing(required + optional, 20)}.",
                )
    table.refuse(
        (rows["instrument"] == "bond") & filled["price"] & filled["spread"],
        "spread",
        "a bond's price implies its spread. Give one of the two.",
    )
    table.refuse(
        (rows["instrument"] == "option") & ~filled["volatility"] & ~filled["volatility_factor"],
        "volatility",
        "an option needs a volatility, a volatility_factor or both.",
    )


def _check_values(table: Table, rows: pd.DataFrame) -> None:
    kind = rows["instrument"]
    dated = rows["start"].str.contains("-") & rows["maturity"].str.contains("-")
    above_zero = "{cell} should be above zero."
    faults = [
        (rows["multiplier"] <= 0, "multiplier", above_zero),
        (rows["strike"] <= 0, "strike", above_zero),
        (rows["volatility"] <= 0, "volatility", above_zero),
        ((rows["price"] <= 0) & (kind != "future"), "price", above_zero),
        ((rows["recovery"] < 0) | (rows["recovery"] >= 1), "recovery", "{cell} should be 0% to under 100%."),
        ((kind == "cds") & (rows["spread"] < 0), "spread", "{cell} cannot be negative for a cds."),
        (
            kind.isin(list(_SIDES)) & (rows["notional"] < 0),
            "notional",
            "{cell} cannot be negative here: `side` gives the direction.",
        ),
        (rows["foreign_currency"] == rows["currency"], "foreign_currency", "{cell} is also its currency."),
        (dated & (rows["start"] >= rows["maturity"]), "start", "{cell} should be before the maturity."),
    ]
    for column in ("frequency", "float_frequency"):
        odd = rows[column].notna() & ~rows[column].isin([1, 2, 3, 4, 6, 12])
        faults.append((odd, column, "{cell} should be the payments in a year: 1, 2, 3, 4, 6 or 12."))
    for instrument, sides in _SIDES.items():
        odd = (kind == instrument) & ~rows["side"].isin(sides)
        faults.append((odd, "side", f"{{cell}} should be {' or '.join(sides)} for a {instrument}."))
    for wrong, column, message in faults:
        table.refuse(wrong & (kind != _OTHER), column, message)


def _reporting_currency(table: Table, rows: pd.DataFrame) -> str:
    stated = rows["reporting_currency"] != ""
    if stated.any():
        first = str(rows["reporting_currency"][stated].iloc[0])
        message = f"{{cell}} differs from {first} above. A portfolio has one reporting currency."
        table.refuse(stated & (rows["reporting_currency"] != first), "reporting_currency", message)
        return first
    first = str(rows["currency"].iloc[0])
    table.refuse(
        rows["currency"] != first,
        "currency",
        f"{{cell}} differs from {first} above, so the P&L needs a currency of its own. "
        "Add a column reporting_currency; one row of it is enough.",
    )
    return first


def _check_ids(table: Table, rows: pd.DataFrame, market: Market, *, keep_unknown: bool) -> list[str]:
    defined = market.definitions
    unknown: dict[str, None] = {}
    for column, units in _UNITS.items():
        unit = defined["unit"].reindex(rows[column]).reset_index(drop=True)
        missing = unit.isna() & (rows[column] != "")
        ids = rows[column][missing].unique().tolist()
        if ids and not keep_unknown:
            table.refuse(
                missing,
                column,
                f"the workspace has no factor or driver {listing(ids, 20)}. "
                f"{suggestion(ids[0], defined.index[:20_000])} Define them first, or pass --keep-unknown "
                "to hold them as exposures with no shock.",
            )
        unknown |= dict.fromkeys(ids)
        table.refuse(
            unit.notna() & ~unit.isin(units) & (rows["instrument"] != _OTHER),
            column,
            f"{{cell}} should be a factor or driver that moves in {' or '.join(units)}.",
        )
    factors = market.factors
    quoted_in: Mapping[str, str] = factors["currency"][factors["asset_class"] != "fx"].to_dict()
    theirs = rows["underlying"].map(quoted_in).fillna("")
    table.refuse(
        (theirs != "") & (theirs != rows["currency"]) & rows["price"].isna() & (rows["instrument"] != _OTHER),
        "currency",
        "the underlying's level is not in {cell}. Use the underlying's currency, or give a price.",
    )
    return list(unknown)
