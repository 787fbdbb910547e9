"""Brokers' and publishers' layouts, in small files written for the purpose."""

from datetime import date

import pandas as pd
import pytest

from shockbook import BadInput
from shockbook.extension.reader import InputFile
from shockbook_plugins.formats.holdings import HOLDINGS
from tests.plugins.test_formats import field

SCHWAB = """\
"Positions for account One ...1 as of 09:12 PM ET, 03/04/2024"

"Symbol","Description","Qty","Price","Mkt Val (Market Value)","Delta","% of Acct","Security Type",
"ACME","ACME INC","100","$20.50","$2,050.00","N/A","50%","Equity",
"ACME 04/19/2024 25.00 C","CALL ACME INC $25 EXP 04/19/24","-1","$0.50","-$50.00","0.2","--","Option",
"Cash & Cash Investments","--","--","--","$100.00","--","--","Cash and Money Market",
"Account Total","--","--","--","$2,100.00","--","--","--",

"Positions for account Two ...2 as of 09:12 PM ET, 03/04/2024"

"Symbol","Description","Qty","Price","Mkt Val (Market Value)","Delta","% of Acct","Security Type",
"VOO","VANGUARD S&P 500 ETF","10","$300.00","$3,000.00","N/A","100%","ETFs & Closed End Funds",
"Account Total","--","--","--","$3,000.00","--","--","--",
"""
FIDELITY = """\
Account Number,Symbol,Description,Quantity,Last Price,Last Price Change,Current Value,Percent Of Account,Type
Z1,SPAXX**,HELD IN MONEY MARKET,,,,$150.00,3%,Cash,
Z1,ACME,ACME INC,100,$20.50,+$1.00,$2050.00,40%,Cash,
Z1,FXAIX,FIDELITY 500 INDEX FUND,10,$300.00,-$1.00,$3000.00,58%,Margin,
Z1, -ACME240419C25,ACME APR 19 2024 $25 CALL,-1,$0.50,,-$50.00,,Margin,
Z1,Pending Activity,,,,,-$50.00,

"The data and information in this spreadsheet is for your own use, and for nobody else's."

"Date downloaded Mar-04-2024 3:32 p.m ET"
"""
VANGUARD = """\
Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,
1,VANGUARD FEDERAL MONEY MARKET INVESTOR,VMFXX,50,1,50,
1,ACME INC,ACME,100,20.5,2050,

2,VANGUARD TOTAL STOCK MARKET INDEX ADMIRAL CL,VTSAX,10,300,3000,


Account Number,Trade Date,Transaction Type,Investment Name,Symbol,Shares,Share Price,Net Amount,
1,2024-01-02,Buy,ACME INC,ACME,100,20,-2000,
"""
STATEMENT = """\
Statement,Header,Field Name,Field Value
Statement,Data,Period,"January 1, 2024 - March 4, 2024"
Account Information,Header,Field Name,Field Value
Account Information,Data,Base Currency,USD
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Close Price,Value
Open Positions,Data,Summary,Stocks,EUR,BETA,10,1,100,1000
Open Positions,Data,Lot,Stocks,EUR,BETA,10,1,100,1000
Open Positions,Total,,Stocks,EUR,,,,,1000
Open Positions,Total,,Stocks,USD,,,,,1100
Open Positions,Data,Summary,Stocks,USD,ACME,100,1,39.5,3950
Open Positions,Total,,Stocks,USD,,,,,3950
Forex Balances,Header,Asset Category,Currency,Description,Quantity,Close Price,Value in USD
Forex Balances,Data,Forex,USD,USD,50,1,50
Forex Balances,Data,Total,,,,,50
"""
FLEX = """\
CurrencyPrimary,FXRateToBase,AssetClass,Symbol,Quantity,Multiplier,MarkPrice,PositionValue,Side,LevelOfDetail
EUR,1.1,STK,BETA,10,1,100,1000,Long,SUMMARY
EUR,1.1,STK,BETA,10,1,100,1000,Long,LOT
USD,1,STK,ACME,100,1,40,4000,Long,SUMMARY
USD,1,FUT,ESM4,-1,5,10,-50,Short,SUMMARY
"""


@pytest.mark.parametrize("text", [SCHWAB, FIDELITY, VANGUARD, STATEMENT, FLEX], ids=lambda text: text[:10])
def test_a_brokers_export_goes_in_unedited(book, text):
    read = book(text)
    assert (read.facts.currency, read.facts.nav) == ("USD", pytest.approx(5100))
    assert read.facts.date == (None if text in (VANGUARD, FLEX) else date(2024, 3, 4))
    assert read.pnl(SPX=-10, DAX=-10) == pytest.approx(-505)
    assert list(read.unmapped.values()) == ([-2500] if text in (SCHWAB, FIDELITY) else [])
    assert read.pnl(EURUSD=10) == pytest.approx(110 if text in (STATEMENT, FLEX) else 0)


@pytest.mark.parametrize(
    ("header", "claimed"),
    [
        ("Ticker;Weight (%)", True),
        ("Security,Shares,Price", True),
        ("date,fund,company,ticker,shares,market value ($),weight (%)", True),
        ("position,factor,delta,name,market value", False),
        ("position,instrument,quantity,price,name", False),
        ("date,symbol,value", False),
        ("name,value", False),
        ("Date,Action,Symbol,Quantity,Price", False),
        ("ticker,date,price,volume", False),
    ],
)
def test_only_holdings_are_claimed(write, header, claimed):
    assert HOLDINGS.recognises(InputFile(write("file.csv", f"{header}\n"))) == claimed


def test_shorts_count_once_whichever_column_has_their_sign(book):
    read = book("Ticker,Quantity,Market Value,L/S\nA,1,900,L\nB,1,100,S\nC,-1,200,\nD,-1,-400,Short\n")
    assert read.rows["delta"].tolist() == [9, -1, -2, -4]
    with pytest.raises(BadInput, match="row 2, column Side"):
        book("Ticker,Market Value,Side\nA,1,hedge\n")


def test_totals_are_left_out_but_a_company_called_total_is_not(book):
    read = book(
        "Name,Market Value\nEnergy,\nTOTAL SE,70\nOIL CO,30\nTotal Energy,100\nBANK,50\n,150\nUSD Cash,5\n"
    )
    assert read.rows["position"].tolist() == ["TOTAL SE", "OIL CO", "BANK"]
    assert read.facts.nav == 155


def test_weights_are_shares_of_the_given_net_assets_or_of_100(book):
    text = "Ticker,Weight\nA,0.6\nB,0.4\n"
    bare, given = book(text), book(text, nav=5e6, currency="usd")
    assert (bare.facts.nav, bare.facts.currency, bare.pnl(SPX=-10)) == (100, "", pytest.approx(-10))
    assert (given.facts.nav, given.facts.currency, given.pnl(SPX=-10)) == (5e6, "USD", pytest.approx(-5e5))
    assert book("Ticker,Weight\nA,20%\nB,10%\n").unmapped == {"Not listed": pytest.approx(70)}
    assert field(book, "Ticker,Weight\nA,0.2\nB,0.1\n") == ("params", "weights")


def test_local_values_are_converted_or_refused(book):
    text = "Ticker,Market Value,Currency\nA,100,USD\nB,15000,JPY\n"
    assert field(book, text) == ("params", "values")
    assert book(text, params={"rates": {"JPY": 1 / 150}}).facts.nav == pytest.approx(200)
    assert book(text, params={"values": "base"}).facts.nav == 15100
    weighed = "Ticker,Market Value,Currency,FX Rate,Weight\nA,100,USD,1,50\nB,{},JPY,{},50\n".format
    for value, rate in [(12500, 125), (12500, 0.008), (100, 125)]:
        assert book(weighed(value, rate)).facts.nav == pytest.approx(200)


def test_a_row_of_unknown_size_is_refused_until_it_is_skipped(book):
    text = "Ticker,Asset Class,Quantity,Market Value\nA,Equity,1,100\nES,Future,2,0\nB,Equity,5,\n"
    with pytest.raises(BadInput, match=r"row 3.*notional"):
        book(text)
    with pytest.raises(BadInput, match=r"row 4.*no value"):
        book(text, params={"skip": ["ES"]})
    assert list(book(text, params={"skip": ["ES", "B"]}).report.left_out) == ["ES (row 3)", "B (row 4)"]


def test_two_dates_are_not_added_up(book):
    with pytest.raises(BadInput, match="another date"):
        book("Date,Ticker,Market Value\n2024-01-31,A,1\n2024-02-29,A,2\n")


def test_a_frame_with_its_own_headers_is_read_once_they_are_named(book):
    frame = pd.DataFrame({"Titel": ["A AG"], "Wert": [250.0]})
    assert field(book, frame, format="holdings") == ("params", "columns")
    read = book(frame, format="holdings", params={"columns": {"name": "Titel", "value": "Wert"}})
    assert read.pnl(SPX=-10) == pytest.approx(-25)


def test_a_file_in_one_currency_is_not_relabelled_as_another(book):
    for text in ("Ticker,Market Value (USD)\nA,1\n", "Ticker,Market Value\nA,$1.00\n"):
        assert field(book, text, currency="EUR") == ("currency",)


def test_cash_is_known_by_its_name_and_a_share_is_not_cash_for_its_account(book):
    rows = "A,ACME,20,100,Cash\nB,BETA,5,10,Loaned\nCASH,A BANK,3,1,Cash\nEUR Cash,,,50,Cash\n"
    assert book("Symbol,Name,Price,Market Value,Type\n" + rows).deltas == pytest.approx(
        {"EQ_USD_OTHER": 1.11, "EURUSD": 0.5}
    )
