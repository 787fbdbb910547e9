"""Funds, futures and tickers that the workspace knows, as what they stand for."""

import re

import numpy as np
import pandas as pd

from shockbook.errors import listing, suggestion
from shockbook.files.naming import name_key
from shockbook.files.options import unsettled
from shockbook_plugins.formats.holdings.funds import FUNDS, UNLIKE_SHARES, Part, tracked
from shockbook_plugins.formats.holdings.links import Links
from shockbook_plugins.formats.holdings.regions import CURRENCY_OF

_COMMODITIES = {r"\bGOLD\b": "GOLD", r"\bWTI\b|CRUDE": "WTI"}


def resolved(held: pd.DataFrame, links: Links, *, own_series: bool = True) -> pd.DataFrame:
    """The holdings with each fund and future replaced by its parts, which keep its position and name."""
    context, given = links.context, {name_key(key): value for key, value in links.params.funds.items()}
    portfolios = {re.sub("_holdings$", "", name_key(one)): one for one in context.market.portfolio_names()}
    tickers, kinds = held["ticker"].str.upper(), held["kind"]
    own = links.tickers(held["ticker"][kinds.isin(["share", "fund"])].unique()) if own_series else {}
    chosen = kinds.isin(["fund", "future"]) | (
        (kinds == "share")
        & (tickers.isin([*FUNDS, *UNLIKE_SHARES, *map(str.upper, portfolios)]) | held["ticker"].isin(own))
    )
    if given and own_series:
        keys = [held[column].map(name_key) for column in ("ticker", "position", "name")]
        if unused := given.keys() - set(pd.concat(keys)):
            raise unsettled(
                ("params", "funds"), f"The file has no holding {listing(sorted(unused)).upper()}."
            )
        chosen |= np.any([one.isin(given) for one in keys], axis=0)
    if not chosen.any():
        return held
    rows: list[Part] = []
    said: dict[str, list[str]] = {}
    for row in held[chosen].to_dict("records"):
        names = [name_key(row[column]) for column in ("ticker", "position", "name")]
        asked = next((given[name] for name in names if name in given), "")
        if row["kind"] == "future" and not asked:
            parts, how = _future(row), "Futures count at their notional value"
        else:
            portfolio = next((portfolios[name] for name in names if name in portfolios), "")
            parts, how = _fund(row, asked, portfolio, own.get(row["ticker"], {}), links)
        if how and parts[0].get("kind") != "other":
            said.setdefault(how, []).append(row["name"] if row["kind"] == "future" else row["position"])
        for part in parts:
            # A fund's risk is in the currencies of what it holds, wherever it is listed.
            abroad = {"currency": CURRENCY_OF[part["country"]], "location": ""} if "country" in part else {}
            rows.append(row | abroad | part | {"value": row["value"] * part.get("weight", 1.0)})
    for how, names in said.items() if own_series else ():
        context.note(f"{how}: {listing(list(dict.fromkeys(names)))}.")
    return pd.concat([held[~chosen], pd.DataFrame(rows).reindex(columns=held.columns)], ignore_index=True)


def _fund(row: Part, asked: str, portfolio: str, own: dict[str, str], links: Links) -> tuple[list[Part], str]:
    market, ticker = links.context.market, row["ticker"].upper()
    if asked and asked not in market.portfolio_names():
        if asked.upper() not in FUNDS:
            fix = suggestion(asked, [*market.portfolio_names(), *FUNDS])
            raise unsettled(("params", "funds"), f"{asked} is no portfolio, and no well-known fund. {fix}")
        return FUNDS[asked.upper()], ""
    # A ticker is unique only on its own exchange, and MAIN is a company as well as a name for a portfolio.
    abroad = row["kind"] == "share" and row["currency"] not in ("", "USD") and len(ticker) < 4
    known = ticker in FUNDS and ticker not in ("CASH", "SHARE") and not abroad
    if asked or (portfolio and (row["kind"] == "fund" or known or portfolio == row["ticker"])):
        book = market.portfolio(asked or portfolio)
        if book.kind != "sensitivities" or not book.facts.nav:
            return _unmapped(f"the portfolio {book.name} needs sensitivities and net assets (--nav)"), ""
        part = {"kind": "portfolio", "follows": book.name, "currency": book.facts.currency or row["currency"]}
        return [part], "Looked through to the portfolios of their names"
    # GOLD and WTI are companies too.
    listed = own and own["currency"] in ("", row["currency"] or links.currency)
    if listed and (known or row["kind"] == "fund" or own["asset_class"] == "equity"):
        part = {"kind": "own", "follows": own["id"], "currency": own["currency"] or row["currency"]}
        if (row["kind"] == "fund" or ticker in UNLIKE_SHARES) and not (known or tracked(row["name"])):
            part["why"] = "its holdings are not known"
        return [part], "These follow their own series"
    like = ticker if known else tracked(row["name"]) if row["kind"] == "fund" else ""
    if like:
        how = "Taken as their indices, with typical weights and durations, until their own files are imported"
        return FUNDS[like], "" if FUNDS[like][0]["kind"] == "cash" else how
    if row["kind"] == "fund" or (ticker in UNLIKE_SHARES and not abroad):
        return _unmapped("a fund whose holdings are not known: import them, or pass --set funds.TICKER="), ""
    return [{}], ""


def _future(row: Part) -> list[Part]:
    """Nothing is paid for a future, so its own currency is no risk. That within an index in dollars is."""
    name = row["name"].upper()
    if abs(row["duration"]) > 0:
        return [{"kind": "bond", "sector": row["sector"] or "Treasury", "safe": True, "unfunded": True}]
    if like := tracked(name) or tracked(row["ticker"]):
        return [part | {"unfunded": len(FUNDS[like]) == 1} for part in FUNDS[like]]
    if found := [
        id for pattern, id in _COMMODITIES.items() if re.search(pattern, name) and "BRENT" not in name
    ]:
        return [{"kind": "commodity", "follows": found[0], "unfunded": True}]
    if re.search(r"INDEX|MINI\b|S&P|MSCI|FTSE|STOXX", name) and not re.search(
        r"VIX|VOL|DOLLAR|BOND|COMMOD|COIN", name
    ):
        return [{"kind": "index", "unfunded": True}]
    return _unmapped("a future with no duration, on no known index")


def _unmapped(why: str) -> list[Part]:
    return [{"kind": "other", "why": why}]
