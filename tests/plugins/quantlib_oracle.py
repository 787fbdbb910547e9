"""Positions priced with QuantLib alone, from the rows of a positions file. It shares no code with Shockbook.

Instruments are built once, on quotes and handles, so that the benchmark's loop is as fast as QuantLib allows.
"""

import itertools

import QuantLib as ql

TIME, NO_HOLIDAYS = ql.Actual365Fixed(), ql.NullCalendar()
DAY_COUNTS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "act/360": ql.Actual360(),
    "act/365": ql.Actual365Fixed(),
    "act/act": ql.ActualActual(ql.ActualActual.ISMA),
}
_index_names = itertools.count()


def rate(text):
    return float(text[:-2]) / 1e4 if text.endswith("bp") else float(text[:-1]) / 100


class Oracle:
    """`levels` are in each id's unit of shock (bp for rates), and `curves` is {currency: {tenor: id}}."""

    def __init__(self, today, levels, curves, par=None):
        self.today = ql.Settings.instance().evaluationDate = ql.DateParser.parseISO(today)
        self.levels, self.curves, self.par = levels, curves, par
        self.handles = {currency: ql.RelinkableYieldTermStructureHandle() for currency in curves}
        self.shocks = {}
        self.shock({})

    def shock(self, shocks):
        self.shocks = shocks
        for currency, nodes in self.curves.items():
            dates = [self.today + ql.Period(tenor) for tenor in nodes]
            rates = [(self.levels[id] + shocks.get(id, 0)) / 1e4 for id in nodes.values()]
            if self.par:
                rates = self._bootstrap(dates, rates)
            ends = [self.today, *dates, ql.Date(1, 1, 2190)]
            self.handles[currency].linkTo(ql.ZeroCurve(ends, [rates[0], *rates, rates[-1]], TIME))

    def _bootstrap(self, dates, yields):
        helpers = []
        for date, coupon in zip(dates, yields, strict=True):
            rules = (NO_HOLIDAYS, ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Forward, False)
            schedule = ql.Schedule(self.today, date, ql.Period(self.par), *rules)
            par = ql.QuoteHandle(ql.SimpleQuote(100))
            helpers.append(ql.FixedRateBondHelper(par, 0, 100, schedule, [coupon], ql.SimpleDayCounter()))
        curve = ql.PiecewiseLinearZero(self.today, helpers, TIME, ql.IterativeBootstrap(1e-15))
        return [zero for _, zero in curve.nodes()][1:]

    def moved(self, id, start=None):
        """The level of something that moves in %."""
        return (start or self.levels[id]) * (1 + self.shocks.get(id, 0) / 100)

    def dollars(self, currency):
        if currency == "USD":
            return 1.0
        return 1 / self.moved("USDJPY") if currency == "JPY" else self.moved(f"{currency}USD")

    def pnl(self, rows, scenarios, reporting="USD"):
        self.shock({})
        prices = [(self.build(row), row["currency"]) for row in rows]

        def values(shocks):
            self.shock(shocks)
            return [price() * self.dollars(currency) / self.dollars(reporting) for price, currency in prices]

        start = values({})
        return [[now - then for now, then in zip(values(one), start, strict=True)] for one in scenarios]

    def build(self, row):
        return getattr(self, row["instrument"])(row, self.handles.get(row["currency"]))

    def date(self, text):
        return ql.DateParser.parseISO(text) if "-" in text else self.today + ql.Period(text)

    def schedule(self, row, frequency):
        start = self.date(row["start"]) if row.get("start") else self.today - 800
        rules = (NO_HOLIDAYS, ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
        return ql.Schedule(start, self.date(row["maturity"]), ql.Period(frequency), *rules)

    def equity(self, row, _):
        return lambda: row["quantity"] * max(self.moved(row["underlying"], row.get("price")), 0)

    def future(self, row, _):
        start = row.get("price") or self.levels[row["underlying"]]
        return lambda: row["quantity"] * row["multiplier"] * (self.moved(row["underlying"], start) - start)

    def fx_forward(self, row, curve):
        foreign, date = row["foreign_currency"], self.date(row["maturity"])

        def price():
            spot = self.dollars(foreign) / self.dollars(row["currency"])
            forward = spot * self.handles[foreign].discount(date) / curve.discount(date)
            return row["notional"] * (forward - row["strike"]) * curve.discount(date)

        return price

    def bond(self, row, curve):
        count, schedule = DAY_COUNTS[row["day_count"]], self.schedule(row, row["frequency"])
        bond = ql.FixedRateBond(0, 100, schedule, [rate(row["coupon"])], count)
        quote = ql.SimpleQuote(0)
        spreaded = ql.ZeroSpreadedTermStructure(curve, ql.QuoteHandle(quote))
        bond.setPricingEngine(ql.DiscountingBondEngine(ql.YieldTermStructureHandle(spreaded)))

        def gap(spread):
            quote.setValue(spread)
            return bond.cleanPrice() - row["price"]

        id, size = row.get("spread_factor"), row["notional"] / 100
        start = ql.Brent().solve(gap, 1e-15, 0.01, 0.01) if "price" in row else self._spread(row)

        def price():
            quote.setValue(start + self.shocks.get(id, 0) / 1e4)
            return size * bond.NPV()

        return price

    def _spread(self, row):
        return rate(row["spread"]) if "spread" in row else self.levels.get(row.get("spread_factor"), 0) / 1e4

    def swap(self, row, curve):
        count, floating = DAY_COUNTS[row["float_day_count"]], self.schedule(row, row["float_frequency"])
        name, tenor = f"index{next(_index_names)}", ql.Period(row["float_frequency"])
        index = ql.IborIndex(
            name, tenor, 0, ql.USDCurrency(), NO_HOLIDAYS, ql.Unadjusted, False, count, curve
        )
        for start, end in itertools.pairwise(floating):
            if start <= self.today < end:
                at_par = (1 / curve.discount(end) - 1) / count.yearFraction(start, end)
                index.addFixing(start, rate(row["fixing"]) if "fixing" in row else at_par)
        side = ql.Swap.Payer if row["side"] == "pay_fixed" else ql.Swap.Receiver
        fixed = (self.schedule(row, row["frequency"]), rate(row["coupon"]), DAY_COUNTS[row["day_count"]])
        swap = ql.VanillaSwap(side, row["notional"], *fixed, floating, index, 0.0, count)
        swap.setPricingEngine(ql.DiscountingSwapEngine(curve))
        return swap.NPV

    def cds(self, row, curve):
        schedule, recovery = self.schedule(row | {"start": "0D"}, ql.Quarterly), rate(row["recovery"])
        side = ql.Protection.Buyer if row["side"] == "buy_protection" else ql.Protection.Seller

        def contract(premium):
            terms = (
                ql.Unadjusted,
                ql.Actual360(),
                True,
                True,
                self.today,
                ql.FaceValueClaim(),
                ql.Actual360(),
            )
            return ql.CreditDefaultSwap(side, row["notional"], premium, schedule, *terms, False)

        def price():
            spread = max(self._spread(row) + self.shocks.get(row["spread_factor"], 0) / 1e4, 0)
            hazard = spread and contract(spread).impliedHazardRate(0, curve, TIME, recovery, 1e-15)
            survival = ql.FlatHazardRate(self.today, ql.QuoteHandle(ql.SimpleQuote(hazard)), TIME)
            swap = contract(rate(row["coupon"]))
            swap.setPricingEngine(
                ql.MidPointCdsEngine(ql.DefaultProbabilityTermStructureHandle(survival), recovery, curve)
            )
            return swap.NPV()

        return price

    def option(self, row, curve):
        spot, volatility = ql.SimpleQuote(1), ql.SimpleQuote(1)
        dividends = ql.YieldTermStructureHandle(ql.FlatForward(self.today, rate(row["dividend_yield"]), TIME))
        surface = ql.BlackConstantVol(self.today, NO_HOLIDAYS, ql.QuoteHandle(volatility), TIME)
        process = ql.BlackScholesMertonProcess(
            ql.QuoteHandle(spot), dividends, curve, ql.BlackVolTermStructureHandle(surface)
        )
        kind = ql.Option.Call if row["option_type"] == "call" else ql.Option.Put
        payoff, expiry = ql.PlainVanillaPayoff(kind, row["strike"]), self.date(row["maturity"])
        if row.get("exercise") == "american":
            option = ql.VanillaOption(payoff, ql.AmericanExercise(self.today, expiry))
            option.setPricingEngine(
                ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.highPrecisionScheme())
            )
        else:
            option = ql.VanillaOption(payoff, ql.EuropeanExercise(expiry))
            option.setPricingEngine(ql.AnalyticEuropeanEngine(process))
        id, size = row["volatility_factor"], row["quantity"] * row["multiplier"]
        start = rate(row["volatility"]) if "volatility" in row else self.levels[id] / 100
        underlying, given = row["underlying"], row.get("price")

        def price():
            spot.setValue(self.moved(underlying, given) or 1e-300)
            volatility.setValue(max(start + self.shocks.get(id, 0) / 100, 0.01))
            return size * option.NPV()

        return price
