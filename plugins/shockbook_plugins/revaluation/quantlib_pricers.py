"""Each instrument as QuantLib's own, under the same conventions as `full`."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from shockbook_plugins.revaluation.cash_flows import check_fixings, starting_spreads
from shockbook_plugins.revaluation.credit import HIGHEST_HAZARD
from shockbook_plugins.revaluation.legs import Batch, Pricers, Valuer, equities, futures
from shockbook_plugins.revaluation.quantlib_market import QuantLibMarket

_FEWEST_TIME_STEPS, _PRICE_STEPS, _DAMPING_STEPS = 200, 400, 2
Price = Callable[..., float]


def _rows(batch: Batch) -> list[Any]:
    columns = {name: batch[name] for name in batch.table.columns}
    columns |= {name: batch.dates(name) for name in ("start", "maturity")}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _each(batch: Batch, build: Callable[[QuantLibMarket, Any], Price], *quotes: Any) -> Valuer:
    market = QuantLibMarket(batch)
    with market.dated():
        return market.valuer([build(market, row) for row in _rows(batch)], *quotes)


def _payment(market: QuantLibMarket, row: Any) -> Price:
    date = market.date(row["maturity"])
    market.reads([date])
    return lambda: float(row["notional"] * market.curve.discount(date))


def _bond(market: QuantLibMarket, row: Any) -> Price:
    ql = market.ql
    schedule = market.schedule(row["start"], row["maturity"], row["frequency"])
    market.reads(list(schedule)[1:] if row["coupon"] else [schedule.endDate()])
    bond = ql.FixedRateBond(0, 1.0, schedule, [row["coupon"]], market.day_count(row["day_count"]))
    quote = ql.SimpleQuote(0.0)
    curve = ql.ZeroSpreadedTermStructure(market.curve, ql.QuoteHandle(quote))
    bond.setPricingEngine(ql.DiscountingBondEngine(ql.YieldTermStructureHandle(curve)))

    def price(spread: float) -> float:
        quote.setValue(spread)
        return float(row["notional"] * bond.NPV())

    return price


def _swap(market: QuantLibMarket, row: Any) -> Price:
    """The period under way is a fixed coupon, since QuantLib keeps fixings for the whole process."""
    ql, today = market.ql, market.today
    fixed = market.schedule(row["start"], row["maturity"], row["frequency"])
    floating = list(market.schedule(row["start"], row["maturity"], row["float_frequency"]))
    later = [date for date in floating if date > today]
    market.reads([*list(fixed)[1:], later[0]])
    count = market.day_count(row["float_day_count"])
    tenor = ql.Period(int(12 // row["float_frequency"]), ql.Months)
    index = ql.IborIndex(
        "shockbook", tenor, 0, ql.Currency(), ql.NullCalendar(), ql.Unadjusted, False, count, market.curve
    )
    coupons = []
    if len(later) > 1:
        coupons += ql.IborLeg([1.0], ql.Schedule(later), index, count, withIndexedCoupons=False)
    if floating[0] <= today:
        began, fixing = floating[-len(later) - 1], row["fixing"]
        if np.isnan(fixing):
            market.link_start()
            interest = 1 / market.curve.discount(later[0]) - 1
        else:
            interest = fixing * count.yearFraction(began, later[0])
        coupons.insert(0, ql.SimpleCashFlow(interest, later[0]))
    swap = ql.Swap(
        coupons, ql.FixedRateLeg(fixed, market.day_count(row["day_count"]), [1.0], [row["coupon"]])
    )
    swap.setPricingEngine(ql.DiscountingSwapEngine(market.curve))
    received = row["notional"] * (1 if row["side"] == "receive_fixed" else -1)
    return lambda: float(received * swap.NPV())


def _default_swap(market: QuantLibMarket, row: Any) -> Price:
    ql, today = market.ql, market.today
    schedule = market.schedule(np.datetime64(today.to_date()), row["maturity"], 4)
    dates = list(schedule)
    market.reads([*dates, *(a + (b - a) // 2 for a, b in pairwise(dates))])
    hazard, count = ql.SimpleQuote(0.0), ql.Actual360()
    survival = ql.FlatHazardRate(today, ql.QuoteHandle(hazard), market.time)
    # At a premium of 1, the premium leg is the annuity.
    terms = (ql.Unadjusted, count, True, True, today, ql.FaceValueClaim(), count, False)
    swap = ql.CreditDefaultSwap(ql.Protection.Buyer, 1.0, 1.0, schedule, *terms)
    swap.setPricingEngine(
        ql.MidPointCdsEngine(
            ql.DefaultProbabilityTermStructureHandle(survival), row["recovery"], market.curve
        )
    )
    bought = row["notional"] * (1 if row["side"] == "buy_protection" else -1)

    def worth(premium: float, rate: float) -> float:
        hazard.setValue(rate)
        return float(swap.defaultLegNPV() + premium * swap.couponLegNPV())

    def price(spread: float) -> float:
        rate = 0.0 if spread == 0 else HIGHEST_HAZARD
        if spread > 0 and worth(spread, rate) > 0:
            guess = min(spread / (1 - row["recovery"]), rate / 2)
            rate = ql.Brent().solve(partial(worth, spread), 1e-15, guess, 0.0, rate)
        return float(bought * worth(row["coupon"], rate))

    return price


def _option(market: QuantLibMarket, row: Any) -> Price:
    """An American option is the European's closed form, plus the early-exercise premium from a grid."""
    ql, today = market.ql, market.today
    expiry, early = market.date(row["maturity"]), row["exercise"] == "american"
    lifetime = [today + n for n in range(1, expiry - today + 1)] if early else [expiry]
    market.reads(lifetime)
    spot, volatility = ql.SimpleQuote(1.0), ql.SimpleQuote(0.1)
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(spot),
        ql.YieldTermStructureHandle(ql.FlatForward(today, row["dividend_yield"], market.time)),
        market.curve,
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), ql.QuoteHandle(volatility), market.time)
        ),
    )
    put = row["option_type"] == "put"
    payoff = ql.PlainVanillaPayoff(ql.Option.Put if put else ql.Option.Call, row["strike"])

    def option(exercise: Any, engine: Any) -> Any:
        made = ql.VanillaOption(payoff, exercise)
        made.setPricingEngine(engine)
        return made

    european = option(ql.EuropeanExercise(expiry), ql.AnalyticEuropeanEngine(process))
    times = max(_FEWEST_TIME_STEPS, (expiry - today) // 2)
    on_grid = [
        option(exercise, ql.FdBlackScholesVanillaEngine(process, times, _PRICE_STEPS, _DAMPING_STEPS))
        for exercise in ([ql.AmericanExercise(today, expiry), ql.EuropeanExercise(expiry)] if early else [])
    ]
    size = row["quantity"] * row["multiplier"]

    def price(level: float, sigma: float) -> float:
        if level == 0:
            # QuantLib refuses a price of zero. A put then pays its strike, on the best day allowed.
            best = max([*map(market.curve.discount, lifetime), 1.0 if early else 0.0])
            return float(size * put * row["strike"] * best)
        spot.setValue(level)
        volatility.setValue(sigma)
        value = european.NPV()
        if early:
            value = max(value + max(on_grid[0].NPV() - on_grid[1].NPV(), 0.0), payoff(level))
        return float(size * value)

    return price


def _swaps(batch: Batch) -> Valuer:
    check_fixings(batch)
    return _each(batch, _swap)


PRICERS: Pricers = {
    "equity": equities,
    "future": futures,
    "payment": lambda batch: _each(batch, _payment),
    "bond": lambda batch: _each(batch, _bond, starting_spreads(batch)),
    "swap": _swaps,
    "cds": lambda batch: _each(batch, _default_swap, batch.spreads(batch["spread"], floored=True)),
    "option": lambda batch: _each(batch, _option, batch.prices(floored=True), batch.volatilities()),
}
