"""What each kind of holding follows, against closed forms and repricing."""

import numpy as np
import pandas as pd
import pytest

from shockbook_plugins.formats.holdings.bonds import Bonds
from shockbook_plugins.formats.holdings.kinds import grade_of

SHARES = "Ticker,Country,Market Currency,Market Value (USD)\n"
BONDS = "Holdings as of 2024-01-15\nName,Sector,Rating,Market Value,Coupon,Maturity,Price\n"


def price(coupon, years, rate):
    discounts = (1 + rate / 2) ** -np.arange(1, 2 * years + 1)
    return 100 * (coupon / 2 * discounts.sum() + discounts[-1])


def test_a_foreign_share_compounds_its_market_and_its_currency_exactly(book):
    read = book(SHARES + "A,South Africa,ZAR,1000\nB,United Kingdom,GBP,100\nC,Hong Kong,HKD,10\n")
    expected = 1000 * (0.6 / 1.4 - 1) + 100 * (0.7 * 0.8 - 1) + 10 * -0.4
    assert read.pnl(SPX=-40, USDZAR=40, FTSE=-30, GBPUSD=-20) == pytest.approx(expected)
    assert "SPX: South Africa, Hong Kong" in read.notes
    assert "HKD to USD" in read.notes


def test_a_euro_book_has_the_dollar_and_the_cross_rates_as_its_risks(book):
    read = book("Name,Currency,Market Value (EUR)\nUSD Cash,USD,100\nJPY Cash,JPY,10\nEUR Cash,EUR,1\n")
    assert read.facts.currency == "EUR"
    assert read.pnl(EURUSD=25, USDJPY=-20) == pytest.approx(100 * (1 / 1.25 - 1) + 10 * (1 / 0.8 / 1.25 - 1))


def test_the_workspaces_own_factors_are_used_whichever_way_they_are_quoted(book, factors):
    factors("JPYUSD,fx,%,,,JPY,", "N225,equity,%,,equity,JPY,", "EM,equity,%,,em_equity,USD,")
    read = book(SHARES + "A,Japan,JPY,100\nB,Brazil,BRL,10\n")
    # An index in dollars has the real's fall in it already.
    assert sorted(read.market.factors.index) == ["EM", "JPYUSD", "N225"]
    assert read.pnl(N225=-50, JPYUSD=10, EM=-30) == pytest.approx(100 * (0.5 * 1.1 - 1) - 3)


def test_sectors_follow_their_funds_unless_the_user_has_only_an_index(book, factors):
    text = "Ticker,Sector,Market Value\nA,{},100\n".format
    assert book(text("Real Estate")).pnl(SPX=-10) == pytest.approx(-10)
    assert book(text("Technology")).pnl(XLK=-20) == pytest.approx(-20)
    factors("SPX,equity,%,,,,")
    assert book(text("Energy")).pnl(SPX=-10) == pytest.approx(-10)


@pytest.mark.parametrize(("rates", "spread"), [(100, 0), (-100, 100), (50, 100), (-150, 0)])
def test_a_bond_with_no_duration_moves_as_it_reprices(book, rates, spread):
    read = book(BONDS + f"A,Banking,A-,1000,3,2044-01-15,{price(0.03, 20, 0.05)}\n")
    exact = 1000 * (price(0.03, 20, 0.05 + (rates + spread) / 1e4) / price(0.03, 20, 0.05) - 1)
    assert read.pnl(rates=rates, IG_OAS=spread) == pytest.approx(exact, rel=0.015, abs=1e-9)


def test_high_yield_follows_high_yield_and_reprices_a_crisis(book):
    read = book(BONDS + "A,Energy,Ba2,1000,7,2044-01-15,100\nB,Treasury,,1000,4,2034-01-15,100\n")
    assert read.pnl(IG_OAS=100) == 0
    assert read.pnl(HY_OAS=1000) == pytest.approx(10 * price(0.07, 20, 0.17) - 1000, rel=1e-3)
    ratings = ["AAA", "Aa2", "BBB-", "Baa3", "BB+", "Ba1", "B", "Caa1", "CCC", "NR", "Cash"]
    assert [grade_of(one)[:1] for one in ratings] == [*"iiiihhhhh", "", ""]


@pytest.mark.parametrize(
    ("title", "ytm", "params", "factor"),
    [
        ("Bonds", 5, {}, "IG"),
        ("High Yield ETF", 5, {}, "HY"),
        ("Bonds", 8, {}, "HY"),
        ("Bonds", 8, {"grade": "investment"}, "IG"),
    ],
)
def test_unrated_bonds_go_by_the_funds_name_and_their_yield(book, title, ytm, params, factor):
    read = book(f"{title}\nName,Market Value,Duration,YTM\nA,10000,3,{ytm}\n", params=params)
    assert read.pnl(**{f"{factor}_OAS": 1}) == pytest.approx(-3, rel=1e-3)


@pytest.mark.parametrize("par", [True, False])
@pytest.mark.parametrize("coupon", [0.0, 2.0, 5.0, 9.0])
def test_key_rates_are_those_of_bumping_the_curve(coupon, par):
    tenors, times = np.array([2.0, 5, 10, 30]), np.arange(1, 41) / 2

    def value(curve):
        rates = np.interp(times, tenors, curve)
        discounts = (1 + rates / 2) ** (-2 * times)
        for at in range(len(times) if par else 0):
            discounts[at] = (1 - rates[at] / 2 * discounts[:at].sum()) / (1 + rates[at] / 2)
        return coupon / 200 * discounts.sum() + discounts[-1]

    bumped = np.array([value(0.05 + bump) - value(0.05 - bump) for bump in 1e-6 * np.eye(4)])
    terms = {"coupon": [coupon], "ytm": 5.0, "price": np.nan, "years": 20.0, "duration": np.nan}
    weights = Bonds.of(pd.DataFrame(terms)).key_rates(tenors, par=par)[0]
    assert weights == pytest.approx(bumped / bumped.sum(), abs=0.035)


def test_a_curve_is_completed_around_the_workspaces_own_tenor(book, factors):
    factors("DGS10,rates,bp,percent,safe_rate,USD,10Y")
    names = "A,UNITED STATES TREAS NTS 4.000% 01/15/2034,1000,100\nB,US TREASURY NOTE 4% 01/15/26,1000,100\n"
    read = book("Symbol,Description,Quantity,Price\n" + names, params={"date": "2024-01-15"})
    assert read.deltas == pytest.approx({"DGS10": -0.8176, "UST_2Y": -0.1904}, rel=0.03)
    assert book("Symbol,Description,Quantity,Price\n" + names).unmapped == {"A": 1000, "B": 1000}


def test_a_floater_has_the_spread_risk_of_its_maturity(book):
    read = book(BONDS + "BANK FRN,Banking,A,10000,4,2029-01-15,100\n")
    assert (read.pnl(rates=1), read.pnl(IG_OAS=1)) == pytest.approx((-0.25, -4.49), rel=0.03)


def test_a_fund_is_looked_through_known_by_its_index_or_unmapped(book):
    book(SHARES + "A,United Kingdom,GBP,600\nB,United States,USD,400\n", "ABCD")
    rows = "ABCD,SOME ETF,100\nHYG,A BOND ETF,1000\nEWJ,JAPAN ETF,10\nXYZ,ANOTHER FUND,7\n"
    rows += "SQQQ,,3\nSH2,SHORT S&P 500 ETF,2\n"
    read = book("Symbol,Name,Market Value\n" + rows)
    assert read.unmapped == pytest.approx({"XYZ": 7, "SQQQ": 3, "SH2": 2})
    assert read.pnl(FTSE=-10, GBPUSD=-10, SPX=-50) == pytest.approx(60 * (0.81 - 1) - 20 - 5)
    assert read.pnl(USDJPY=25) == pytest.approx(-2)
    assert read.pnl(HY_OAS=1) == pytest.approx(-0.33, rel=1e-3)
    assert book("Symbol,Name,Market Value\nXYZ,A FUND,7\n", params={"funds": {"XYZ": "SPY"}}).deltas == {
        "SPX": 0.07
    }


def test_a_ticker_is_its_own_factor_unless_that_is_something_else(book, factors):
    factors("SPX,equity,%,,,,", "ACME,equity,%,,,USD,", "GOLD,commodity,%,,gold,USD,")
    book("Ticker,Market Value\nA,1\n", "main")
    read = book("Symbol,Quantity,Price\nSPX,10,$50.00\nACME,1,200\nGOLD,1,100\nMAIN,1,100\nGLD,1,300\n")
    assert read.deltas == {"SPX": 5, "ACME": 2, "EQ_USD_OTHER": 2, "GOLD": 3}


def test_a_future_has_its_indexs_risk_and_not_its_currencys(book):
    rows = (
        "Z,FTSE 100 JUN 24,Futures,GBP,0,1000\nTY,US 10YR NOTE,Futures,USD,0,50\nA,ACME,Equity,USD,100,100\n"
    )
    read = book("Ticker,Name,Asset Class,Market Currency,Market Value,Notional Value\n" + rows)
    assert read.pnl(FTSE=-10, GBPUSD=-10) == pytest.approx(-100)
    assert (read.unmapped, read.facts.nav) == ({"TY": 50}, 100)


def test_a_developed_curve_with_no_evidence_has_a_stand_in_and_an_emerging_one_has_none(book):
    rows = "A,Treasury,JPY,10000,5\nB,Treasury,BRL,1000,5\n"
    read = book("Name,Sector,Market Currency,Market Value (USD),Duration\n" + rows)
    assert read.pnl(rates=1) == pytest.approx(-5.5, rel=1e-3)
    assert read.pnl(UST_5Y=1, UST_7Y=1) == pytest.approx(-5, rel=1e-3)


def test_a_bonds_price_comes_from_its_par_and_a_perpetual_is_unmapped(book):
    rows = f"A,3,1000,{10 * price(0.03, 20, 0.05):.2f},2044-01-15\nB,6,100,90,Perpetual\n"
    read = book("Name,Coupon,Par Value,Market Value,Maturity\n" + rows, params={"date": "2024-01-15"})
    assert read.pnl(rates=1) == pytest.approx(
        10 * (price(0.03, 20, 0.0501) - price(0.03, 20, 0.05)), rel=0.02
    )
    assert read.unmapped == {"B": 90}


def test_a_euro_share_follows_a_euro_index_before_the_workspaces_british_one(book, factors):
    factors("FTSE,equity,%,,equity,GBP,")
    assert book(SHARES + "A,France,EUR,100\n").pnl(DAX=-10, FTSE=-50) == pytest.approx(-10)
