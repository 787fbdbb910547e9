"""The reader `nport`: the SEC's Form N-PORT, with a US fund's holdings and its own risk figures."""

import re
from datetime import date
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from shockbook.errors import BadInput
from shockbook.extension.context import Context
from shockbook.extension.reader import Contents, InputFile, Reader
from shockbook.market.portfolio import PortfolioFacts
from shockbook_plugins.formats.holdings.exposures import complete, contents_of
from shockbook_plugins.formats.holdings.kinds import is_cash
from shockbook_plugins.formats.holdings.links import Links
from shockbook_plugins.formats.holdings.nport_figures import figures, number
from shockbook_plugins.formats.holdings.params import NportParams
from shockbook_plugins.formats.holdings.regions import country_code, currency_code

_ASSETS = {
    "EC": ("share", "Equity"),
    "EP": ("share", "Preferred equity"),
    "DBT": ("bond", "Debt"),
    "LON": ("bond", "Loan"),
    "ABS-MBS": ("bond", "MBS"),
    "ABS-CBDO": ("bond", "Collateralised debt"),
    "ABS-O": ("bond", "ABS"),
    "ABS-APCP": ("cash", "Commercial paper"),
    "STIV": ("cash", "Short-term investment"),
    "RA": ("cash", "Repurchase agreement"),
    "DIR": ("other", "Rate derivative"),
    "DCR": ("other", "Credit derivative"),
    "DFE": ("other", "Currency derivative"),
    "DE": ("other", "Equity derivative"),
    "DCO": ("other", "Commodity derivative"),
}
_ISSUERS = {"UST": "Treasury", "USGA": "Agency", "USGSE": "Agency", "NUSS": "Sovereign", "MUN": "Municipal"}
_IN_FIGURES = ("Rate derivative", "Credit derivative")
_Row = dict[str, Any]


def read(params: NportParams, file: InputFile, context: Context) -> Contents:
    """A US fund's Form N-PORT: its own figures for rates and spreads, and its shares and currencies.

    A fund with too little debt to report such figures has its bonds worked out from coupon and maturity.
    """
    form = file.xml().find("formData")
    if form is None or (fund := form.find("fundInfo")) is None:
        raise BadInput(f"{file.path} is not a Form N-PORT: it has no formData with a fundInfo.")
    nav, day = number(fund.findtext("netAssets"), "netAssets"), _day(form.findtext("genInfo/repPdDate"))
    if np.isnan(nav) or day is None:
        raise BadInput(f"{file.path} lacks its netAssets or its repPdDate. Download the filing again.")
    title = _text(form, "genInfo/seriesName") or _text(form, "genInfo/regName") or "The fund"
    listed = [(one, _holding(one, day)) for one in form.iterfind("invstOrSecs/invstOrSec")]
    rates = _dollar_rates(listed)
    rows = [part for one, row in listed for part in _derivative(one, row, rates)]
    unlisted = number(fund.findtext("assetsAttrMiscSec"), "assetsAttrMiscSec") if rows else nav
    if unlisted > 0 or not rows:
        rows.append(
            {"position": title, "kind": "other", "value": unlisted, "why": "the filing does not list it"}
        )
    held = complete(pd.DataFrame(rows))
    if own := figures(fund, held, params, context):
        covered = (held["kind"] == "bond") | held["asset_class"].isin(_IN_FIGURES)
        if not any(row["kind"] == "spread" for row in own):
            bare = covered & ~held["sector"].isin(["Treasury", "Agency"]) & (held["kind"] == "bond")
            bare |= held["asset_class"] == "Credit derivative"
            held.loc[bare, ["kind", "why"]] = "other", "credit, for which the filing has no spread figures"
            covered &= ~bare
        # What is left of these is their currency.
        held.loc[covered, "kind"] = "covered"
        held.loc[covered, "value"] = [rows[at]["worth"] for at in np.flatnonzero(covered)]
        held = pd.concat([held, pd.DataFrame(own)])
    facts = PortfolioFacts(currency="USD", nav=nav * params.scale if nav > 0 else None, date=day)
    held = held.assign(value=held["value"] * params.scale)
    return contents_of(held, Links(params, file, context, "USD"), facts, title, {})


def _holding(one: Element, day: date) -> _Row:
    kind, asset_class = _ASSETS.get(_text(one, "assetCat"), ("other", "Other"))
    issuer, title, issued_by = _text(one, "name"), _text(one, "title"), _text(one, "issuerCat")
    ids = {part.tag: part.get("value", "").strip() for part in one.iterfind("identifiers/*")}
    codes = (
        ids.get("isin", ""),
        _text(one, "cusip"),
        ids.get("ticker", ""),
        ids.get("other", ""),
        title,
        issuer,
    )
    position = next((code for code in codes if code.strip("0") not in ("", "N/A")), "Unnamed")
    value = number(one.findtext("valUSD"), f"{position}, valUSD")
    if np.isnan(value):
        raise BadInput(f"The holding {position} has no valUSD. Download the filing again.")
    if _text(one, "payoffProfile") == "Short" and kind != "other":
        value = -abs(value)
    if kind == "share" and issued_by in ("RF", "PF"):
        kind = "cash" if is_cash(title) else "fund"
    due, face = (
        _day(one.findtext("debtSec/maturityDt")),
        number(one.findtext("balance"), f"{position}, balance"),
    )
    currency, rate = _currency(one)
    floats = kind == "bond" and _text(one, "debtSec/couponKind") == "Floating"
    name = issuer if kind in ("share", "bond") and issuer else title or issuer
    return {
        "position": position,
        "name": f"{name} FRN" if floats else name,
        "ticker": ids.get("ticker", ""),
        "kind": kind,
        "asset_class": asset_class,
        "sector": _ISSUERS.get(issued_by, ""),
        "country": country_code(_text(one, "invCountry")),
        "currency": currency,
        "rating": "HY" if asset_class == "Loan" or _text(one, "debtSec/isDefault") == "Y" else "",
        "value": value,
        "worth": value,
        "coupon": number(one.findtext("debtSec/annualizedRt"), f"{position}, annualizedRt"),
        "years": (due - day).days / 365.25 if due else np.nan,
        "price": abs(100 * value * rate / face) if face and _text(one, "units") == "PA" else np.nan,
    }


def _derivative(one: Element, row: _Row, rates: dict[str, float]) -> list[_Row]:
    """A forward as its two amounts of cash, and another derivative at its notional value if given."""
    if (terms := one.find("derivativeInfo/*")) is None:
        return [row]
    if legs := _legs(terms, row, rates):
        return [
            row | {"kind": "cash", "name": f"{code} legs of forwards", "currency": code, "value": value}
            for code, value in legs
        ]
    place, (_, rate) = f"{row['position']}, {terms.tag}", _currency(one)
    notional = number(terms.findtext("notionalAmt"), place)
    notional /= 1.0 if _text(terms, "curCd") in ("", "USD") else rate
    if _text(terms, "payOffProf") == "Short":
        notional = -abs(notional)
    if row["asset_class"] == "Equity derivative" and terms.find("exercisePrice") is not None:
        parts = (one.findtext("balance"), terms.findtext("shareNo"), terms.findtext("exercisePrice"))
        count, shares, strike = (number(part, place) for part in parts)
        # Filers give the shares of one contract, or of them all.
        notional = (count * shares if abs(shares) <= 100 else np.copysign(shares, count)) * strike / rate
    if np.isnan(notional):
        return [row | {"kind": "other", "why": "a derivative with no delta, counted at its market value"}]
    if terms.tag == "futrDeriv" and row["asset_class"] in ("Equity derivative", "Commodity derivative"):
        return [row | {"kind": "future", "value": notional}]
    return [row | {"kind": "other", "value": notional, "why": "a derivative, counted at its notional value"}]


def _amounts(terms: Element, row: _Row) -> list[tuple[str, float]]:
    """A currency forward's purchase and sale."""
    return [
        (
            currency_code(_text(terms, f"cur{side}")),
            sign * abs(number(terms.findtext(f"amtCur{side}"), row["position"])),
        )
        for side, sign in (("Pur", 1), ("Sold", -1))
    ]


def _legs(terms: Element, row: _Row, rates: dict[str, float]) -> list[tuple[str, float]]:
    """Both amounts in dollars. They add up to the forward's value, so one currency's rate is enough."""
    amounts = _amounts(terms, row)
    for (known, amount), (other, _) in sorted((amounts, amounts[::-1]), key=lambda pair: pair[0][0] != "USD"):
        if other and np.isfinite(worth := amount * rates.get(known, np.nan)):
            return [(known, worth), (other, row["value"] - worth)]
    return []


def _dollar_rates(listed: list[tuple[Element, _Row]]) -> dict[str, float]:
    """Each currency's worth, from the forwards against dollars, which leave no doubt of its direction."""
    seen: dict[str, list[float]] = {"USD": [1.0]}
    for one, row in listed:
        if (terms := one.find("derivativeInfo/fwdDeriv")) is not None:
            amounts = dict(_amounts(terms, row))
            for code, worth in _legs(terms, row, {"USD": 1.0}):
                if abs(amounts[code]) > 0:
                    seen.setdefault(code, []).append(worth / amounts[code])
    return {code: float(np.median(rates)) for code, rates in seen.items()}


def _currency(one: Element) -> tuple[str, float]:
    """The holding's currency, and its units to the dollar."""
    if (foreign := one.find("currencyConditional")) is None:
        code = currency_code(_text(one, "curCd"))
        return code, 1.0 if code in ("", "USD") else np.nan
    return currency_code(foreign.get("curCd", "")), number(foreign.get("exchangeRt"), "exchangeRt") or np.nan


def _text(element: Element, path: str) -> str:
    text = (element.findtext(path) or "").strip()
    return "" if text == "N/A" else text


def _day(text: str | None) -> date | None:
    try:
        return date.fromisoformat((text or "").strip())
    except ValueError:
        return None


NPORT = Reader(
    name="nport",
    version="1",
    params=NportParams,
    run=read,
    reads=("portfolio",),
    recognises=lambda file: bool(re.search(r"<(\w+:)?edgarsubmission[^>]*sec\.gov/edgar/nport", file.head)),
)
