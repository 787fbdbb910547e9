"""Publishers' files, unedited. Expected values are read from each file with pandas, told its layout."""

from functools import partial

import pandas as pd
import pytest
from lxml import etree

from tests.support import SHARED

pytestmark = pytest.mark.realdata
DATA = SHARED / "data"
GAPS = ["null", ".", "ND", "#N/A N/A"]
DOWNLOADS = {
    "bloomberg_DXY.csv": ("Last Price", "%m/%d/%y", {}),
    "bundesbank_EURUSD.csv": (1, None, {"sep": ";", "decimal": ",", "skiprows": 9, "header": None}),
    "cboe_VIX_History.csv": ("CLOSE", "%m/%d/%Y", {}),
    "fred_BAMLH0A0HYM2.csv": ("BAMLH0A0HYM2", None, {}),
    "fred_DCOILWTICO.csv": ("DCOILWTICO", None, {}),
    "fred_DGS10.csv": ("DGS10", None, {}),
    "fred_DGS2.csv": ("DGS2", None, {}),
    "investing_DAX.csv": ("Price", "%b %d, %Y", {"thousands": ","}),
    "yfinance3_GSPC.csv": ("Close", None, {"skiprows": [1, 2]}),
    **dict.fromkeys(
        ["stooq_SPX.csv", "yahoo_CL_F.csv", "yahoo_DXY.csv", "yahoo_HYG.csv", "yahoo_LQD.csv"],
        ("Close", None, {}),
    ),
    "ecb_eurofxref-hist.csv": (None, None, {}),
    "frb_H15_curve.csv": (None, None, {"skiprows": 5}),
    "treasury_curve_1990_2024.csv": (None, "%m/%d/%y", {}),
}


@pytest.mark.parametrize("name", DOWNLOADS)
def test_every_level_of_a_download_is_the_files(empty, name):
    column, style, layout = DOWNLOADS[name]
    path = DATA / "downloads" / name
    frame = pd.read_csv(path, index_col=0, na_values=GAPS, **layout)
    days = pd.to_datetime(frame.index, format=style)
    frame.index = days.where(days.year < 2050, days - pd.DateOffset(years=100))
    report = empty.market.import_history(path, factor=column and "X", define=True)
    assert len(report.series) == (1 if column else frame.notna().any().sum())
    history = empty.market.snapshot().history
    for series in report.series:
        expected, (dates, values) = (
            frame[column or series.column].dropna().sort_index(),
            history.series(series.id),
        )
        assert (values == expected.to_numpy()).all()
        assert (dates == expected.index.to_numpy()).all()


def test_frenchs_returns_come_back_from_their_index(empty):
    path = DATA / "downloads" / "french_factors_daily.CSV"
    empty.market.import_history(path, options={"values": "percent"}, define=True)
    expected = pd.read_csv(path, skiprows=4)["Mkt-RF"].dropna()
    assert (100 * empty.market.levels("MKT_RF").pct_change()[1:]).tolist() == pytest.approx(
        expected.tolist(), abs=1e-9
    )


def test_the_downloads_give_the_clean_historys_nagpal_loss(real, tmp_path):
    from shockbook import Workspace

    files = {"SPX": "yfinance3_GSPC", "UST_2Y": "fred_DGS2", "UST_10Y": "fred_DGS10", "LQD": "yahoo_LQD"}
    files |= {"HYG": "yahoo_HYG", "WTI": "yahoo_CL_F", "DXY": "yahoo_DXY"}
    with Workspace.create(tmp_path / "raw.db", user="alice") as raw:
        raw.market.import_factors(DATA / "factors.csv")
        raw.market.import_portfolio(DATA / "portfolio.csv", "main")
        for id, name in files.items():
            raw.market.import_history(DATA / "downloads" / f"{name}.csv", factor=id)
        ours, clean = (one.scenarios.preview(SHARED / "examples" / "one-in-ten.yaml") for one in (raw, real))
    assert ours.details["loss"] == pytest.approx(clean.details["loss"], abs=0.1)


def test_every_fed_table_imports(real):
    versions = {}
    for path in sorted((DATA / "fed").glob("*/*.csv")):
        if "Historic" in path.name:
            report = real.market.import_history(path, dry_run=True)
            assert len(report.series) == len(pd.read_csv(path).columns) - 2
        else:
            version = real.market.import_scenario(path, dry_run=True).version
            versions[version.id] = version
    assert len(versions) == 4
    severe = versions["fed-2025-severely-adverse"]
    assert severe.shocks.steps[severe.peak].time == "2025 Q4"
    assert severe.shocks["SPX"][3] == pytest.approx(-50.0, abs=0.005)
    assert severe.shocks["UST_10Y"][1] == -330
    assert severe.shocks["USDJPY"][0] == pytest.approx(100 * (155.1 / 157.4 - 1))
    assert versions["fed-2024-severely-adverse"].shocks["UST_10Y"][0] == -340


def test_every_shock_of_the_bank_of_england_is_the_workbooks(real):
    path = DATA / "boe" / "boe-2025-traded-risk-scenario.xlsx"
    version = real.market.import_scenario(path, keys={"horizon": "1M"}, define=True).version
    assert (version.shocks.row()["FTSE"], version.shocks.row()["IG_OAS"]) == (-33, 105)
    cells = pd.read_excel(path, "Traded Risk Shocks", header=None, engine="calamine")
    cells = cells[6][cells[3].notna()].dropna()
    expected = [
        cell * (1 if unit == "bp" else 100) for cell, unit in zip(cells, version.shocks.units, strict=True)
    ]
    assert len(expected) == 111
    assert version.shocks.values[0].tolist() == pytest.approx(expected)


def test_the_funds_exposures_add_up_to_their_files(real):
    for name in ("IVV", "LQD"):
        real.market.import_portfolio(DATA / "holdings" / f"{name}_holdings.csv", name, define=True)
    shares = pd.read_csv(DATA / "holdings" / "IVV_holdings.csv", skiprows=9, thousands=",")
    invested = shares["Notional Value"][shares["Asset Class"].isin(["Equity", "Futures"])].sum()
    assert real.market.portfolio("IVV")["delta"].sum() == pytest.approx(invested / 100, rel=1e-12)
    bonds = pd.read_csv(DATA / "holdings" / "LQD_holdings.csv", thousands=",")
    dv01 = -bonds["Market Value"] * bonds["Duration"] / 10_000
    by_risk = real.market.portfolio("LQD").groupby("risk")["delta"].sum()
    assert by_risk["rates"] == pytest.approx(dv01.sum(), rel=1e-12)
    assert by_risk["spread"] == pytest.approx(dv01[bonds["Asset Class"] == "Fixed Income"].sum(), rel=1e-12)


@pytest.mark.parametrize(
    "name",
    ["commodity/sensitivity", "equity/sensitivity_atmOnly", "sensi/sensitivity", "sensi/sensitivity_10col"],
)
def test_every_row_of_ores_sensitivities_is_kept(empty, name):
    path = DATA / "ore" / f"{name}.csv"
    empty.market.import_portfolio(path, "p", define=True, params={"bump": "1%"})
    rows, file = empty.market.portfolio("p"), pd.read_csv(path)
    assert rows["position"].tolist() == file["#TradeId"].tolist()
    # A bump of 1bp or 1% is one unit of the factor.
    plain = (file["ShiftSize_1"] == 0.0001) | file["Factor_1"].str.contains("Spot")
    for column in ("delta", "gamma"):
        assert rows[column][plain].tolist() == pytest.approx(file[column.title()][plain].tolist())
    assert (rows["factor_2"] != "").tolist() == file["Factor_2"].notna().tolist()


def test_ores_stress_tests_import_and_what_is_written_passes_its_schema(real):
    schema = etree.XMLSchema(etree.parse(DATA / "ore" / "xsd" / "input.xsd"))
    read = partial(real.market.import_scenario, define=True)
    tests = {"stress": ["parallel_rates", "twist"], "commodity": ["base_stress", "basis_stress"]}
    for folder, ids in tests.items():
        for id in ids:
            shocks = read(
                DATA / "ore" / folder / "stresstest.xml", params={"test": id}
            ).version.factor_shocks.row()
            real.scenarios.export(id, "out.xml", "ore")
            schema.assertValid(etree.parse("out.xml"))
            back = read("out.xml", dry_run=True).version.factor_shocks.row()
            assert {id: back[id] for id in shocks} == pytest.approx(shocks)
    first = real.scenarios.get("parallel_rates", 1).shocks.row()
    assert (first["UST_10Y"], first["FTSE"], first["FXVolatility/USDEUR/5Y"]) == (100, 1, 10)
    assert first["EURUSD"] == pytest.approx(100 * (1 / 1.01 - 1))
    real.scenarios.save(SHARED / "examples" / "lehman.yaml")
    for params in ({}, {"market": str(DATA / "ore" / "stress" / "stressmarket.xml")}):
        real.scenarios.export("lehman", "out.xml", "ore", params=params)
        schema.assertValid(etree.parse("out.xml"))
    assert real.audit.replay().ok
