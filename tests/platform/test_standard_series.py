"""The catalogue, and downloads that join up by it."""

import numpy as np
import pandas as pd
import pytest

from shockbook import BadInput
from shockbook.market import Market
from shockbook.market.roles import ROLES
from shockbook.market.standard import SERIES, factor_for, recognise, standard_ids
from tests import support

DAYS = pd.bdate_range("2021-01-04", periods=60)
WAVE = 1 + np.sin(np.arange(60) / 5) / 20
TREASURY = {
    "3 Mo": 5.4,
    "6 Mo": 5.3,
    "1 Yr": 4.8,
    "2 Yr": 4.2,
    "3 Yr": 4.0,
    "5 Yr": 3.8,
    "7 Yr": 3.9,
    "10 Yr": 3.9,
}
DOWNLOADS = support.SHARED / "data" / "downloads"


@pytest.fixture
def download(empty, write):
    def download(name, levels, days=slice(None), **options):
        frame = pd.DataFrame({header: (level * WAVE).round(6) for header, level in levels.items()}, DAYS)[
            days
        ]
        return empty.market.import_history(
            write(name, frame.to_csv(index_label="Date")), **{"define": True} | options
        )

    return download


def factors(workspace):
    return workspace.market.factors().set_index("id")


def test_no_name_means_two_series_and_every_definition_imports(empty):
    assert all(recognise(name) is one for one in SERIES.values() for name in (one.id, one.name, *one.names))
    assert {one.role.removeprefix("-") for one in SERIES.values()} <= {"", *ROLES}
    assert (
        empty.market.import_factors(pd.DataFrame([one.definition() for one in SERIES.values()])).notes == ()
    )
    assert standard_ids(empty.market.snapshot()) == {id: id for id in SERIES}
    assert [recognise(name) for name in ("10 Yr", "JPY", "JPYUSD", "EUR=X")] == [None] * 4


def test_a_factor_is_a_series_only_if_its_definition_agrees():
    rows = [
        ("GSPC", "equity", "%", "", "", "", ""),
        ("SPX", "equity", "%", "", "", "", ""),
        ("GOLD", "equity", "%", "", "", "", ""),
        ("DAX", "equity", "%", "USD", "", "", ""),
        ("VIX", "volatility", "%", "", "", "", ""),
        ("WTI", "commodity", "%", "", "none", "", ""),
        ("TEN", "rates", "bp", "", "", "X;DGS10", ""),
        ("JPYUSD", "fx", "%", "", "", "", ""),
        ("YEN", "fx", "%", "", "USDJPY", "", "JPYUSD"),
    ]
    table = pd.DataFrame(
        rows, columns=["id", "asset_class", "unit", "currency", "standard", "aliases", "pair"]
    )
    market = Market.of(table, pd.DataFrame({"GSPC": WAVE}, DAYS))
    assert standard_ids(market) == {
        "GSPC": "SPX",
        "SPX": "SPX",
        "TEN": "UST_10Y",
        "JPYUSD": "-USDJPY",
        "YEN": "-USDJPY",
    }
    assert (factor_for(market, "SPX"), factor_for(market, "USDJPY")) == ("GSPC", None)


def test_a_download_keeps_its_id_and_gets_the_whole_definition(empty, download):
    download("fred.csv", {"DGS1MO": 0.05, "DEXJPUS": 110, "HY_OAS": 450})
    found = factors(empty)[["standard", "quoted", "role", "currency", "tenor", "pair", "rate_type"]]
    assert found.loc["DGS1MO"].tolist() == ["UST_1M", "percent", "safe_rate", "USD", "1M", "", "par"]
    assert found.loc["DEXJPUS"].tolist() == ["USDJPY", "", "-haven_fx", "JPY", "", "USDJPY", ""]
    assert found.loc["HY_OAS", "quoted"] == "bp"


def test_a_second_publisher_extends_in_the_factors_quoting_and_revises_nothing(empty, download):
    download("own.csv", {"HY_OAS": 450}, slice(40))
    report = download("fred.csv", {"BAMLH0A0HYM2": 4.51}, define=False)
    assert [(one.id, one.new, one.revised) for one in report.series] == [("HY_OAS", 20, 0)]
    np.testing.assert_allclose(
        empty.market.levels("HY_OAS"), np.repeat([450, 451], [40, 20]) * WAVE, atol=1e-3
    )


def test_a_rate_from_the_other_side_is_inverted(empty, download):
    empty.market.import_history(pd.DataFrame({"date": DAYS, "JPYUSD": 0.01 / WAVE})[:40], define=True)
    download("fred.csv", {"DEXJPUS": 100})
    assert factors(empty)[["standard", "role"]].to_numpy().tolist() == [["-USDJPY", "haven_fx"]]
    np.testing.assert_allclose(empty.market.levels("JPYUSD"), 0.01 / WAVE, rtol=1e-6)


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [({"DCOILWTICO": 50}, {"CL=F": 50}, "spot price"), ({"LQD": 130}, {"LQD.US": 115}, "apart")],
)
def test_levels_of_another_kind_stay_apart(empty, download, first, second, why):
    download("first.csv", first, slice(40))
    assert why in " ".join(download("second.csv", second).notes)
    assert [span.levels for span in empty.market.coverage()] == [40, 60]


def test_a_tenor_is_the_treasurys_only_in_its_file(empty, download):
    def standard(name, levels):
        return download(name, levels, dry_run=True).proposed[-1].definition.get("standard")

    assert standard("rates.csv", TREASURY) == "UST_10Y"
    assert standard("gilts.csv", TREASURY) is None
    assert standard("daily-treasury-rates.csv", {"5 YR": 1.7, "10 YR": 1.8}) is None
    download("rates.csv", TREASURY, slice(30))
    for name, days in (("gilts.csv", slice(30, None)), ("curve.csv", slice(None))):
        with pytest.raises(BadInput, match="the workspace's 10 Yr is UST_10Y"):
            download(name, {"10 Yr": 1.2}, days)
    assert download("curve.csv", {"10 Yr": 3.9}).series[0].new == 30


def test_a_currency_is_per_euro_only_in_the_ecbs_file(empty, download):
    assert "pair" not in download("mine.csv", {"JPY": 110}, dry_run=True).proposed[0].definition
    download("eurofxref-hist.csv", {"USD": 1.1, "JPY": 160})
    assert factors(empty)["pair"].to_dict() == {"USD": "EURUSD", "JPY": "EURJPY"}


def test_a_files_name_says_what_it_is_but_never_overwrites(empty, download):
    assert download("yahoo_LQD.csv", {"Close": 130}).series[0].id == "LQD"
    with pytest.raises(BadInput, match="Give it an id of its own"):
        download("LQD Historical Data.csv", {"Close": 100})
    with pytest.raises(BadInput, match="Name it with --factor"):
        download("LQD hedged.csv", {"Close": 100})


def test_other_files_find_a_download_by_any_name_but_never_an_inverse(empty, download):
    download("fred.csv", {"DGS10": 4, "DEXJPUS": 110})
    book = pd.DataFrame({"position": ["bond"], "factor": "UST_10Y", "delta": -1})
    empty.market.import_portfolio(book, "main")
    shocks = pd.DataFrame({"factor": ["RIFLGFCY10_N.B"], "shock": "+50bp"})
    version = empty.market.import_scenario(shocks, keys={"id": "up"}).version
    assert empty.pnl.run(version, "main").total == -50
    with pytest.raises(BadInput, match="JPYUSD"):
        empty.market.import_portfolio(book.assign(factor="JPYUSD"), "yen")


@pytest.mark.parametrize("own_factors", [False, True])
def test_a_bond_at_the_treasurys_par_yield_loses_as_a_par_bond_does(empty, write, own_factors):
    """Priced at its own yield, whatever the rest of the curve does. Read as zero rates, it is far off."""
    if own_factors:
        own = {"id": ["UST_10Y"], "asset_class": "rates", "unit": "bp", "quoted": "percent"}
        empty.market.import_factors(pd.DataFrame(own).assign(currency="USD", tenor="10Y"))
    curve = pd.DataFrame(TREASURY, pd.Index(["2024-01-02"], name="Date"))
    empty.market.import_history(write("rates.csv", curve.to_csv()), define=True)
    bond = "position,instrument,notional,currency,maturity,coupon,frequency\nnote,bond,100,USD,10Y,3.9%,2\n"
    empty.market.import_portfolio(write("book.csv", bond), "main")
    shocks = dict.fromkeys(factors(empty).index, "+100bp")
    total = empty.pnl.preview(empty.scenarios.preview(support.scenario(shocks=shocks)), "main").total
    assert total == pytest.approx(-100 * 0.01 / 0.049 * (1 - 1.0245**-20), rel=0.005)


@pytest.mark.realdata
def test_publishers_downloads_join_up_and_regulators_find_them(empty):
    names = ("fred_DGS10", "treasury_curve_1990_2024", "yfinance3_GSPC", "stooq_SPX", "cboe_VIX_History")
    for name in names:
        empty.market.import_history(DOWNLOADS / f"{name}.csv", define=True)
    gilts = {"sheet": "4. spot curve"}
    empty.market.import_history(DOWNLOADS / "boe_gilt_curve.xlsx", options=gilts, define=True)
    assert empty.market.levels("GSPC", "1987-10-19").iloc[0] == pytest.approx(224.84, abs=0.02)
    assert empty.market.levels("DGS10").index[0].year == 1990
    data = DOWNLOADS.parent
    fed = data / "fed/2025/2025-Table_3A_Supervisory_Severely_Adverse_Domestic.csv"
    assert {"DGS10", "5_YR", "GSPC"} <= set(empty.market.import_scenario(fed, define=True).version.shocks.ids)
    boe = data / "boe/boe-2025-traded-risk-scenario.xlsx"
    version = empty.market.import_scenario(boe, keys={"horizon": "1M"}, define=True).version
    assert {"DGS10", "10", "GSPC"} <= set(version.shocks.ids)
    series = [one.removeprefix("-") for one in standard_ids(empty.market.snapshot()).values()]
    assert len(series) == len(set(series))
