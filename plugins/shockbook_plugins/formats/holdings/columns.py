"""What each column of a file of holdings means, whoever wrote its header."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from shockbook.errors import BadInput, listing, suggestion
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook.market import Dates, Floats
from shockbook_plugins.formats.holdings.params import HoldingsParams

_SPELLINGS = {
    "name": "name, security name, investment name, holding name, security description, description, "
    "issuer name, issuer, company, company name, holding, holdings, security, fund name",
    "ticker": "ticker, symbol, ticker symbol, issuer ticker, holding ticker, stock ticker, symbol/cusip, "
    "financial instrument, instrument, epic",
    "isin": "isin",
    "cusip": "cusip",
    "identifier": "identifier, security id, security identifier, sedol",
    "value": "base market value, market value base, value in base, position value in base, market value, "
    "mkt val, mkt value, market val, current value, position value, total value, fair value, mv, "
    "local market value, market value local, valuation, value",
    "weight": "weight, weighting, weights, % weight, portfolio weight, % of net assets, % net assets, "
    "% of fund, % of funds, % of nav, % of acct, % of account, % of portfolio, % of total, allocation",
    "quantity": "quantity, qty, shares, shares held, number of shares, units, par value, par, face value, "
    "face amount, nominal, shares/par, contracts, position",
    "price": "price, last price, share price, market price, mark price, close price, closing price, "
    "current price, unit price, last",
    "multiplier": "multiplier, mult, contract size",
    "notional": "notional value, notional, notional amount",
    "strike": "strike, strike price",
    "side": "side, long/short, l/s, long short, direction, buy/sell, payoff profile",
    "asset_class": "asset class, asset type, security type, asset category, instrument type, "
    "investment type, holding type, product type, sec type, type",
    "sector": "sector, gics sector, industry sector",
    "country": "location, country, country of risk, trade country name, country code, issuer country code, "
    "domicile",
    "market_currency": "market currency, local currency, trading currency, security currency",
    "currency": "currency, ccy, currency primary, currency code",
    "to_base": "fx rate to base, rate to base",
    "fx_rate": "fx rate, exchange rate",
    "rating": "rating, credit rating, composite rating, s&p rating, s&p, moody's rating, moody's, "
    "fitch rating, credit quality",
    "duration": "duration, effective duration, eff duration, mod duration, modified duration",
    "spread_duration": "spread duration",
    "coupon": "coupon, coupon rate, cpn",
    "maturity": "maturity, maturity date",
    "ytm": "yield to worst, ytw, ytm, yield to maturity, yield",
    "date": "as of date, as of, report date, holdings date, position date, date",
    "detail": "level of detail",
}
"""Each meaning's headers, the likeliest first."""
_IDS = {"name", "ticker", "isin", "cusip", "identifier"}
_OTHER_FILES = {"factor", "shock", "method", "quoted", "underlying", "action", "tradedate", "transactiontype"}
_UNITS = {r"\(.*(?:million|\b(?:mm?|mn)\b|000,000).*\)": 1e6, r"\(.*(?:000s?\b|thousand|\bk\b).*\)": 1e3}
"""As in `Market Value ($000)`."""
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")


def _key(header: str) -> str:
    return re.sub(r"[\W_]+", "", header.lower().replace("%", "percent"))


def _unit(header: str) -> float:
    return next((by for words, by in _UNITS.items() if re.search(words, header.lower())), 1.0)


_MEANINGS = {
    _key(spelling): (meaning, rank)
    for meaning, spellings in _SPELLINGS.items()
    for rank, spelling in enumerate(spellings.split(", "))
}


def meanings(headers: Iterable[str]) -> dict[str, str]:
    """The best header for each meaning. `Weight (%)` and `Value USD` are known by their words."""
    found: dict[str, tuple[int, str]] = {}
    for header in headers:
        bare = _BRACKETS.sub("", header).strip()
        tries = (
            header,
            bare,
            re.sub(r"(?i)\s*%$|[ _](in )?(usd|eur|gbp|chf|jpy|cad|aud)$|\s*[$€£]$", "", bare),
        )
        meaning, rank = next((_MEANINGS[key] for key in map(_key, tries) if key in _MEANINGS), ("", 0))
        if meaning in ("value", "price") and "%" in header:
            meaning, rank = "weight" if meaning == "value" else "", 99
        if meaning and rank < found.get(meaning, (100, ""))[0]:
            found[meaning] = rank, header
    return {meaning: header for meaning, (_, header) in found.items()}


def names_holdings(headers: list[str], *, surely: bool = False) -> bool:
    """Whether these headers say what is held, and how much. With `surely`, they can head nothing else."""
    found, keys = meanings(headers), set(map(_key, headers))
    if keys & _OTHER_FILES or not found.keys() & _IDS:
        return False
    if not (found.keys() & {"value", "weight"} or {"quantity", "price"} <= found.keys()):
        return False
    if not surely:
        return True
    if {"position", "instrument"} <= keys and keys & {"quantity", "notional"}:
        return False
    if {"position", "delta"} <= keys and "ticker" not in found:
        return False
    # History has a date, a symbol and a value, and a table of shocks has a name and a value.
    vague = _key(found.get("value", "")) == "value" and not found.keys() & {"weight", "quantity"}
    dated = any(re.search("date|time|period|^day|month|year", key) for key in keys - {"maturitydate"})
    return not vague or not (dated or "unit" in keys or found.keys() <= {"name", "value"})


class Columns:
    """A table's columns by meaning. One that the file lacks is empty."""

    def __init__(self, table: Table, params: HoldingsParams) -> None:
        self.table, self.headers = table, meanings(table.columns)
        self._texts: dict[str, pd.Series] = {}
        self._numbers: dict[str, Floats] = {}
        if "quantity" in self and not table.holds_numbers(self["quantity"]):
            self.headers.setdefault("name", self.headers.pop("quantity"))
        # Fidelity's Type is that of the account in which a holding is kept: a share may be "Cash".
        if _key(self["asset_class"]) == "type":
            types, price = self.text("asset_class").str.lower(), self.numbers("price")
            priced = (types == "cash") & np.isfinite(price) & ~np.isin(price, (0, 1, 100))
            if priced.any() or set(types) <= {"cash", "margin", "short", "financing", ""}:
                del self.headers["asset_class"]
        for meaning, header in (
            params.columns | ({"duration": params.duration} if params.duration else {})
        ).items():
            if meaning not in _SPELLINGS:
                fix = suggestion(meaning, list(_SPELLINGS))
                raise unsettled(("params", "columns"), f"No column can mean {meaning}. {fix}")
            table.require(header)
            self.headers[meaning] = table.find(header) or header
        sized = "value" in self or "weight" in self or ("quantity" in self and "price" in self)
        if not sized or not self.headers.keys() & _IDS:
            raise unsettled(
                ("params", "columns"),
                f"{table.path} needs a name or a ticker, and a value, a weight, or quantity and price. "
                f"It has {listing(table.columns)}. Say which is which, as in --set columns.value=HEADER.",
            )

    def __contains__(self, meaning: str) -> bool:
        return meaning in self.headers

    def __getitem__(self, meaning: str) -> str:
        return self.headers.get(meaning, meaning)

    def text(self, meaning: str) -> pd.Series:
        if (header := self.headers.get(meaning, "")) not in self._texts:
            cells = self.table.text(header) if header else pd.Series("", range(len(self.table)), "str")
            self._texts[header] = cells.mask(cells.isin(["-", "--", "N/A", "n/a", "null"]), "")
        return self._texts[header]

    def dates(self, meaning: str) -> Dates:
        """A perpetual bond has none."""
        cells = self.text(meaning)
        cells = cells.mask(cells.str.contains(r"(?i)^perp|\b[29]999\b"), "")
        table = replace(self.table, cells={self[meaning]: pa.array(cells, pa.string())})
        return table.dates(self[meaning], required=False)

    def value_in(self, row: dict[str, str]) -> Floats:
        """The value in a row that is not in the table, or none if it cannot be read."""
        header = self["value"]
        with suppress(BadInput, KeyError):
            # Under the column's own cells, which settle the decimal mark.
            cells = pa.array([*self.text("value"), row[header]], pa.string())
            numbers = np.append(self.table.row_numbers, 0)
            return replace(self.table, cells={header: cells}, row_numbers=numbers).numbers(header)[
                -1:
            ] * _unit(header)
        return np.empty(0)

    def numbers(self, meaning: str, *, needed: bool = True) -> Floats:
        """One that is not `needed`, and cannot be read, is empty."""
        if (header := self.headers.get(meaning)) and header not in self._numbers:
            quoted = "percent" if meaning in ("weight", "coupon", "ytm") else None
            with suppress(*() if needed else (BadInput,)):
                self._numbers[header] = self.table.numbers(header, quoted=quoted)
                if meaning in ("value", "notional"):
                    self._numbers[header] = self._numbers[header] * _unit(header)
        return self._numbers.get(header or "", np.full(len(self.table), np.nan)).copy()
