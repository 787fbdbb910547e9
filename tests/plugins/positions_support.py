"""A market in three currencies with sloped curves, and random positions in it."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from shockbook.extension.context import Context
from shockbook.files.tables import read_table
from shockbook.inputs.portfolio_file import parse_portfolio
from shockbook.market import Market

TODAY = "2021-08-31"
TENORS = ("3M", "1Y", "2Y", "5Y", "10Y", "30Y")
RATES = {
    "USD": (50, 110, 190, 310, 420, 380),
    "EUR": (-75, -70, -55, -30, 10, 65),
    "JPY": (240, 180, 90, -10, -25, 40),
}
CURVES = {currency: {tenor: f"{currency}_{tenor}" for tenor in TENORS} for currency in RATES}
NODES = {id: level for c in RATES for id, level in zip(CURVES[c].values(), RATES[c], strict=True)}
LEVELS = NODES | {"EQ": 4500, "OIL": 70, "VOL": 22, "IG": 120, "HY": 480, "EURUSD": 1.18, "USDJPY": 110}


def factors(rate_type="zero"):
    rows = [(id, "rates", "bp", "percent", id[:3], id[4:], rate_type) for id in NODES]
    rows += [("EQ", "equity", "%"), ("OIL", "commodity", "%"), ("VOL", "volatility", "pt")]
    rows += [("IG", "credit", "bp", "bp"), ("HY", "credit", "bp", "bp")]
    rows += [("EURUSD", "fx", "%"), ("USDJPY", "fx", "%")]
    columns = ["id", "asset_class", "unit", "quoted", "currency", "tenor", "rate_type"]
    return pd.DataFrame([dict(zip(columns, row, strict=False)) for row in rows]).fillna("")


def context_for(rows, folder, defined=None, drivers=None, levels=None, today=TODAY):
    """A context whose portfolio `book` is these rows, read as a positions file."""
    quoted = {id: level / 100 if id in NODES else level for id, level in LEVELS.items()} | (levels or {})
    history = pd.DataFrame(quoted, index=pd.to_datetime([today]), dtype=float)
    defined = factors() if defined is None else defined
    pd.DataFrame(rows).assign(reporting_currency="USD").to_csv(folder / "book.csv", index=False)
    market = Market.of(defined, history, drivers)
    book, _ = parse_portfolio(read_table(folder / "book.csv"), market, "book", keep_unknown=False)
    return Context(Market.of(defined, history, drivers, [book]))


def price(context, scenarios, engine="full", **params):
    moves = pd.DataFrame(scenarios).fillna(0.0)
    shocks = context.market.shocks(moves.columns, moves.to_numpy(), "test")
    return context.pricer("book", engine, params).price(shocks)


def random_positions(instrument, count, seed=0, today=TODAY, currencies=tuple(RATES)):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def day(low, high):
        """One time in three a month's end, where day counts and schedules go wrong."""
        chosen = date.fromisoformat(today) + timedelta(int(random.integers(low, high)))
        return str((pd.Timestamp(chosen) + pd.offsets.MonthEnd(0)).date() if pick(0, 0, 1) else chosen)

    def percent(low, high):
        return f"{random.uniform(low, high):.3f}%"

    def coupons():
        return {
            "coupon": percent(-0.5, 8),
            "frequency": pick(1, 2, 2, 4, 12),
            "day_count": pick("30/360", "act/360", "act/365", "act/act"),
        } | pick(
            {"maturity": day(1, 35 * 365)},
            {"maturity": day(1, 400)},
            {"maturity": pick("6M", "5Y", "10Y")},
            {"start": day(-100, 0), "maturity": day(40, 4000)},
            {"start": day(1, 700), "maturity": day(800, 4000)},
        )

    def terms(currency):
        size = pick(1e6, -1e6)
        if instrument == "equity":
            return {"quantity": size / 4500, "underlying": "EQ"} | pick({}, {"price": 3100.5})
        if instrument == "future":
            return {"quantity": size / 70_000, "multiplier": 1000, "underlying": "OIL"} | pick(
                {}, {"price": 66}
            )
        if instrument == "fx_forward":
            foreign = pick(*(other for other in RATES if other != currency))
            dollars = {"USD": 1, "EUR": 1.18, "JPY": 1 / 110}
            strike = round(dollars[foreign] / dollars[currency] * random.uniform(0.8, 1.2), 6)
            return {"notional": size, "foreign_currency": foreign, "strike": strike, "maturity": day(1, 4000)}
        if instrument == "bond":
            own = coupons()
            quoted = [{"price": 97.25, "spread_factor": "HY"}] * (own["maturity"] > "2023")
            spread = pick({}, {"spread_factor": "IG"}, {"spread_factor": "HY", "spread": "325bp"}, *quoted)
            return {"notional": size} | own | spread
        if instrument == "swap":
            floating = {"float_frequency": pick(2, 4, 12), "float_day_count": pick("act/360", "act/365")}
            side = {"notional": 1e6, "side": pick("pay_fixed", "receive_fixed")}
            return side | coupons() | floating | pick({}, {"fixing": percent(-1, 3)})
        if instrument == "cds":
            return {
                "notional": 1e6,
                "side": pick("buy_protection", "sell_protection"),
                "coupon": pick("100bp", "500bp"),
                "maturity": day(2, 3700),
                "recovery": pick("40%", "25%", "0%"),
                "spread_factor": pick("IG", "HY"),
            } | pick({}, {"spread": "900bp"})
        return {
            "quantity": size / 450_000,
            "multiplier": 100,
            "underlying": "EQ",
            "option_type": pick("call", "put"),
            "strike": round(4500 * random.uniform(0.5, 1.6)),
            "maturity": pick(day(1, 30), day(30, 1800)),
            "volatility_factor": "VOL",
            "dividend_yield": percent(0, 5),
        } | pick({}, {"volatility": percent(8, 70)})

    return [
        {"position": f"{instrument}-{n}", "instrument": instrument, "currency": currency} | terms(currency)
        for n, currency in enumerate(pick(*currencies) for _ in range(count))
    ]


def random_scenarios(count, seed=0, twist=60):
    """Large moves: rates by up to 400bp either way, with a twist at each node."""
    random = np.random.default_rng(seed)
    ranges = {"EQ": (-70, 80), "OIL": (-140, 100), "VOL": (-30, 60), "IG": (-200, 700), "HY": (-600, 3000)}
    ranges |= {"EURUSD": (-40, 40), "USDJPY": (-40, 60)}
    scenarios = []
    for _ in range(count):
        level = {currency: random.uniform(-400, 400) for currency in RATES}
        rates = {id: level[id[:3]] + random.uniform(-twist, twist) for id in NODES}
        scenarios.append(rates | {id: random.uniform(*ends) for id, ends in ranges.items()})
    return scenarios
