"""Rows whose words suggest one kind of holding, and that are another."""

import pytest

from shockbook import BadInput
from shockbook_plugins.formats.holdings.funds import FUNDS

PRICED, VALUED = "Symbol,Description,Quantity,Price\n", "Symbol,Description,Quantity,Price,Market Value\n"


def test_a_known_ticker_wins_over_its_description(book):
    tickers = sorted(FUNDS.keys() - {"CASH", "SHARE"})
    bare = book("Symbol,Quantity,Price\n" + "".join(f"{one},5000,95\n" for one in tickers), "bare")
    named = book(PRICED + "".join(f"{one},Total 20+ Year Treasury Bond,5000,95\n" for one in tickers))
    assert named.facts.nav == pytest.approx(475_000 * len(tickers))
    moves = {"rates": 100, "SPX": -10, "XLK": -30, "HY_OAS": 200, "GOLD": 5, "USDJPY": 3}
    assert named.pnl(**moves) == pytest.approx(bare.pnl(**moves)) and not named.unmapped


def test_a_fund_is_never_priced_per_hundred_nor_taken_for_a_share(book):
    funds = {
        "TLH": "iShares 10-20 Year Treasury Bond ETF",
        "TBIL": "F/m US Treasury 3 Month Bill ETF",
        "USFR": "WisdomTree Floating Rate Treasury",
        "JPST": "JPMorgan Ultra-Short Income",
        "BOND": "PIMCO Active Bond",
        "VWOB": "Vanguard Emerging Markets Govt Bd",
        "USD": "",
    }
    read = book(PRICED + "".join(f"{id},{name},2000,50\n" for id, name in funds.items()))
    assert read.unmapped == pytest.approx(dict.fromkeys(funds, 100_000))
    read = book("Symbol,Name,Quantity,Price,Duration\nXB,A Bond ETF,2000,50,4\nTLT,Long,1000,100,16\n")
    assert read.facts.nav == 200_000 and read.pnl(rates=1) == pytest.approx(-40 - 165, rel=0.01)


def test_a_company_is_a_share_whatever_its_name(book):
    rows = "TWE,Treasury Wine Estates|NOTE,FiscalNote Holdings|CASH,Pathward Financial|CASH,|FUTR,Future PLC"
    rows += (
        "|CCV,Cash Converters|CALL,magicJack 2|TTE,Total SE|NTRS,Northern Trust|BSH,New Bond Holdings|ALL,"
    )
    read = book(PRICED + "".join(f"{row},10,50\n" for row in rows.split("|")))
    assert read.deltas == pytest.approx({"EQ_USD_OTHER": 55})


def test_cash_is_known_however_it_is_written_and_a_bare_line_is_no_share(book):
    rows = "Cash,Cash & Cash Investments|Cash & Cash Investments,--|,Uninvested cash|CUR:USD,|USD,|$CASH,"
    rows += "|CORE**,FDIC-INSURED DEPOSIT|SNSXX,Schwab US Treasury Money|,Cash Equivalents|MMDA1,|,Bank Sweep"
    cash = "".join(f"{row},,,100\n" for row in rows.split("|"))
    read = book(VALUED + "AAPL,APPLE INC,1,190,190\n,House,,,7\n,Cash (EUR),,,50\n" + cash)
    assert read.deltas == pytest.approx({"EQ_USD_OTHER": 1.9, "UNMAPPED": 0.07, "EURUSD": 0.5})
    assert read.facts.nav == 1347


@pytest.mark.parametrize(
    "row", ["912828XX1,TREASURY NOTE 4% 11/15/2034,10,98", "TBB,AT&T 5.35% DUE 2066,4000,24"]
)
def test_a_bond_that_may_be_counted_in_units_is_refused_until_it_has_a_value(book, row):
    with pytest.raises(BadInput, match="par or a number of units"):
        book(PRICED + row + "\n")
    assert book(VALUED + row + ",9800\n").facts.nav == 9800


def test_a_total_market_fund_is_no_total(book):
    read = book(
        "Symbol,Name,Market Value\nVOO,S&P 500,500\nVTI,Vanguard Total Stock Market,500\n,Total,1000\n"
    )
    assert read.deltas == pytest.approx({"SPX": 10})


def test_history_that_arrives_later_says_how_to_use_it(book, empty, write):
    held = "Symbol,ISIN,Quantity,Price\nNVDA,US67066G1040,10,50\n"
    book(held)
    prices = write("px.csv", "Date,NVDA\n2020-02-20,10\n2020-03-23,5\n")
    assert "portfolio import FILE --name p" in " ".join(
        empty.market.import_history(prices, define=True).notes
    )
    assert book(held).deltas == {"NVDA": 5}


def test_a_headers_unit_counts_and_so_does_what_only_the_total_has(book):
    facts = book("Symbol,Quantity,Price (p)\nVOD,1000,70\n", "uk").facts
    assert (facts.nav, facts.currency) == (700, "GBP")
    read = book("Symbol,Market Value ($000)\nSPY,3\nBIV,2\nTotal,10\n")
    assert read.facts.nav == 10_000 and read.unmapped == pytest.approx({"BIV": 2000, "Not listed": 5000})
