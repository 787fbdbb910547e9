"""How much of each holding there is: signed, in the portfolio's currency, and with no total counted twice."""

import re

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.extension.context import Context
from shockbook.files.options import unsettled
from shockbook.market import Floats
from shockbook_plugins.formats.holdings.columns import Columns
from shockbook_plugins.formats.holdings.kinds import TICKER, matches, strike_in
from shockbook_plugins.formats.holdings.params import HoldingsParams
from shockbook_plugins.formats.holdings.regions import HOME_OF, currency_code

_SIDES = {"": 1, "long": 1, "l": 1, "buy": 1, "b": 1, "+": 1, "short": -1, "s": -1, "sell": -1, "sold": -1}
_NOT_DOLLARS = ("EUR", "GBP", "JPY", "CHF", "SEK", "NOK", "DKK", "INR", "CNY", "ZAR")
_TOTAL = r"(?i)\b(?:sub-?)?totals?\b|^(?:sum|summe|gesamt|net assets)$"
_PLAIN_TOTAL = (
    r"(?i)^(?:(?:grand|account|positions|portfolio|fund) |sub-?)?totals?:?$|^(?:total )?net assets$"
)


def sizes(columns: Columns, held: pd.DataFrame) -> tuple[Floats, Floats]:
    """Each row's market value or weight, and its notional value, signed and as the file counts them."""
    kind, quantity = held["kind"].to_numpy(), columns.numbers("quantity")
    price, multiplier = columns.numbers("price"), columns.numbers("multiplier")
    usual = np.select([kind == "option", kind == "future"], [100.0, np.nan], 1.0)
    multiplier = np.where(_per_hundred(held), 0.01, np.where(np.isnan(multiplier), usual, multiplier))
    pence = columns.text("currency").isin(["GBp", "GBX", "ZAc", "ZAC", "ILA"]).to_numpy()
    pence = pence | _in_pence(columns)
    worked_out = quantity * price * multiplier / np.where(pence, 100, 1)
    if by_weight(columns):
        value, notional = columns.numbers("weight"), np.full(len(held), np.nan)
    else:
        value, notional = columns.numbers("value"), columns.numbers("notional")
        # Cash has a quantity and no price.
        value = np.where(
            np.isnan(value), np.where((kind == "cash") & np.isnan(price), quantity, worked_out), value
        )
        notional = np.where((kind == "future") & np.isnan(notional), worked_out, notional)
        if (options := (kind == "option") & np.isnan(notional)).any():
            strike = columns.numbers("strike")[options]
            named = (held["ticker"] + " " + held["name"])[options].str.upper().map(strike_in).to_numpy(float)
            notional[options] = (quantity * multiplier)[options] * np.where(np.isnan(strike), named, strike)
    side = columns.text("side").str.lower().map(_SIDES).to_numpy(float)
    columns.table.refuse(np.isnan(side), columns["side"], "{cell} is no side. Write long or short.")
    short = (side < 0) | (quantity < 0)
    # A derivative's value is its gain so far, whose sign says nothing of its side.
    signed = np.where(short & ~np.isin(kind, ["future", "other"]), -np.abs(value), value)
    return signed, np.where(short, -np.abs(notional), notional)


def _per_hundred(held: pd.DataFrame) -> np.ndarray:
    return np.asarray((held["kind"] == "bond") & ~held["pooled"])


def settle_par(columns: Columns, held: pd.DataFrame, counted: np.ndarray, context: Context) -> None:
    """Say which values rest on a price per 100 of par, and refuse those that may be 100 times too small."""
    rows = counted & _per_hundred(held) & np.isnan(columns.numbers("value"))
    if by_weight(columns) or not rows.any():
        return
    if not re.search("(?i)^par|face|nominal", columns["quantity"]):
        # Some brokers count bonds of 1,000, and notes that are listed like shares trade near 25.
        listed = matches(held["ticker"], TICKER)
        termless = held["coupon"].isna() & held["years"].isna() & (columns.text("maturity") == "")
        doubt = (abs(columns.numbers("quantity")) < 1000) | (held["price"] > 250).to_numpy()
        doubt |= listed & (termless | (held["price"] < 30)).to_numpy()
        columns.table.refuse(
            rows & doubt,
            columns["quantity"],
            "this looks like a bond, but {cell} may be its par or a number of units. Give its value in a "
            "column Market Value or, if every bond's quantity is its par, head this column Par.",
        )
    context.note(f"Valued at a price per 100 of par: {listing(held['position'][rows], 5)}.")


def by_weight(columns: Columns) -> bool:
    return "value" not in columns and not ("quantity" in columns and "price" in columns)


def totals(columns: Columns, held: pd.DataFrame, value: Floats) -> np.ndarray:
    """The rows that add up others. A name alone proves nothing: Total is also a company."""
    label = held["name"].where(held["name"] != "", held["position"])
    priced = np.isfinite(columns.numbers("price"))
    named = ~priced & (matches(label, _TOTAL) | (label == "").to_numpy()) & np.isfinite(value)
    # Nor is Vanguard Total Stock Market one, though it be worth just as much as the row above.
    named &= ~matches(held["ticker"], TICKER) | matches(held["ticker"], _TOTAL)
    if not named.any():
        return np.asarray(named)
    plain = ~priced & (matches(label, _PLAIN_TOTAL) | matches(held["position"], _PLAIN_TOTAL))
    found = named & plain & np.isnan(columns.numbers("quantity"))
    amounts, places, start = np.nan_to_num(value), np.flatnonzero(named).tolist(), 0
    others = amounts[~named].sum()
    for row, end in zip(places, [*places[1:], len(value)], strict=True):
        # The rows since the last total, all above it, those down to the next, and all that are not named so.
        sums = [amounts[start:row].sum(), amounts[:row].sum(), amounts[row + 1 : end].sum(), others]
        if found[row] or np.isclose(value[row], sums, rtol=2e-3).any():
            found[row], amounts[row], start = True, 0.0, row
    return np.asarray(found)


def base_currency(columns: Columns, stated: str | None, context: Context) -> str:
    """The portfolio's currency: as the file or the user says, or else dollars."""
    stated = (stated or "").upper()
    marks = columns["value"] + "".join(columns.text("value")[:20])
    signs = {"€": "EUR", "£": "GBP", "₹": "INR"} | ({"$": "USD"} if stated in _NOT_DOLLARS else {})
    if found := _in_header(columns) or next((code for sign, code in signs.items() if sign in marks), stated):
        return found
    quoted, listed = (codes(columns, meaning) for meaning in ("currency", "market_currency"))
    own = listed.where(listed != "", quoted)
    rate = columns.numbers("to_base" if "to_base" in columns else "fx_rate", needed=False)
    for some in (quoted, own[rate == 1]):
        if len(seen := set(some.unique()) - {""}) == 1:
            return str(seen.pop())
    seen = set(own.unique()) - {""}
    found = str(min(seen)) if len(seen) == 1 else "USD"
    if seen != {"USD"} and ("$" not in marks or found != "USD"):
        context.note(f"The portfolio's currency is taken to be {found}. For another, pass --currency.")
    return found


def codes(columns: Columns, meaning: str) -> pd.Series:
    text = columns.text(meaning)
    return (
        text
        if meaning not in columns
        else text.map({one: currency_code(one) for one in text.unique()}).astype("str")
    )


def to_base(columns: Columns, value: Floats, base: str, params: HoldingsParams) -> Floats:
    """What turns each row's value into the portfolio's currency. A row that does not count is NaN."""
    quoted, ones = codes(columns, "currency"), np.ones(len(value))
    header = columns["value"].lower()
    if "currency" not in columns and (
        "value" not in columns or "local" in header or params.values == "local"
    ):
        quoted = codes(columns, "market_currency")
    foreign = ~quoted.isin(["", base]).to_numpy() & (np.nan_to_num(value) != 0)
    converted = "base" in header or _in_header(columns) == base or "$" in header
    if not foreign.any() or params.values == "base" or (converted and params.values is None):
        return ones
    given = quoted.map({currency_code(code): rate for code, rate in params.rates.items()}).to_numpy(float)
    rates = np.where(foreign, np.where(np.isnan(given), columns.numbers("to_base"), given), 1.0)
    if np.isfinite(rates).all():
        return rates
    either = np.where(foreign, columns.numbers("fx_rate"), 1.0)
    either[~(either > 0)] = np.nan
    weight = columns.numbers("weight", needed=False)
    readings = [either, 1 / either] if params.values == "local" else [ones, either, 1 / either]
    # Weights tell the readings apart only where there are several currencies.
    for reading in readings if quoted[np.isfinite(value)].nunique() > 1 else ():
        if np.isfinite(reading).all() and in_proportion(value * reading, weight):
            return reading
    lacking = sorted(set(quoted[~np.isfinite(rates)]))
    raise unsettled(
        ("params", "rates" if params.values else "values"),
        f"{columns.table.path} has holdings in {listing(lacking)}, and does not show their worth in {base}. "
        f"If its values are in {base} already, pass --set values=base. If not, give each currency's worth, "
        f"as in --set rates.{lacking[0]}=NUMBER.",
    )


def in_proportion(value: Floats, weight: Floats) -> bool:
    """Whether the weights are those of the values, but for rounding."""
    both = np.isfinite(value) & np.isfinite(weight)
    value, weight = np.abs(value[both]), np.abs(weight[both])
    if not (value.sum() > 0 and weight.sum() > 0):
        return False
    gaps = np.abs(value / value.sum() - weight / weight.sum())
    return bool((gaps <= 0.01 * weight / weight.sum() + 1e-4).all())


def whole(columns: Columns, weight: Floats, params: HoldingsParams) -> float:
    """The weight of the whole portfolio: 100 or 1."""
    if params.weights:
        return 100.0 if params.weights == "percent" else 1.0
    total, header = np.nansum(weight), columns["weight"]
    if (columns.table.signs(header) == "%").any() or 50 <= total <= 150:
        return 100.0
    if 0.9 <= total <= 1.1:
        return 1.0
    if re.search("(?i)%|percent", header) and total > 2:
        return 100.0
    raise unsettled(
        ("params", "weights"),
        f"{columns.table.path}: the weights add up to {total:g}. Pass --set weights=percent or =fraction.",
    )


def _in_pence(columns: Columns) -> bool:
    return bool(re.search(r"\((?:p|(?i:pence|GBX)|GBp)\)", columns["price"]))


def _in_header(columns: Columns) -> str:
    if "value" not in columns and _in_pence(columns) and "currency" not in columns:
        return "GBP"
    return next((word for word in re.findall("[A-Z]{3,}", columns["value"].upper()) if word in HOME_OF), "")
