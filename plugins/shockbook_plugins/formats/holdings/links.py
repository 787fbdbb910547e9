"""The factor or driver that each kind of risk follows, and definitions for those that the workspace lacks."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.extension.context import Context
from shockbook.extension.reader import InputFile
from shockbook.files.naming import id_from
from shockbook.market import Floats
from shockbook.market.selection import tenor_years
from shockbook.market.standard import SERIES, recognise
from shockbook_plugins.formats.holdings.factors import Factors
from shockbook_plugins.formats.holdings.funds import SECTOR_FUNDS
from shockbook_plugins.formats.holdings.params import MappingParams
from shockbook_plugins.formats.holdings.regions import (
    CURRENCY_OF,
    DEVELOPED,
    HOME_OF,
    NAME_OF,
    PEGS,
    country_code,
    neighbours,
)

_INDICES = [one for one in SERIES.values() if one.role in ("equity", "em_equity") and not one.sector]
_SECTOR_NAMES = {
    "technology": "information technology",
    "healthcare": "health care",
    "financial services": "financials",
    "financial": "financials",
    "basic materials": "materials",
    "consumer cyclical": "consumer discretionary",
    "consumer defensive": "consumer staples",
    "communication services": "communication",
}


class Links:
    def __init__(self, params: MappingParams, file: InputFile, context: Context, currency: str) -> None:
        self.params, self.context, self.currency = params, context, currency
        self._factors = Factors(file, context)
        self._sectors = {sector.lower(): id for sector, id in params.sectors.items()}
        self._defined = context.market.definitions.index
        self._drivers: dict[str, list[dict[str, str]]] = {}
        self._markets: dict[str, tuple[str, bool]] = {}
        self._spreads: dict[tuple[str, bool], str] = {}
        self._stand_ins: dict[str, dict[str, None]] = {}
        """For what is followed, all that follows it for want of a series of its own."""

    def tickers(self, tickers: Iterable[str]) -> dict[str, dict[str, str]]:
        """The tickers that are a price in the workspace, each with its id, asset class and currency."""
        market, found = self.context.market, {}
        defined, currencies = market.definitions, market.factors["currency"]
        for ticker in tickers if len(defined) else ():
            id = self._factors.names.find(ticker, re.sub("[./]", "_", ticker))
            id = id or (self._factors.own(ticker) if ticker in SERIES else None)
            if id and defined["unit"][id] == "%":
                found[ticker] = {
                    "id": id,
                    "asset_class": defined["asset_class"][id],
                    "currency": currencies.get(id, ""),
                }
        return found

    def standard(self, series: str) -> str:
        return self._factors.use(self._factors.own(series) or series, SERIES[series].unit)

    def index(self, country: str, wanted: list[str]) -> str:
        """The first of the wanted indices that has evidence, or else the country's."""
        series = [one.id for one in map(recognise, wanted) if one]
        id = self._factors.first(series) or self._market(country)[0]
        if series and id not in (series[0], self._factors.own(series[0])):
            self._stand_in(id, f"the {SERIES[series[0]].name}")
        return self._factors.use(id, "%")

    def share(self, country: str, sector: str) -> tuple[str, bool]:
        """A share's driver, and whether that has its currency's move in it."""
        factors, currency = self._factors, CURRENCY_OF.get(country, country)
        if currency not in ("USD", self.currency):
            index, stands_in = self._market(country)
            if stands_in:
                self._stand_in(index, NAME_OF.get(country, country))
            driver = self._driver(f"EQ_{country}", "equity", "%", index, country=NAME_OF.get(country, ""))
            return driver, self.currency == "USD" and factors.includes_currency(index)
        factor = self._sectors.get(sector.lower())
        fund = (
            SECTOR_FUNDS.get(_SECTOR_NAMES.get(sector.lower(), sector.lower())) if currency == "USD" else None
        )
        if factor is None and fund:
            factor = factors.own(fund) or factors.names.find(fund)
        if factor is None:
            index, stands_in = self._market(HOME_OF.get(currency, currency))
            # Beside the user's own index, a sector's fund would be one that their scenarios leave out.
            if fund and not self.params.equity_factor and not factors.is_chosen(index):
                factor = factors.first([fund])
            if factor is None and (sector != "Other" or stands_in):
                self._stand_in(index, sector if sector != "Other" else f"shares in {currency}")
            factor = factor or index
        return self._driver(f"EQ_{currency}_{id_from(sector)}", "equity", "%", factor, sector=sector), False

    def spread(self, currency: str, junk: bool) -> str:
        if (currency, junk) not in self._spreads:
            factors, role, usual = (
                self._factors,
                *(("hy_spread", "HY_OAS") if junk else ("ig_spread", "IG_OAS")),
            )
            id, param = self.params.spread_factor, None if junk else "spread_factor"
            if junk and id and self.context.market.factors["role"].get(id) != role and id != usual:
                id = None
            if id is None and currency != "USD":
                series = (one.id for one in SERIES.values() if (one.role, one.currency) == (role, currency))
                id = factors.with_role(role, currency, "bp", param) or factors.first(series)
            if id is None:
                id = (
                    factors.own(usual)
                    or factors.names.find(usual)
                    or factors.with_role(role, "USD", "bp", param)
                    or usual
                )
                grade = "high-yield" if junk else "investment-grade"
                if (currency, id) != ("USD", usual):
                    self._stand_in(id, f"{grade} spreads in {currency}")
            self._spreads[currency, junk] = factors.use(id, "bp")
        return self._spreads[currency, junk]

    def spread_driver(self, currency: str, sector: str, junk: bool) -> str:
        factor = self._sectors.get(sector.lower()) or self.spread(currency, junk)
        id = f"CS_{currency}_{'HY_' * bool(junk)}{id_from(sector)}"
        return self._driver(id, "credit", "bp", factor, sector=sector)

    def curve(self, currency: str) -> tuple[Callable[[int], str], Floats, bool]:
        """The id at each place on the currency's curve, the tenors in years, and whether it is par."""
        for source in (currency, *neighbours(currency), "USD"):
            ids, par = self._factors.curve(source)
            if ids:
                break
        if source != currency and currency not in (*DEVELOPED, *PEGS):
            # Emerging markets' yields rise in a crisis, as safe ones fall. With no evidence they are a hole.
            source, ids = currency, {tenor: f"{currency}_GOV_{tenor}" for tenor in ("1Y", "5Y", "10Y", "30Y")}
        tenors = list(ids)

        def id_at(place: int) -> str:
            tenor = tenors[place]
            if source == currency:
                if ids[tenor] not in SERIES and ids[tenor] not in self._defined:
                    row = {"asset_class": "rates", "unit": "bp", "quoted": "percent", "tenor": tenor}
                    self._factors.proposed[ids[tenor]] = {"id": ids[tenor], **row, "currency": currency}
                return self._factors.use(ids[tenor], "bp")
            self._stand_in(f"{source} rates", f"{currency} rates")
            return self._driver(
                f"RATE_{currency}_{tenor}", "rates", "bp", ids[tenor], currency=currency, tenor=tenor
            )

        return id_at, np.array([tenor_years(tenor) for tenor in tenors]), par

    def exchange_rate(self, currency: str) -> str:
        """What moves as the currency's worth in the portfolio's does. Empty if that does not move."""
        powers = self._factors.powers(currency, self.currency)
        if list(powers.values()) in ([], [1]):
            return next(iter(powers), "")
        id = f"FX_{currency}_{self.currency}"
        row = {"id": id, "asset_class": "fx", "unit": "%", "method": "compound", "currency": currency}
        row["name"] = f"{currency} against {self.currency}"
        self._drivers[id] = [row | {"factor": factor, "beta": str(power)} for factor, power in powers.items()]
        return id

    def needs_stand_in(self, id: str) -> bool:
        """Whether this is a factor with history, and no reference figures for the dates that it lacks."""
        market = self.context.market
        return id in market.factors.index and id in market.history.ids and not self._factors.has_reference(id)

    def stand_in_for(self, id: str, betas: dict[str, float]) -> None:
        """Propose the driver that a fill of `id` falls back on. `betas` may be on other drivers."""
        roots: dict[str, float] = {}
        for followed, beta in betas.items():
            for row in self._drivers.get(followed, [{"factor": followed, "beta": "1"}]):
                roots[row["factor"]] = roots.get(row["factor"], 0.0) + beta * float(row["beta"])
        row = {"id": f"LIKE_{id}", "asset_class": "other", "unit": "%", "method": "beta", "stands_in_for": id}
        if roots and id not in roots:
            self._drivers[row["id"]] = [
                row | {"factor": one, "beta": f"{by:.8g}"} for one, by in roots.items()
            ]

    def definitions(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The factors and the drivers to propose. This also says what stands in for what."""
        for followed, followers in self._stand_ins.items():
            self.context.note(f"Taken to move with {followed}: {listing(followers, 12)}.")
        if pegs := sorted(self._factors.pegged):
            self.context.note(
                f"Pegs are taken to hold: {listing((f'{one} to {PEGS[one]}' for one in pegs), 12)}."
            )
        drivers = [row for rows in self._drivers.values() for row in rows]
        return pd.DataFrame(self._factors.proposed.values()).fillna(""), pd.DataFrame(drivers).fillna("")

    def _market(self, country: str) -> tuple[str, bool]:
        """A country's stock index, and whether it is another's that stands in."""
        if country not in self._markets:
            self._markets[country] = self._nearest(country)
        return self._markets[country]

    def _nearest(self, country: str) -> tuple[str, bool]:
        factors, currency, given = self._factors, CURRENCY_OF.get(country, country), self.params.equity_factor
        if given and currency == self.currency:
            return given, False
        if currency == "USD":
            found = factors.own("SPX") or factors.names.find("SPX")
            return found or factors.with_role("equity", "USD", "%", "equity_factor") or "SPX", False
        param = "equity_factor" if currency == self.currency else None
        if found := (
            factors.first(one.id for one in _INDICES if country_code(one.region) == country)
            or factors.with_role("equity", currency, "%", param)
            or factors.with_role("em_equity", currency, "%", param)
        ):
            return found, False
        emerging = None
        if currency not in DEVELOPED and self.currency == "USD":
            emerging = factors.first(["MSCI_EM", "EEM"]) or factors.with_role("em_equity", "USD", "%", None)
        near = (
            factors.first(one.id for one in _INDICES if one.currency == code)
            for code in (currency, *neighbours(currency))
        )
        return given or emerging or next(filter(None, near), None) or self._market("US")[0], True

    def _driver(self, id: str, asset_class: str, unit: str, factor: str, **columns: str) -> str:
        if id not in self._drivers:
            self._factors.use(factor, unit)
            drivers = self.context.market.drivers if id in self._defined else None
            if drivers is not None and (follows := set(drivers["factor"][drivers["id"] == id])) - {factor}:
                self.context.note(
                    f"{id} is defined already, and goes on following {listing(sorted(follows))}."
                )
            row = {
                "id": id,
                "asset_class": asset_class,
                "unit": unit,
                "method": "beta",
                "factor": factor,
                "beta": "1",
            }
            self._drivers[id] = [row | columns]
        return id

    def _stand_in(self, followed: str, follower: str) -> None:
        self._stand_ins.setdefault(followed, {})[follower] = None
