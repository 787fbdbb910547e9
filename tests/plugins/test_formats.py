"""The field's formats, on small files written for the purpose."""

from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

from shockbook import BadInput

FACTORS = """\
id,asset_class,unit,quoted,role,currency,tenor
SPX,equity,%,,equity,USD,
XLE,equity,%,,equity,USD,
VIX,volatility,pt,,equity_vol,USD,
T2,rates,bp,percent,safe_rate,USD,2Y
T10,rates,bp,percent,safe_rate,USD,10Y
IG,credit,bp,bp,ig_spread,USD,
EURUSD,fx,%,,major_fx,EUR,
JPYUSD,fx,%,,haven_fx,JPY,
"""


@pytest.fixture
def market(empty, write):
    empty.market.import_factors(write("factors.csv", FACTORS))
    return empty.market


def field(call, *arguments, **options):
    with pytest.raises(BadInput) as caught:
        call(*arguments, **options)
    return next(iter(caught.value.fields))


def pnl(workspace, portfolio, shocks):
    workspace.scenarios.save(
        {"id": "s", "name": "S", "generator": "hypothetical", "params": {"shocks": shocks}}
    )
    return workspace.pnl.run("s", portfolio).total


FED = (
    "Scenario Name,Date,Real GDP growth,10-year Treasury yield,BBB corporate yield,"
    "Dow Jones Total Stock Market Index (Level)\n"
)
ABROAD = "Scenario Name,Date,Japan real GDP growth,Japan bilateral dollar exchange rate (yen/USD)\n"


def test_a_fed_table_is_a_path_from_the_last_actual_quarter(market, write):
    path = write(
        "3A.csv",
        FED + "Adverse,2031 Q1,-8,1.0,6,600\nAdverse,2031 Q2,-2,1.5,6,500\nAdverse,2031 Q3,1,2,5,900\n",
    )
    assert field(market.import_scenario, path) == ("params", "actuals")
    write("1A.csv", FED + "Actual,2030-09-30,3,4,5,1\nActual,2030-12-31,2,4.3,5.4,1000\n")
    write("1B.csv", ABROAD + "Actual,2030 Q4,1,100\n")
    write("3B.csv", ABROAD + "".join(f"Adverse,2031 Q{n},0,80\n" for n in (1, 2, 3)))
    done = market.import_scenario(path)
    shocks = done.version.shocks
    assert [tuple(step) for step in shocks.steps] == [("2031 Q1", 63), ("2031 Q2", 126), ("2031 Q3", 189)]
    assert {id: shocks[id].tolist() for id in shocks.ids} == {
        "T10": [-330, -280, -230],
        "SPX": [-40, -50, -10],
        "IG": [390, 340, 190],
        "JPYUSD": [25, 25, 25],
    }
    assert done.version.peak == 1
    assert "REAL_GDP_GROWTH" in done.report.left_out
    assert "REAL_GDP_GROWTH" in done.version.scenario.narrative.sources
    assert market.import_scenario(path, define=True).version.shocks["REAL_GDP_GROWTH"].tolist() == [
        -10,
        -4,
        -1,
    ]


def test_the_feds_quarterly_history_is_kept_apart_from_daily_factors(market, write):
    report = market.import_history(write("1A.csv", FED + "Actual,2020 Q4,2,4.3,5.4,1000\n"), define=True)
    assert [(one.unit, one.quoted) for one in report.series] == [
        ("pt", ""),
        ("bp", "percent"),
        ("bp", "percent"),
        ("%", ""),
    ]
    assert market.levels("T10").empty


def test_the_bank_of_englands_blocks_each_have_their_unit(market):
    book = openpyxl.Workbook()
    book.active.title = "Traded Risk Shocks"
    for row in [
        ["Asset Class", "Region", "Risk Factor", "Liquidity Horizons"],
        [None, None, None, "1 d", "2wks"],
        ["Equities", "US", "S&P 500", -0.1, -0.29],
        ["(percentage change)", "UK", "FTSE100 INDEX", -0.1, -0.2],
        ["Credit", "US", "CDX IG", 10, 85],
        ["(absolute spread change,"],
        [" in basis points)"],
        ["FX Vols", "UK", "GBPUSD3M", 0.01, 0.035],
        ["(absolute point change in Log-normal vol)"],
        [],
        ["Notes"],
    ]:
        book.active.append(row)
    book.active["E4"].number_format = "0%"
    book.save("boe.xlsx")
    assert field(market.import_scenario, "boe.xlsx", keys={"horizon": "1M"}) == ("horizon",)
    options = {"names": {"FTSE100 INDEX": "XLE"}}
    version = market.import_scenario(
        "boe.xlsx", keys={"horizon": "10d"}, options=options, define=True
    ).version
    assert version.shocks.row() == {"SPX": -29, "XLE": -20, "IG": 85, "GBPUSD3M_VOL": 3.5}
    assert version.shocks.units.tolist() == ["%", "%", "bp", "pt"]


HOLDINGS = """\
A fund
Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Notional Value,Duration,Currency
NA,OIL CO,Energy,Equity,"2,000.00",1,"2,000.00",-,USD
B,BANK,Financials,Equity,"30,000.00",1,"30,000.00",-,USD
ES,INDEX FUTURE,Cash and/or Derivatives,Futures,0.00,0,500.00,-,USD
B,BANK BOND,Banking,Fixed Income,"10,000.00",1,"10,000.00",4,USD
USD,USD CASH,Cash and/or Derivatives,Cash,70.00,1,70.00,0,USD

Holdings are subject to change.
"""


def test_holdings_price_by_sector_notional_and_duration(market, empty, write):
    path = write("fund.csv", HOLDINGS)
    assert field(market.import_portfolio, path, "fund") == ("define",)
    report = market.import_portfolio(path, "fund", define=True)
    assert [one.id for one in report.proposed] == ["EQ_USD_ENERGY", "EQ_USD_FINANCIALS", "CS_USD_BANKING"]
    assert list(report.left_out) == ["USD CASH (70)"]
    assert pnl(empty, "fund", {"SPX": "-10%", "XLE": "-20%"}) == pytest.approx(-3000 - 50 - 400)
    assert pnl(empty, "fund", {"IG": "+1bp", "T2": "+1bp", "T10": "+1bp"}) == pytest.approx(-8, rel=1e-3)


SENSITIVITIES = """\
#TradeId,IsPar,Factor_1,ShiftSize_1,Factor_2,ShiftSize_2,Currency,Base NPV,Delta,Gamma
A,false,EquitySpot/SP5/0/spot,40.0,,0.0,EUR,9,100.00,8.00
A,false,DiscountCurve/EUR/6/10Y,0.000200,,0.0,EUR,9,-6.00,#N/A
A,false,EquitySpot/SP5/0/spot,40.0,DiscountCurve/EUR/6/10Y,0.000200,EUR,9,0.00,0.50
B,false,FXSpot/USDEUR/0/spot,0.018,,0.0,EUR,9,20.00,0.00
B,false,FXVolatility/USDEUR/3/5Y/ATM,0.000000,,0.0,EUR,9,7.00,0.00
B,false,Theta,0.0,,0.0,EUR,9,1.00,0.00
"""


def test_ore_sensitivities_price_as_bumps_of_their_own_size(market, empty, write):
    path = write("sensitivity.csv", SENSITIVITIES)
    assert field(market.import_portfolio, path, "p", define=True) == ("params", "bump")
    options = {"names": {"EquitySpot/SP5": "SPX"}}
    report = market.import_portfolio(path, "p", define=True, params={"bump": "2%"}, options=options)
    assert "FXVolatility/USDEUR/5Y/bumps" in [one.id for one in report.proposed]
    assert list(report.left_out) == ["Theta"]
    n1, n2 = -20 / 2, 100 / 2
    expected = 100 * n1 + 8 * n1**2 / 2 - 6 * n2 + 0.5 * n1 * n2
    assert pnl(empty, "p", {"SPX": "-20%", "DiscountCurve/EUR/10Y": "+100bp"}) == pytest.approx(expected)
    assert pnl(empty, "p", {"EURUSD": "+3%"}) == pytest.approx(20 * 100 * (1 / 1.03 - 1) / 2, rel=1e-3)


def test_a_forward_delta_reprices_its_own_bump_and_the_config_gives_the_sizes(market, empty, write):
    item = "<{0}s><{0} {1}><ShiftType>{2}</ShiftType><ShiftSize>{3}</ShiftSize></{0}></{0}s>".format
    items = [
        item("EquitySpot", 'equity="SP5"', "Relative", 0.02),
        item("FxSpot", 'ccypair="USDEUR"', "Relative", 0.02),
        item("FxVolatility", 'ccypair="USDEUR"', "Absolute", 0.005),
    ]
    write("sensitivity.xml", f"<SensitivityAnalysis>{''.join(items)}</SensitivityAnalysis>")
    market.import_portfolio(
        write("sensitivity.csv", SENSITIVITIES), "p", define=True, params={"scheme": "forward"}
    )
    assert pnl(empty, "p", {"EquitySpot/SP5": "+2%", "FXVolatility/USDEUR/5Y": "+0.5pt"}) == pytest.approx(
        107
    )


def test_par_and_zero_risk_are_never_added(market, write):
    rows = "".join(
        f"A,{par},YieldCurve/X/0/1Y,0.0001,,0,EUR,9,{n},0\n" for n, par in ((1, "false"), (2, "true"))
    )
    path = write("s.csv", SENSITIVITIES.splitlines(True)[0] + rows)
    assert field(market.import_portfolio, path, "p", define=True) == ("params", "risk")
    market.import_portfolio(path, "p", define=True, params={"risk": "par"})
    assert market.portfolio("p")["delta"].tolist() == [2]


STRESS = """<StressTesting><StressTest id="a"/><StressTest id="b">
<DiscountCurves>
 <DiscountCurve ccy="USD"><ShiftType>Absolute</ShiftType>
  <Shifts>0.001,0.005</Shifts><ShiftTenors>1Y,5Y</ShiftTenors></DiscountCurve>
 <DiscountCurve ccy="EUR"><ShiftType>EqualTo</ShiftType>
  <Shifts>0.9</Shifts><ShiftTenors>1Y</ShiftTenors></DiscountCurve>
</DiscountCurves>
<FxSpots>
 <FxSpot ccypair="USDEUR"><ShiftType>Relative</ShiftType><ShiftSize>0.25</ShiftSize></FxSpot></FxSpots>
<EquitySpots>
 <EquitySpot equity="*"><ShiftType>Relative</ShiftType><ShiftSize>-0.07</ShiftSize></EquitySpot>
 <EquitySpot equity="XLE"><ShiftType>Relative</ShiftType><ShiftSize>-0.3</ShiftSize></EquitySpot>
</EquitySpots>
<SwaptionVolatilities><SwaptionVolatility ccy="EUR"><ShiftType>Absolute</ShiftType>
 <Shifts><Shift expiry="5Y" term="5Y">0.004</Shift><Shift>0.002</Shift></Shifts>
 <ShiftExpiries>1Y,5Y</ShiftExpiries><ShiftTerms>5Y</ShiftTerms></SwaptionVolatility></SwaptionVolatilities>
<InflationCurves><InflationCurve index="RPI"/></InflationCurves>
</StressTest></StressTesting>"""


def test_ore_stress_shifts_are_interpolated_inverted_or_listed(market, write):
    path = write("stress.xml", STRESS)
    assert field(market.import_scenario, path) == ("params", "test")
    done = market.import_scenario(path, params={"test": "b"})
    assert done.version.shocks.row() == {"T2": 20, "T10": 50, "EURUSD": -20, "XLE": -30, "SPX": -7}
    assert {"DiscountCurve/EUR", "InflationCurve/RPI", "SwaptionVolatility/EUR/5Y/5Y"} <= set(
        done.report.left_out
    )
    shocks = market.import_scenario(path, params={"test": "b"}, define=True).version.shocks.row()
    assert (shocks["SwaptionVolatility/EUR/1Y/5Y"], shocks["SwaptionVolatility/EUR/5Y/5Y"]) == (20, 40)


def test_a_stress_test_is_written_in_ores_terms_and_reads_back(market, empty):
    shocks = {"SPX": "-12%", "VIX": "+25pt", "T10": "-35bp", "IG": "+60bp", "EURUSD": "-5%"}
    scenario = {"id": "s", "name": "S", "generator": "hypothetical", "params": {"shocks": shocks}}
    empty.scenarios.save(scenario)
    params = {"keys": {"SPX": "EquitySpot/SP5"}, "indices": ["USD-SOFR", "EUR-ESTER"]}
    notes = " ".join(empty.scenarios.export("s", "out.xml", "ore", params=params).notes)
    root = ElementTree.parse("out.xml")
    assert root.findtext(".//EquitySpot[@equity='SP5']/ShiftSize") == "-0.12"
    assert root.findtext(".//SurvivalProbability/Shifts") == "0.01"
    # Without the zero beside it, ORE would move the whole curve.
    for curve in ("DiscountCurve[@ccy='USD']", "IndexCurve[@index='USD-SOFR']"):
        assert [root.findtext(f".//{curve}/{tag}") for tag in ("Shifts", "ShiftTenors")] == [
            "0,-0.0035",
            "2Y,10Y",
        ]
    assert "keys.ID=KEY): VIX." in notes
    back = market.import_scenario("out.xml", options={"names": {"EquitySpot/SP5": "SPX"}}, dry_run=True)
    assert back.version.shocks.row() == {"T2": 0, "T10": -35, "EURUSD": -5, "SPX": -12, "IG": 60}


def test_names_that_ore_would_skip_are_listed(market, empty, write):
    shocks = {"SPX": "-1%", "XLE": "-2%", "JPYUSD": "+1%"}
    empty.scenarios.save({"id": "s", "name": "S", "generator": "hypothetical", "params": {"shocks": shocks}})
    names = "<BaseCurrency>EUR</BaseCurrency><Equities><Names><Name>SPX</Name></Names></Equities>"
    path = write("simulation.xml", f"<Simulation><Market>{names}</Market></Simulation>")
    notes = empty.scenarios.export("s", "out.xml", params={"market": str(path)}).notes
    assert sorted(note.rpartition(": ")[2] for note in notes) == ["JPYUSD.", "XLE."]
    assert [one.get("equity") for one in ElementTree.parse("out.xml").iter("EquitySpot")] == ["SPX"]


TIERED = """{
  "scenario_id": "SCN-1", "name": "Hard landing", "status": "approved", "effective_date": "15 Jan 2024",
  "narrative": {"description": "Growth stalls.", "duration": "3-month horizon"},
  "severity": {"level": "severe", "probability": "1-in-25 year"},
  "tier_3_shocks": [
    {"factor": "SPX", "shock": -0.07, "unit": "pct"},
    {"factor": "T2", "shock": -0.0035, "unit": "bp"},
    {"factor": "IG", "shock": 100, "unit": "bp"},
    // more to come
  ],
  "propagation_config": {"rates_method": "beta", "equity_method": "beta_to_sector"},
  "overrides": [{"driver": "SOV", "override_shock": 150, "rationale": "At the centre"}]
}"""
TIERED_DRIVERS = """[
  {"driver_id": "SWAP", "asset_class": "rates", "tenor": "5Y", "data_source": "vendor",
   "factor_mappings": [{"factor": "T2", "beta": 1.02, "method": "regression"},
                       {"factor": "IG", "beta": 0.1}]},
  {"driver_id": "SOV", "asset_class": "credit", "factor_mappings": [{"factor": "IG", "beta": 2}]}
]"""


def test_the_tiered_layouts_arrive_as_drivers_and_a_draft(market, write):
    market.import_drivers(write("drivers.json", TIERED_DRIVERS))
    path = write("scenario.json", TIERED)
    assert field(market.import_scenario, path) == ("params", "small_bp")
    done = market.import_scenario(path, params={"small_bp": "decimal"})
    assert done.version.shocks.row() == pytest.approx(
        {"SPX": -7, "T2": -35, "IG": 100, "SWAP": -25.7, "SOV": 150}
    )
    assert (done.version.status, done.version.scenario.horizon) == ("draft", "3M")
    assert set(done.report.left_out) == {"status", "propagation_config.equity_method"}
    for unit, shock in (("bp.", -35), ("BPS", -35)):
        again = write("scenario.json", TIERED.replace('-0.0035, "unit": "bp"', f'-0.0035, "unit": "{unit}"'))
        assert (
            market.import_scenario(again, params={"small_bp": "decimal"}).version.shocks.row()["T2"] == shock
        )


def test_a_tiered_driver_on_factors_of_two_units_must_be_given_its_own(market, write):
    path = write("drivers.json", TIERED_DRIVERS.replace('"T2"', '"SPX"'))
    assert field(market.import_drivers, path) == ("params", "units")
    report = market.import_drivers(path, params={"units": {"rates": "bp"}})
    assert pd.DataFrame(report.preview)["unit"].tolist() == ["bp"] * 3
