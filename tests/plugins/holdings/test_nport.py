"""Form N-PORT, in small filings written for the purpose."""

from datetime import date

import pytest

from shockbook import BadInput
from tests.plugins.test_formats import field


def filing(holdings, figures=""):
    return (
        '\n<?xml version="1.0"?><edgarSubmission xmlns="http://www.sec.gov/edgar/nport"><formData><genInfo>'
        "<seriesName>A Fund</seriesName><repPdDate>2024-01-15</repPdDate></genInfo><fundInfo>"
        f"<netAssets>10000</netAssets>{figures}</fundInfo><invstOrSecs>{holdings}</invstOrSecs></formData></edgarSubmission>"
    )


def tags(**texts):
    return "".join(f"<{tag}>{text}</{tag}>" for tag, text in texts.items())


def holding(name, category, value, **more):
    return tags(invstOrSec=tags(name=name, valUSD=value, assetCat=category, **{"curCd": "USD"} | more))


def figures(rates, spreads):
    rates = f'<intrstRtRiskdv01 period10Yr="{rates}"/><intrstRtRiskdv100 period10Yr="{100 * rates}"/>'
    return (
        tags(curMetrics=tags(curMetric=tags(curCd="USD") + rates))
        + f'<creditSprdRiskNonInvstGrade period5Yr="{spreads}"/>'
    )


def forward(bought, amount, sold, price):
    terms = tags(curPur=bought, amtCurPur=amount, curSold=sold, amtCurSold=price)
    return holding("Bank", "DFE", 0, derivativeInfo=tags(fwdDeriv=terms))


TERMS = {"balance": 10000, "units": "PA", "debtSec": tags(maturityDt="2034-01-15", annualizedRt=4)}
BOND, FIGURES = holding("Acme", "DBT", 10000, **TERMS), figures(8, 7)
SWAP = holding("Swap", "DIR", 5, derivativeInfo=tags(swapDeriv=tags(notionalAmt=9000)))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_long_fund_loses_by_its_own_figures_whichever_sign_it_gives_them(book, sign):
    read = book(filing(BOND + SWAP, figures(8 * sign, 7 * sign)))
    assert read.deltas == {"UST_10Y": -8, "HY_OAS": -7}
    assert (read.facts.nav, read.facts.currency, read.facts.date) == (10000, "USD", date(2024, 1, 15))


def test_a_fund_that_is_hedged_past_zero_takes_its_sign_from_its_spreads(book):
    assert book(filing(BOND + SWAP, figures(-1, 7))).deltas == {"UST_10Y": 1, "HY_OAS": -7}
    doubtful = filing(BOND + SWAP, figures(-8, 7))
    assert field(book, doubtful) == ("params", "sign")
    assert book(doubtful, params={"sign": "loss"}).deltas["UST_10Y"] == 8


def test_with_no_figures_bonds_are_worked_out_and_swaps_unmapped(book):
    read = book(filing(BOND + SWAP))
    assert read.pnl(rates=1) == pytest.approx(-8.176, rel=0.025)
    assert read.unmapped == {"Swap": 9000}


def test_credit_is_unmapped_where_the_figures_leave_spreads_out(book):
    assert book(filing(BOND, figures(8, 0))).unmapped == {"Acme": 10000}


def test_shares_and_forwards_carry_currency_risk(book):
    share = holding("Beta", "EC", 1000, curCd="JPY", invCountry="JP")
    short = holding("Gamma", "EC", 300, payoffProfile="Short", invCountry="US")
    read = book(filing(share + short + forward("USD", 600, "JPY", 60000) + forward("EUR", 90, "JPY", 10000)))
    assert read.pnl(USDJPY=25) == pytest.approx((1000 - 600 - 100) * -0.2)
    assert read.pnl(EURUSD=10) == pytest.approx(10)
    assert read.pnl(SPX=-10) == pytest.approx(-70)


def test_a_filing_with_no_holdings_is_wholly_unmapped(book):
    assert book(filing("")).unmapped == {"A Fund": 10000}


def test_a_damaged_filing_is_refused(book):
    with pytest.raises(BadInput, match="Acme, valUSD: 'ten'"):
        book(filing(holding("Acme", "EC", "ten")))
    with pytest.raises(BadInput, match="document type"):
        book(filing(BOND).replace("<edgar", "<!DOCTYPE a []><edgar", 1))
