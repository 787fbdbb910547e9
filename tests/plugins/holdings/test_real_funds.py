"""Real funds' files, against what the funds and their index did."""

from datetime import date

import pandas as pd
import pytest

from shockbook.risk.reference import crisis_moves
from tests.support import SHARED

pytestmark = pytest.mark.realdata
DATA = SHARED / "data"
LEHMAN, GFC = (date(2008, 9, 15), date(2008, 10, 15)), (date(2008, 8, 29), date(2008, 11, 20))
COVID, TAPER = (date(2020, 2, 20), date(2020, 3, 23)), (date(2013, 5, 21), date(2013, 6, 24))


@pytest.mark.parametrize(
    ("file", "series", "points"),
    [("IVV_holdings.csv", "SPX", 2), ("SPY_holdings.xlsx", "SPX", 0.2), ("LQD_holdings.csv", "LQD", 7)],
)
def test_a_fund_loses_what_it_really_lost(book, file, series, points):
    read = book(DATA / "holdings" / file)
    assert not read.unmapped
    for window in (LEHMAN, GFC, COVID, TAPER):
        moves = crisis_moves(*window)
        error = read.facts.percent(read.pnl(**moves)) - moves[series]
        assert abs(error) < (min(points, 2) if window == TAPER else points)


def test_emerging_shares_carry_their_currencies(book):
    path = DATA / "holdings" / "EEM_holdings.csv"
    read, file = book(path), pd.read_csv(path, thousands=",")
    rupees = file["Market Value"][file["Market Currency"] == "INR"].sum()
    assert read.pnl(USDINR=25) == pytest.approx(-0.2 * rupees, rel=1e-3)
    assert read.facts.nav == pytest.approx(file["Market Value"].sum())


def test_the_bond_fund_loses_its_own_dv100_and_the_empty_filing_is_unmapped(book):
    read = book(DATA / "sec" / "nport_bond_fund_2023-03-31.xml")
    assert read.pnl(rates=100) == pytest.approx(-21_276_035, abs=1)
    assert read.pnl(IG_OAS=1, HY_OAS=10) == pytest.approx(-199_364.4 - 51_964.5, abs=1)
    empty = book(DATA / "sec" / "nport_no_holdings_2022-12-30.xml", "empty")
    assert list(empty.unmapped.values()) == [pytest.approx(1_389_080.74)]
