"""A fund's holdings, as sensitivities to a driver for each sector and, for bonds, to the yield curve."""

import re
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.reader import Contents, InputFile, Reader
from shockbook.files.naming import Names, id_from
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook.market import Floats
from shockbook.model import Model
from shockbook.units import FactorId, trading_days

_HEADERS = ("name", "sector", "asset class", "market value")
_SECTOR_FUNDS = {
    "materials": "XLB",
    "energy": "XLE",
    "financials": "XLF",
    "industrials": "XLI",
    "information technology": "XLK",
    "consumer staples": "XLP",
    "utilities": "XLU",
    "health care": "XLV",
    "consumer discretionary": "XLY",
    "communication": "XLC",
    "real estate": "XLRE",
}
_NO_SPREAD = ("treasury", "treasuries", "cash and/or derivatives")
_KEY_TENORS = ("2Y", "5Y", "10Y", "30Y")


class HoldingsParams(Model):
    equity_factor: FactorId | None = None
    """What futures follow, and sectors with no factor of their own. The default in USD is SPX."""
    spread_factor: FactorId | None = None
    """What the bonds' spreads follow. The default is the currency's investment-grade spread."""
    sectors: dict[str, FactorId] = Field(default_factory=dict)
    """The factor that a sector's driver follows."""
    duration: str | None = None
    """The column of durations. The default is Duration, which allows for calls, or else Mod. Duration."""
    scale: float = Field(default=1, gt=0)
    """Multiplies every amount: 1e-6 gives millions, and your share of the fund gives your part."""


def read(params: HoldingsParams, file: InputFile, context: Context) -> Contents:
    """A fund's holdings, in the iShares layout.

    A share's delta is its market value / 100 for each 1% of its sector. A bond's is -value x duration /
    10,000 for each bp of its sector's spread, and the same for rates, split between the two tenors around its
    duration. A future counts at its notional value.
    """
    table = file.table(expect=_HEADERS)
    table.require(*_HEADERS)
    held = _holdings(table, params)
    currencies = table.text("currency").str.upper()
    currency = next(iter(currencies[currencies.str.len() == 3].mode()), "USD")
    kind, sector = held["asset_class"].str.lower(), held["sector"].str.lower()
    futures, dated = kind.str.contains("future"), held["duration"].fillna(0) != 0
    shares, bonds = (
        kind.str.contains("equity|stock") & ~futures,
        kind.str.contains("fixed income|bond") & ~futures,
    )
    table.refuse(
        bonds & held["duration"].isna(),
        _duration(table, params),
        "a bond needs its duration. Fill it in, or pass --set duration=COLUMN.",
    )
    table.refuse(futures & held["notional"].isna(), "notional value", "a future needs its notional value.")
    value = held["notional"].where(futures, held["value"]) * params.scale
    index_futures = futures & ~dated & (value[shares].abs().sum() > value[bonds].abs().sum())
    links = _Links(params, file, context, currency)
    dv01 = -value * held["duration"] / 10_000
    spreads, rated = bonds & dated & ~sector.isin(_NO_SPREAD), dated & ~shares

    def exposures(chosen: pd.Series, factor: Any, delta: pd.Series, risk: str) -> pd.DataFrame:
        return held.assign(factor=factor, delta=delta, risk=risk)[chosen]

    parts = [
        exposures(shares, held["sector"][shares].map(links.equity_driver), value / 100, "equity"),
        exposures(spreads, held["sector"][spreads].map(links.spread_driver), dv01, "spread"),
    ]
    if index_futures.any():
        parts.append(exposures(index_futures, links.equity(), value / 100, "equity"))
        context.note(
            f"Futures count at their notional value, on {links.equity()}: "
            f"{listing(held['name'][index_futures])}."
        )
    if rated.any():
        ids, years = links.curve()
        for id, corner in zip(ids, np.eye(len(ids)), strict=True):
            weight = pd.Series(np.interp(held["duration"].abs().fillna(0), years, corner))
            parts.append(exposures(rated & (weight > 0), id, dv01 * weight, "rates"))
        context.note(
            f"Bonds are linear in the column {_duration(table, params)}, with no convexity, "
            f"on {listing(ids, 20)}."
        )
    rows = pd.concat([part for part in parts if len(part)] or [held[:0]]).sort_index(kind="stable")
    idle = held[~held.index.isin(rows.index)]
    left_out = {
        f"{row.name} ({row.value:,.0f})": "no equity, rate or spread risk" for row in idle.itertuples()
    }
    quoted_in = table.text("market currency").str.upper()
    for other in sorted(set(quoted_in[quoted_in.str.len() == 3]) - {currency}):
        left_out[f"{other} against {currency}"] = "currency risk is not modelled"
    context.note(f"The file's market values add up to {held['value'].sum():,.2f} {currency}.")
    return Contents(
        factors=pd.DataFrame(links.factors.values()),
        drivers=pd.DataFrame(links.drivers.values()),
        portfolio=rows.drop(columns=["value", "notional", "duration"]).reset_index(drop=True),
        left_out=left_out,
    )


def _duration(table: Table, params: HoldingsParams) -> str:
    if params.duration:
        table.require(params.duration)
    usual = map(table.find, ("duration", "effective duration", "mod. duration", "modified duration"))
    return params.duration or next(filter(None, usual), "Duration")


def _holdings(table: Table, params: HoldingsParams) -> pd.DataFrame:
    position = table.text("name", required=True)
    # A ticker names a bond's issuer, not the bond.
    for header in ("ticker", "cusip", "isin"):
        code = table.text(header)
        position = code.where(~code.isin(["", "-", "--"]), position)
    return pd.DataFrame(
        {
            "position": position,
            "name": table.text("name"),
            "sector": table.text("sector").replace({"": "Other", "-": "Other"}),
            "asset_class": table.text("asset class", required=True),
            **({"location": table.text("location")} if table.find("location") else {}),
            "value": table.numbers("market value", required=True),
            "notional": table.numbers("notional value"),
            "duration": table.numbers(_duration(table, params)),
        }
    )


class _Links:
    """The factors that the holdings follow, and definitions for all that they name."""

    def __init__(self, params: HoldingsParams, file: InputFile, context: Context, currency: str) -> None:
        self._params, self._context, self._currency = params, context, currency
        self._names = Names(context.market, file.options)
        self._sectors = {sector.lower(): id for sector, id in params.sectors.items()}
        self._own = context.market.factors.query("currency == @currency")
        self._driver_of: dict[tuple[str, str], str] = {}
        self.factors: dict[str, dict[str, str]] = {}
        self.drivers: dict[str, dict[str, str]] = {}

    def equity(self) -> str:
        return self._factor("equity_factor", "SPX", "equity", "%", "equity")

    def equity_driver(self, sector: str) -> str:
        fund = _SECTOR_FUNDS.get(sector.lower(), "") if self._currency == "USD" else ""
        return self._driver("EQ", sector, "equity", "%", self._names.find(fund))

    def spread_driver(self, sector: str) -> str:
        return self._driver("CS", sector, "credit", "bp", None)

    def curve(self) -> tuple[list[str], Floats]:
        """The currency's safe rates, one a tenor, with their tenors in years."""
        own = self._own
        rates = own[
            (own["role"] == "safe_rate") & (own["unit"] == "bp") & own["tenor"].str.fullmatch(r"[1-9]\d*[MY]")
        ]
        if "curve" in rates and len(rates):
            rates = rates[rates["curve"] == rates["curve"].iloc[0]]
        by_days = {trading_days(tenor): id for id, tenor in list(rates["tenor"].items())[::-1]}
        for tenor in () if by_days else _KEY_TENORS:
            id = f"UST_{tenor}" if self._currency == "USD" else f"{self._currency}_GOV_{tenor}"
            by_days[trading_days(tenor)] = self._propose(id, "rates", "bp", "safe_rate", tenor)
        return [by_days[days] for days in sorted(by_days)], np.array(sorted(by_days)) / trading_days("1Y")

    def _driver(self, prefix: str, sector: str, asset_class: str, unit: str, factor: str | None) -> str:
        if (prefix, sector) not in self._driver_of:
            id = self._driver_of[prefix, sector] = f"{prefix}_{self._currency}_{id_from(sector)}"
            factor = self._sectors.get(sector.lower()) or factor
            if factor is None and prefix == "CS":
                factor = self._factor("spread_factor", "IG_OAS", "credit", "bp", "ig_spread")
            factor = self._require(factor or self.equity(), unit)
            drivers = self._context.market.drivers
            if (follows := set(drivers["factor"][drivers["id"] == id])) - {factor}:
                self._context.note(
                    f"{id} is defined already, and goes on following {listing(sorted(follows))}."
                )
            columns = {"method": "beta", "factor": factor, "beta": "1", "sector": sector}
            self.drivers[id] = {"id": id, "asset_class": asset_class, "unit": unit, **columns}
        return self._driver_of[prefix, sector]

    def _factor(self, param: str, usual: str, asset_class: str, unit: str, role: str) -> str:
        if given := getattr(self._params, param):
            return self._require(given, unit)
        alike = self._own.index[(self._own["role"] == role) & (self._own["unit"] == unit)]
        named = self._names.find(usual) if self._currency == "USD" else None
        if not named and len(alike) > 1:
            raise unsettled(
                ("params", param), f"The holdings may follow {listing(alike)}. Pass --set {param}=ID."
            )
        id = named or next(
            iter(alike), usual if self._currency == "USD" else f"{self._currency}_{role.upper()}"
        )
        self._context.note(f"The {asset_class} factor is {id}. For another, pass --set {param}=ID.")
        return self._propose(id, asset_class, unit, role)

    def _propose(self, id: str, asset_class: str, unit: str, role: str, tenor: str = "") -> str:
        columns = {"quoted": "percent" if unit == "bp" else "", "role": role, "currency": self._currency}
        self.factors[id] = {"id": id, "asset_class": asset_class, "unit": unit, **columns, "tenor": tenor}
        return self._require(id, unit)

    def _require(self, id: str, unit: str) -> str:
        market = self._context.market
        if (id not in self.factors or id in market.definitions.index) and market.units([id]) != [unit]:
            raise BadInput(
                f"{id} moves in {market.units([id])[0]}, and these holdings need a factor in {unit}."
            )
        return id


def _is_holdings(file: InputFile) -> bool:
    lines = re.split(r"[\r\n]", file.head)[:60]
    return any(all(word in line for word in (*_HEADERS, "weight")) and "delta" not in line for line in lines)


HOLDINGS = Reader(
    name="holdings",
    version="1",
    params=HoldingsParams,
    run=read,
    reads=("portfolio", "drivers"),
    recognises=_is_holdings,
)
