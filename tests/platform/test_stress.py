"""`shockbook stress`, from files to losses, a page and a workspace."""

import tempfile
from pathlib import Path

import pytest

import shockbook
from shockbook import BadInput, Refused, Workspace
from tests import stress_record
from tests.support import SHARED

BOOK = "position,factor,delta\n<b>shares</b>,SPX,10\nbonds,UST_10Y,-2\nyen,JPY=X,-3\n"
FUND = """Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Location,Currency
AAA,<script>A</script>,Energy,Equity,600,60,United States,USD
BBB,B,Financials,Equity,400,40,Japan,JPY
"""


def test_standard_shocks_are_the_sums_that_they_say(write, cli, tmp_path, monkeypatch):
    book = write("book.csv", BOOK)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before = set(tmp_path.rglob("*"))
    found = cli("stress", book, "--nav", "2k", "--currency", "USD", "--json").json
    assert set(tmp_path.rglob("*")) == before
    totals = {one["id"]: one["total"] for one in found["scenarios"]}
    assert list(totals.values()) == sorted(totals.values())
    assert (found["nav"], found["currency"]) == (2000, "USD")
    assert {
        id: total for id, total in totals.items() if id.endswith(("pct", "bp", "wider"))
    } == pytest.approx(
        {"equities-down-20pct": -200, "rates-up-100bp": -200, "rates-down-100bp": 200, "dollar-up-10pct": -30}
    )
    assert all(one["percent"] == pytest.approx(one["total"] / 20) for one in found["scenarios"])


def test_own_history_wins_and_an_incomplete_total_is_not_ranked(write):
    files = [
        write("a.csv", "date,SPX,MINE\n2020-02-20,100,10\n2020-03-23,90,5\n"),
        write("b.csv", "position,factor,delta\nshares,SPX,1\nother,MINE,1\n"),
        write("c.csv", "id,asset_class,unit\nSPX,equity,%\nMINE,commodity,%\n"),
    ]
    result = shockbook.stress(files)
    assert result["covid"].answer.total == pytest.approx(-60)
    assert {one.id: one.pnl for one in result["covid"].by("factor")} == pytest.approx(
        {"MINE": -50, "SPX": -10}
    )
    assert not result["gfc"].answer.complete and result["gfc"].holes == ["MINE"]
    ranked, apart = str(result).split("Incomplete, and so not ranked")
    assert "\ncovid" in ranked and "\ngfc" not in ranked and "\ngfc" in apart


def test_a_bond_funds_price_feels_rates(write):
    result = shockbook.stress(write("book.csv", "position,factor,delta\nfund,LQD,1\n"))
    assert -9 < result["rates-up-100bp"].answer.total < -5  # Its duration has been about 8.


def test_kept_drafts_give_the_same_totals_and_can_be_submitted(write, cli):
    fund = write("fund.csv", FUND)
    found = cli("stress", fund, "--keep", "--as", "nora", "-o", "page.html", "--json").json
    with Workspace() as kept:
        for one in found["scenarios"]:
            assert kept.pnl.preview(one["id"], "fund").answer.model_dump().items() <= one.items()
        for id in ("black-monday", "equities-down-20pct"):
            assert kept.scenarios.submit(id).status == "technical_review"
        assert kept.user == "nora"
    page = Path("page.html").read_text()
    assert "<script>" not in page and "&lt;script&gt;A" in page and "-20.0%" in page
    assert "already exists" in cli("stress", fund, "--keep", status=1).err


def test_keeping_is_whole_or_nothing(write, tmp_path):
    result = shockbook.stress(write("book.csv", BOOK))
    write("book.csv", BOOK + "oil,WTI,1\n")
    with pytest.raises(Refused, match="has changed"):
        result.keep("new/kept.db", user="nora", keys="new")
    assert not list(Path("new").iterdir())


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        ([BOOK, FUND], "Stress one at a time"),
        (["date,SPX\n2020-01-02,1\n2020-01-03,2\n"], "no portfolio"),
        ([BOOK, "dear,reader\nhello,there\n"], "neither a portfolio's columns nor dates"),
        (["position,factor,delta\na,MINE,1\n"], "give a factor file"),
        (["position,instrument,underlying,quantity,currency\na,equity,SPX,1,USD\n"], "give their history"),
    ],
)
def test_files_that_make_no_stress_test_are_refused(write, texts, said):
    with pytest.raises(BadInput, match=said):
        shockbook.stress([write(f"{at}.csv", text) for at, text in enumerate(texts)])


@pytest.mark.realdata
def test_two_funds_lose_about_what_they_really_did():
    record = stress_record.record()
    for id in ("gfc", "lehman", "covid"):
        (shares, index), (bonds, price) = record[id]
        assert shares.answer.percent == pytest.approx(index, abs=2)
        assert bonds.answer.percent < 0 and bonds.answer.percent == pytest.approx(price, abs=7)
    bonds, price = record["taper-2013"][1]
    assert bonds.answer.percent == pytest.approx(price, abs=2)


@pytest.mark.realdata
def test_a_filing_that_lists_no_holdings_claims_no_loss():
    result = shockbook.stress(SHARED / "data" / "sec" / "nport_no_holdings_2022-12-30.xml")
    assert result.incomplete == list(result.scenarios) and "losses are not known" in result.headline()


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("file", "id", "percent"),
    [
        ("holdings/SPY_holdings.xlsx", "equities-down-20pct", -20),
        ("holdings/EEM_holdings.csv", "equities-down-20pct", -20),
        ("sec/nport_bond_fund_2023-03-31.xml", "rates-up-100bp", -100 * 21_276_035 / 361_898_456),
    ],
)
def test_publishers_files_go_in_unedited(file, id, percent):
    answer = shockbook.stress(SHARED / "data" / file)[id].answer
    assert answer.complete and answer.percent == pytest.approx(percent, abs=0.1)


def test_a_download_named_after_a_holding_is_its_history_and_loses_no_coverage(write):
    book = write("b.csv", "Symbol,Quantity,Price\nNVDA,10,100\nTLT,10,100\nTQQQ,1,25\n")
    prices = "Date,Open,High,Low,Close,Volume\n2020-02-20,9,9,9,10,1\n2020-03-23,9,9,9,{},1\n"
    files = [write("NVDA.csv", prices.format(6)), write("tlt (1).csv", prices.format(11))]
    alone, result = shockbook.stress(book), shockbook.stress([book, *files])
    assert result["covid"].answer.total == pytest.approx(-400 + 100)
    assert all(one.answer.complete for one in result.scenarios)
    without, given = ({one.id: one.pnl for one in each["dotcom"].by("position")} for each in (alone, result))
    assert given["NVDA"] == pytest.approx(without["NVDA"])
    assert result["equities-down-20pct"].answer.total == pytest.approx(-200)
    assert result["rates-up-100bp"].answer.total == pytest.approx(-165)
    notes = " ".join(result.footnotes())
    assert "as they would with none: " in notes and "UNMAPPED (TQQQ $25" in notes and "funds.TICKER=" in notes
    with pytest.raises(BadInput, match="Name the file after a ticker"):
        shockbook.stress([book, write("prices.csv", prices.format(6))])


def test_notes_say_what_is_interpolated_and_that_amounts_have_no_currency(write):
    book = write("b.csv", "position,factor,delta\nbonds,UST_5Y,-1\n")
    result = shockbook.stress(
        [book, write("y.csv", "date,DGS2,DGS10\n2020-02-20,2,2\n2020-03-23,1,1.8\n")], nav=1e9
    )
    assert result["covid"].answer.total == pytest.approx(100 - 80 * 3 / 8)
    notes = " ".join(result.footnotes())
    assert "either side, in some crises or all: UST_5Y" in notes and "file's own units" in notes
    assert result["rates-up-100bp"].answer.figure.endswith("(0.00%)")
