"""From holdings to rows of sensitivities."""

import re
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.extension.reader import Contents
from shockbook.market import Floats
from shockbook.market.portfolio import UNMAPPED, PortfolioFacts
from shockbook_plugins.formats.holdings import credit
from shockbook_plugins.formats.holdings.bonds import Bonds
from shockbook_plugins.formats.holdings.kinds import matches
from shockbook_plugins.formats.holdings.links import Links
from shockbook_plugins.formats.holdings.look_through import resolved
from shockbook_plugins.formats.holdings.regions import CURRENCY_OF, HOME_OF, NAME_OF

_GROUPS = ("sector", "asset_class", "location", "country", "currency", "rating")
_TEXT = ("position", "name", "ticker", "kind", *_GROUPS, "follows", "why")
_NUMBERS = ("value", "duration", "spread_duration", "coupon", "price", "ytm", "years")
_FLAGS = ("safe", "unfunded")
_WHY = {
    "option": "an option, sized by its strike if known",
    "other": "not a share, a bond or cash",
}


def complete(held: pd.DataFrame) -> pd.DataFrame:
    """Holdings with every column, numbered from 0.

    `value` is signed, in the portfolio's currency, and notional for a derivative. `country` is a code. A
    `safe` bond has no spread, and an `unfunded` holding no currency risk. `why` says why one is not mapped.
    Of the kinds `rate` and `spread`, which are a fund's own figures, `value` is the gain for a rise of 1bp.
    One that those figures take in is `covered`, and has only its currency's risk.
    """
    held = held.reset_index(drop=True)
    order = held["order"].fillna(len(held)) if "order" in held else held.index
    blank = pd.Series("", index=held.index, dtype="str")
    return pd.DataFrame(
        {
            **{one: held[one].astype("str").fillna("") if one in held else blank for one in _TEXT},
            **{one: held[one].astype(float) if one in held else np.nan for one in _NUMBERS},
            **{one: held[one].eq(True) if one in held else False for one in _FLAGS},
            "order": order,
        }
    )


def contents_of(
    held: pd.DataFrame, links: Links, facts: PortfolioFacts, title: str, left_out: dict[str, str]
) -> Contents:
    given = complete(held)
    held = resolved(given, links)
    held = _placed(held if held is given else complete(held), links)
    table, used = _sensitivities(held, links, title)
    _stand_ins(given, held[held["kind"] == "own"], links)
    idle = held[(held["kind"] == "cash") & ~held.index.isin(used)].groupby("name", sort=False)["value"].sum()
    left_out = left_out | {
        f"{name} ({value:,.0f})": "no equity, rate or spread risk" for name, value in idle.items()
    }
    factors, drivers = links.definitions()
    return Contents(factors=factors, drivers=drivers, portfolio=table, left_out=left_out, facts=facts)


def _sensitivities(held: pd.DataFrame, links: Links, title: str = "") -> tuple[pd.DataFrame, Floats]:
    rows, kind = _Rows(held, links), held["kind"]
    rows.shares(held[kind.isin(["share", "index", "commodity", "own"])])
    rows.bonds(held[(kind == "bond") | ((kind == "cash") & (held["duration"].abs() > 0))], title)
    rows.figures(held[kind.isin(["rate", "spread"])])
    rows.portfolios(held[kind == "portfolio"])
    rows.currencies()
    rows.unmapped(held[kind.isin(_WHY)])
    return rows.table()


def _stand_ins(given: pd.DataFrame, own: pd.DataFrame, links: Links) -> None:
    """Record what each ticker would follow with no series, so that a short history never loses coverage."""
    ids = {row.ticker: row.follows for row in own.itertuples() if links.needs_stand_in(row.follows)}
    if not ids:
        return
    plain = given[given["ticker"].isin(ids)].drop_duplicates("ticker")
    plain = complete(resolved(plain.assign(value=100.0), links, own_series=False))
    if unknown := plain["ticker"][plain["kind"] == "other"].tolist():
        links.context.note(
            f"What these hold is not known, so only their history moves them: {listing(unknown)}."
        )
    plain = plain[~plain["kind"].isin(["other", "cash"])].reset_index(drop=True)
    if plain.empty:
        return
    # The holding's own row has the risk of the currency that it is quoted in.
    plain = _placed(plain, links, quietly=True)
    quoted = plain["ticker"].map(dict(zip(own["ticker"], own["currency"], strict=True)))
    table, at = _sensitivities(plain.assign(unfunded=plain["currency"] == quoted), links)
    table = table.assign(ticker=plain["ticker"].to_numpy()[at])
    for ticker, rows in table[table["factor_2"] == ""].groupby("ticker", sort=False):
        links.stand_in_for(ids[ticker], rows.groupby("factor", sort=False)["delta"].sum().to_dict())


def _placed(held: pd.DataFrame, links: Links, *, quietly: bool = False) -> pd.DataFrame:
    """With a currency for each holding and a country for each share, and with bare bonds unmapped."""
    share, kind = held["kind"] == "share", held["kind"]
    implied = held["country"].map(CURRENCY_OF).where(share).fillna(links.currency)
    if (share & (held["currency"] == "") & (implied != links.currency)).any():
        links.context.note("Shares with no currency are taken to be in that of their country.")
    currency = held["currency"].where(held["currency"] != "", implied)
    placed = kind.isin(["share", "index"]) & (held["country"] == "")
    if (
        guessed := share & (held["asset_class"] == "") & (held["sector"] == "") & placed
    ).any() and not quietly:
        links.context.note(
            f"Taken as shares, which move with their market: {listing(held['position'][guessed], 5)}."
        )
    bare = (kind == "bond") & held["duration"].isna() & held["years"].isna()
    return held.assign(
        name=held["name"].where(held["name"] != "", held["position"]),
        sector=held["sector"].replace("", "Other"),
        currency=currency,
        country=held["country"].mask(placed, currency.map(HOME_OF).fillna(currency)),
        kind=kind.mask(bare, "other"),
        why=held["why"].mask(bare & (held["why"] == ""), "a bond with no duration or maturity"),
    )


class _Rows:
    """Sensitivities as they are gathered, each with the number of its holding."""

    def __init__(self, held: pd.DataFrame, links: Links) -> None:
        self._held, self._links, self._note = held, links, links.context.note
        self._parts: list[dict[str, Any]] = []
        self._inner: list[pd.DataFrame] = []
        self._in_base = np.zeros(len(held), dtype=bool)
        """Foreign holdings whose factor has their currency's move in it."""

    def _add(self, at: Any, risk: Any, factor: Any, delta: Any, gamma: Any = 0.0, factor_2: Any = "") -> None:
        text = {"risk": risk, "factor": factor, "factor_2": factor_2}
        cells = {name: np.asarray(cell, dtype=object) for name, cell in text.items()}
        cells |= {"at": np.asarray(at, dtype=int), "delta": np.asarray(delta), "gamma": np.asarray(gamma)}
        self._parts.append({name: np.broadcast_to(cell, len(at)) for name, cell in cells.items()})

    def shares(self, held: pd.DataFrame) -> None:
        if held.empty:
            return
        links = self._links
        groups = held.groupby(["kind", "country", "sector", "follows", "why"], sort=False).indices
        for (kind, country, sector, follows, why), places in groups.items():
            at, risk = held.index[places], "equity"
            if kind == "share":
                factor, self._in_base[at] = links.share(country, sector)
            elif kind == "index":
                factor = links.index(country, follows.split())
            elif kind == "commodity":
                factor, risk = links.standard(follows), "commodity"
            else:
                factor, risk = follows, links.context.market.definitions["asset_class"][follows]
                risk = "fund" if why and links.needs_stand_in(follows) else risk
            self._add(at, risk, factor, held["value"].to_numpy()[places] / 100)

    def bonds(self, held: pd.DataFrame, title: str) -> None:
        """dP / P = -D (r + s) + C (r + s)^2 / 2, with r the key rates' weighted move and s the spread's."""
        if held.empty:
            return
        words = (held["name"] + " " + held["sector"] + " " + held["asset_class"]).str.upper()
        risky = ~credit.is_safe(held, words, self._links)
        floating = matches(words, r"\bFRN\b|\bFLOAT|\bFLTG?\b|\bLOANS?\b") & risky
        floating |= bool(re.search("(?i)floating|loan", title)) & risky
        floating &= ~(held["duration"] > 1).to_numpy()
        bonds = Bonds.of(
            held.assign(duration=held["duration"].mask(floating & held["duration"].isna(), 0.25))
        )
        known = held["ytm"].notna() | held[["coupon", "price", "years"]].notna().all(axis=1)
        yields = held.assign(ytm=np.where(known, 100 * bonds.rate, np.nan))
        junk = risky & credit.is_high_yield(yields, words, risky, title, self._links)
        value, at = held["value"].to_numpy(), held.index.to_numpy()
        # Prepayment takes a mortgage's convexity away.
        convex = ~matches(words, r"\bMBS\b|PASS.THROUGH|\bCMO\b") & (held["kind"] != "cash").to_numpy()
        delta, gamma = -value * bonds.duration / 1e4, value * bonds.convexity(junk) * convex / 1e8
        spread_delta, spread_gamma = delta.copy(), gamma.copy()
        stated = held["spread_duration"].notna().to_numpy()
        if (apart := risky & (stated | (floating & held["years"].notna().to_numpy()))).any():
            spreads = Bonds.of(held[apart].assign(duration=held["spread_duration"][apart]))
            spread_delta[apart] = -value[apart] * spreads.duration / 1e4
            spread_gamma[apart] = value[apart] * spreads.convexity(junk[apart]) / 1e8
        if (unknown := floating & ~apart).any():
            self.unmapped(
                held[unknown].assign(why="the spread of a floater with no maturity or spread duration")
            )
            risky &= ~unknown
        driver = np.full(len(held), "", dtype=object)
        keys = held[["currency", "sector"]].assign(junk=junk)[risky]
        for key, places in keys.groupby(list(keys), sort=False).indices.items():
            driver[np.flatnonzero(risky)[places]] = self._links.spread_driver(*key)
        self._add(at[risky], "spread", driver[risky], spread_delta[risky], spread_gamma[risky])
        for currency, places in held.groupby("currency", sort=False).indices.items():
            ids, tenors, par = self._links.curve(currency)
            weights = Bonds(*(one[places] for one in vars(bonds).values())).key_rates(tenors, par=par)
            bond, tenor = np.nonzero(weights)
            weight, bond = weights[bond, tenor], places[bond]
            named = [ids(place) if weights[:, place].any() else "" for place in range(len(tenors))]
            factor = np.array(named, dtype=object)[tenor]
            self._add(at[bond], "rates", factor, delta[bond] * weight, gamma[bond] * weight)
            both = risky[bond] & (gamma[bond] != 0)
            self._add(
                at[bond][both], "spread", driver[bond][both], 0.0, (gamma[bond] * weight)[both], factor[both]
            )
        if (held["kind"] == "bond").any():
            self._note("Bonds have the convexity and key rates of a plain bond of their duration.")

    def figures(self, held: pd.DataFrame) -> None:
        for row in held.itertuples():
            if row.kind == "spread":
                self._add([row.Index], "spread", self._links.spread("USD", row.rating == "HY"), row.value)
                continue
            ids, tenors, _ = self._links.curve(row.currency)
            for place, corner in enumerate(np.eye(len(tenors))):
                if weight := np.interp(row.years, tenors, corner):
                    self._add([row.Index], "rates", ids(place), row.value * weight)

    def portfolios(self, held: pd.DataFrame) -> None:
        """The holding's share of the other portfolio's rows, added up by factor and group."""
        for row in held.itertuples():
            book = self._links.context.market.portfolio(row.follows)
            keys = [one for one in ("factor", "factor_2", "risk", *_GROUPS) if one in book.table]
            # Longs and shorts that are not mapped must not cancel.
            by = [*keys, (book.table["factor"] == UNMAPPED) & (book.table["delta"] < 0)]
            sums = book.table.groupby(by, sort=False)[["delta", "gamma"]].sum() * row.value / book.facts.nav
            inner = sums.droplevel(-1).reset_index()
            self._inner.append(inner.assign(at=row.Index))
            if factor := self._links.exchange_rate(row.currency):
                first = (
                    inner[(inner["delta"] != 0) & (inner["factor"] != UNMAPPED)]
                    .groupby("factor")["delta"]
                    .sum()
                )
                self._add([row.Index] * len(first), "currency", first.index, 0.0, first / 100, factor)

    def currencies(self) -> None:
        """(1 + x)(1 + f) - 1 = x + f + x f, for the holding's own return x and its currency's f."""
        held = self._held
        exposed = (
            ~held["unfunded"].to_numpy() & ~self._in_base & ~held["kind"].isin([*_WHY, "spread"]).to_numpy()
        )
        exposed &= (held["value"] != 0).to_numpy()
        rates = {one: self._links.exchange_rate(one) for one in held["currency"][exposed].unique()}
        if not any(rates.values()):
            return
        factor = np.where(exposed, held["currency"].map(rates).fillna("").to_numpy(dtype=object), "")
        for part in list(self._parts):
            both = (factor[part["at"]] != "") & (part["delta"] != 0) & (part["factor"] != UNMAPPED)
            at = part["at"][both]
            self._add(at, "currency", part["factor"][both], 0.0, part["delta"][both] / 100, factor[at])
        at = np.flatnonzero((factor != "") & (held["kind"] != "rate"))
        self._add(at, "currency", factor[at], held["value"].to_numpy()[at] / 100)

    def unmapped(self, held: pd.DataFrame) -> None:
        self._add(held.index, "unmapped", UNMAPPED, held["value"].to_numpy() / 100)
        if held.empty:
            return
        reasons = held["why"].where(held["why"] != "", held["kind"].map(_WHY))
        for why, names in held["position"].groupby(reasons, sort=False):
            self._note(f"Not mapped ({why}): {listing(names.unique(), 5)}.")

    def table(self) -> tuple[pd.DataFrame, Floats]:
        """The rows in the file's order, and the holding that each is of."""
        rows = pd.DataFrame(
            {name: np.concatenate([part[name] for part in self._parts]) for name in self._parts[0]}
        )
        if self._inner:
            rows = pd.concat([rows, *self._inner], ignore_index=True)
        held = self._held.assign(country=self._held["country"].map(NAME_OF).fillna(self._held["location"]))
        rows = rows.take(np.argsort(held["order"].to_numpy()[rows["at"]], kind="stable")).reset_index(
            drop=True
        )
        groups = [one for one in _GROUPS if one in rows or (held[one] != "").any()]
        # History that arrives later is matched to a share by its ticker.
        groups += ["ticker"] * bool(
            ((held["kind"] == "share") & (held["ticker"] != "") & (held["ticker"] != held["position"])).any()
        )
        table = held[["position", "name", *groups]].take(rows["at"]).reset_index(drop=True)
        for column in rows.columns.drop("at"):
            table[column] = rows[column].fillna(table[column]) if column in table else rows[column]
        return table, rows["at"].to_numpy()
