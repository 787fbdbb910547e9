"""The reader `holdings`: a publisher's or a broker's table of what is held."""

from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.reader import Contents, InputFile, Reader
from shockbook.files.options import unsettled
from shockbook.market import Floats
from shockbook.market.portfolio import PortfolioFacts
from shockbook_plugins.formats.holdings import amounts
from shockbook_plugins.formats.holdings.columns import Columns
from shockbook_plugins.formats.holdings.exposures import contents_of
from shockbook_plugins.formats.holdings.kinds import kinds_of, terms_in
from shockbook_plugins.formats.holdings.layout import date_in, find_listing, has_holdings
from shockbook_plugins.formats.holdings.links import Links
from shockbook_plugins.formats.holdings.params import HoldingsParams
from shockbook_plugins.formats.holdings.regions import HOME_OF, country_code
from shockbook_plugins.formats.holdings.statement import is_statement, read_statement

_CURRENCY_IN_NAME = rf"(?:^|[^A-Z])({'|'.join(HOME_OF)})(?:[^A-Z]|$)"
_ROUNDING = 0.02
"""Weights may miss the whole by this much, for rounding and for cash that is not listed."""


def read(params: HoldingsParams, file: InputFile, context: Context) -> Contents:
    """A fund's or an account's holdings, as values, weights, or quantities and prices.

    A share follows its sector or its country, a bond its curve and its grade's spread, and a foreign holding
    its currency too. What cannot be mapped is kept, and lowers coverage.
    """
    found = read_statement(file) if is_statement(file) else find_listing(file, list(params.columns.values()))
    columns = Columns(found.table, params)
    day = params.date or _date(columns) or found.day
    held = _described(columns, day)
    value, notional = amounts.sizes(columns, held)
    counted, left_out, missing = _counted(columns, held, value, notional, found.total, params, context)
    value = np.where(counted, value, np.nan)
    amounts.settle_par(columns, held, counted, context)
    currency = amounts.base_currency(columns, found.currency or params.currency, context)
    if amounts.by_weight(columns):
        nav = params.nav or 100.0
        rate = np.full(len(held), nav / amounts.whole(columns, value, params))
        margin = (held["kind"] == "future") & (abs(value * rate) < _ROUNDING * nav)
        held.loc[margin, ["kind", "why"]] = "other", "a future whose weight may not be its notional value"
    else:
        size = np.where(counted & np.isfinite(notional), notional, value)
        rate = params.scale * amounts.to_base(columns, np.where(value == 0, size, value), currency, params)
        # A future's value is in the net assets only where it is the gain so far.
        paid = ~((held["kind"] == "future") & np.isclose(abs(value), abs(notional), rtol=0.2))
        nav = float(np.nansum((value * rate)[paid]))
        context.note(f"The file's market values add up to {nav / params.scale:,.2f} {currency}.")
        if not missing:
            _note_partial(value * rate, columns.numbers("weight", needed=False), context)
        nav = found.nav * params.scale if found.nav else nav
        # State Street gives a bond's par and value, and no price.
        face = columns.numbers("quantity")
        priced = (held["kind"] == "bond") & held["currency"].isin(["", currency]) & (face != 0)
        held["price"] = held["price"].fillna(100 * value / pd.Series(face).where(priced))
    derivative = held["kind"].isin(["future", "option", "other"]).to_numpy() & (np.nan_to_num(notional) != 0)
    held = held.assign(value=np.where(derivative, notional, np.nan_to_num(value)) * rate)[counted]
    in_percent = amounts.by_weight(columns) and not params.nav
    rest = 0.0
    if amounts.by_weight(columns):
        rest = nav - held["value"].abs().sum()
    elif (rate[counted] == params.scale).all() and not found.nav:
        rest = missing * params.scale
        nav += rest
    if rest > _ROUNDING * abs(nav):
        unlisted = {
            "position": "Not listed",
            "kind": "other",
            "value": rest,
            "why": "the weights leave it out" if amounts.by_weight(columns) else "it is only in the total",
        }
        held = pd.concat([held, pd.DataFrame([unlisted])])
    if in_percent:
        context.note(
            "The file has only weights, so amounts are in percent of net assets. For money, pass --nav."
        )
    facts = PortfolioFacts(currency="" if in_percent else currency, nav=nav if nav > 0 else None, date=day)
    return contents_of(held, Links(params, file, context, currency), facts, found.title, left_out)


def _described(columns: Columns, day: date | None) -> pd.DataFrame:
    """All that the file says of each row, but for its size."""
    text = {one: columns.text(one) for one in ("name", "ticker", "sector", "asset_class", "rating")}
    text["ticker"] = text["ticker"].str.rstrip("*")
    position = text["name"]
    # A ticker names a bond's issuer, not the bond.
    for code in (columns.text("identifier"), text["ticker"], columns.text("cusip"), columns.text("isin")):
        position = code.where(code != "", position)
    listed, place = amounts.codes(columns, "market_currency"), columns.text("country")
    country = place if "country" in columns else columns.text("isin").str[:2]
    held = pd.DataFrame(
        {
            "position": position,
            **text,
            "location": place,
            "why": "",
            "country": country.map({one: country_code(one) for one in country.unique()}),
            "currency": listed.where(listed != "", amounts.codes(columns, "currency")),
            **{
                one: columns.numbers(one) for one in ("duration", "spread_duration", "coupon", "price", "ytm")
            },
        }
    )
    due = np.full(len(held), np.datetime64("NaT"), dtype="datetime64[D]")
    matures, counted = (columns.text("maturity") != "").to_numpy(), np.isfinite(columns.numbers("quantity"))
    held["kind"], held["pooled"] = kinds_of(held, matures, counted)
    bonds = (held["kind"] == "bond").to_numpy()
    needed = held["duration"][bonds].isna().any()
    if "maturity" in columns and (day or needed):
        # Beside a duration, a maturity only refines the key rates.
        with suppress(*() if needed else (BadInput,)):
            due = columns.dates("maturity")
    if (unplaced := (held["kind"] == "cash") & (held["currency"] == "")).any():
        named = held["position"][unplaced].str.upper().str.extract(_CURRENCY_IN_NAME)[0]
        named = named.fillna(held["name"][unplaced].str.upper().str.extract(_CURRENCY_IN_NAME)[0])
        held.loc[unplaced, "currency"] = named.where(named.isin(HOME_OF), "")
    if (bare := bonds & np.isnat(due) & held["duration"].isna().to_numpy()).any():
        coupons, due[bare] = zip(*map(terms_in, held["name"][bare]), strict=True)
        held.loc[bare, "coupon"] = held["coupon"][bare].fillna(pd.Series(coupons, held.index[bare]))
    if day is None and (waiting := bonds & ~np.isnat(due) & held["duration"].isna().to_numpy()).any():
        held["why"] = np.where(waiting, "a maturity needs the file's date: pass --set date=", "")
    held["years"] = (due - np.datetime64(day or "NaT", "D")) / np.timedelta64(1, "D") / 365.25
    return held


def _counted(
    columns: Columns,
    held: pd.DataFrame,
    value: Floats,
    notional: Floats,
    footer: dict[str, str],
    params: HoldingsParams,
    context: Context,
) -> tuple[np.ndarray, dict[str, str], float]:
    """Which rows are holdings, why the others are not, and what the file's total has beyond them."""
    table, label = columns.table, held["name"].where(held["name"] != "", held["position"])
    if (
        unknown := set(params.skip) - {*held["position"], *held["ticker"], *held["name"]}
        if params.skip
        else ()
    ):
        raise unsettled(("params", "skip"), f"The file has no {listing(sorted(unknown))} to skip.")
    unsized = np.isnan(value) & np.isnan(notional) & (np.nan_to_num(columns.numbers("quantity")) == 0)
    filled = np.sum([columns.text(one) != "" for one in columns.headers], axis=0) if unsized.any() else 0
    detail = columns.text("detail").str.lower()
    lots = (detail == "lot").to_numpy() & (detail == "summary").any()
    reasons = {
        "skipped, as asked": held[["position", "ticker", "name"]].isin(params.skip).any(axis=1).to_numpy(),
        "a lot of a holding that is counted": lots,
        "a total of other rows": amounts.totals(columns, held, np.where(lots, np.nan, value)),
        "a title, with no amount": unsized & (filled < 2),
        "none is held": np.isnan(value) & (columns.numbers("quantity") == 0),
    }
    left_out = {
        f"{label.iloc[row][:60] or 'No name'} (row {table.row_numbers[row]})": why
        for why, rows in reasons.items()
        for row in np.flatnonzero(rows)
    }
    counted = ~np.any(list(reasons.values()), axis=0)
    future = (held["kind"] == "future").to_numpy()
    skip = "or leave the row out with --set skip=[TICKER]."
    table.refuse(
        counted & (label == ""),
        columns["name"],
        "this row has no name. Name it or, if it is a total, remove it.",
    )
    table.refuse(
        counted & future & np.isnan(notional) & (not amounts.by_weight(columns)),
        columns["notional"],
        f"a future needs its notional value, or a quantity, a price and a multiplier. Fill them in, {skip}",
    )
    table.refuse(
        counted & np.isnan(value) & ~(future & np.isfinite(notional)),
        columns["weight" if amounts.by_weight(columns) else "value" if "value" in columns else "price"],
        f"this holding has no value. Fill it in, {skip}",
    )
    grand = value[reasons["a total of other rows"]]
    if footer and not len(grand):
        grand = columns.value_in(footer)
    listed, missing = np.nansum(value[counted | reasons["skipped, as asked"]]), 0.0
    if len(grand) == 1 and grand[0] > listed * (1 + _ROUNDING) > 0 and held["currency"].nunique() < 3:
        context.note(
            f"The file's total is {grand[0]:,.2f}, but its rows add up to {listed:,.2f}. Some may be missing."
        )
        missing = grand[0] - listed
    return counted, left_out, missing


def _date(columns: Columns) -> date | None:
    if "date" not in columns:
        return None
    cells = columns.text("date")
    # A disclaimer may stand in the first column.
    if len(days := set(cells[cells.str.len().between(6, 24)])) > 1 and columns["date"].lower() != "date":
        raise unsettled(
            "last_row", f"{columns.table.path} has holdings as of {listing(sorted(days))}. Keep one date."
        )
    if len(days) > 1:
        # A bare Date may be that of each purchase, unless the same holdings come again.
        again = columns.text("ticker" if "ticker" in columns else "name")
        columns.table.refuse(
            again.duplicated() & (again != "") & ~(again + cells).duplicated(),
            columns["date"],
            "this holding is also listed under another date. Keep one or, for lots, rename the column.",
        )
    return date_in(days.pop(), columns.table.options.date_order) if len(days) == 1 else None


def _note_partial(value: Floats, weight: Floats, context: Context) -> None:
    total = np.nansum(weight[np.isfinite(value)])
    if 2 < total < 90 and amounts.in_proportion(value, weight):
        context.note(
            f"The weights add up to {total:.0f}%, so this is part of a portfolio. Results are of that part."
        )


HOLDINGS = Reader(
    name="holdings",
    version="3",
    params=HoldingsParams,
    run=read,
    reads=("portfolio", "drivers"),
    recognises=lambda file: is_statement(file) or has_holdings(file),
)
