"""Every built-in component passes the checks that `shockbook.testing` offers to plugins."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from shockbook import Registry
from shockbook.market import Market
from shockbook.market.portfolio import ExternalPnl, fingerprint
from shockbook.testing import check, sample_market
from tests.plugins import test_formats as formats
from tests.plugins.holdings import test_nport as nport

BUILT_INS = [one for plugin, one in Registry(disable=()).offers() if plugin.startswith("shockbook-")]
ANCHORS = {"SPX": "-10%", "HY_OAS": "+100bp"}

# A component that is not named here or in ARRANGEMENTS is checked with its defaults.
PARAMS = {
    "generator analog": {"anchors": ANCHORS},
    "generator conditional": {"anchors": ANCHORS},
    "generator historical": {"start": "2008-09-12", "end": "2008-10-15"},
    "generator hybrid": {"anchors": ANCHORS},
    "generator hypothetical": {"shocks": {**ANCHORS, "UST_2Y": "-2sd"}},
    "generator nagpal": {"portfolio": "main", "years": 5},
    "generator pca": {"factors": {"asset_class": "rates"}, "components": {1: "+2sd"}},
    "generator reverse": {"portfolio": "main", "loss": 30},
    "estimator latent_driver": {"loadings": {"SPX": 0.8, "HY_OAS": -0.6}},
    "estimator matrix": {"factors": ["SPX", "HY_OAS"], "correlations": [[1, -0.5], [-0.5, 1]]},
    "estimator stressed_volatility": {"multiple": 2},
    "model jump_diffusion": {"window": "2Y"},
    "codependence student_t_copula": {"window": "2Y"},
    "preprocessor corporate_actions": {"actions": [{"factor": "SPX", "date": "2018-06-01", "split": 2}]},
    "reader ore_sensitivities": {"bump": "2%"},
    "reader ore_stress": {"test": "b"},
    "reader tiered_scenario": {"small_bp": "decimal", "percent_overrides": "percent"},
    "transformation volatility_surface": {"terms": ["short", "long"]},
}


def file(name, text):
    Path(name).write_text(text)
    return {"file": name}


def fed():
    file("1A.csv", formats.FED + "Actual,2020 Q4,2,4.3,5.4,1000\n")
    return file("3A.csv", formats.FED + "Adverse,2021 Q1,-8,1.0,6,600\n")


def boe():
    book = openpyxl.Workbook()
    book.active.title = "Traded Risk Shocks"
    book.active.append(["Asset Class", "Region", "Risk Factor", "Liquidity Horizons"])
    book.active.append([None, None, None, "1 d", "2wks"])
    book.active.append(["Equities", "US", "S&P 500", -0.1, -0.29])
    book.active.append(["(percentage change)"])
    book.save("boe.xlsx")
    return {"file": "boe.xlsx", "scenario": {"horizon": "10d"}}


def drivers(method, *ids):
    table = sample_market().drivers
    return {"market": sample_market(table[table["id"].isin(ids)].assign(method=method))}


def quotes():
    market = sample_market()
    dates, spot = market.history.series("EURUSD")
    levels = pd.DataFrame({"FX": spot, "FX_BID": spot * 0.99, "FX_ASK": spot * 1.02}, dates)
    factors = pd.DataFrame({"id": list(levels), "asset_class": "fx", "unit": "%"})
    return {"market": Market.of(factors, levels), "definition": {"select": "FX"}}


def external():
    """It holds the P&L of one set of shocks, and can price no other."""
    market = sample_market()
    shocks = market.shocks(["WTI"], [-10.0], "test")
    table = pd.DataFrame({"position": ["puts", "bond"], "time": "", "pnl": [-1.0, 2.0]})
    market._source.external_pnl = lambda *_: ExternalPnl(table, fingerprint(shocks), False, "a file")
    return {"market": market, "shocks": shocks, "portfolio": "positions", "skip": ["units"]}


def historical():
    return {"definition": {"codependence": "historical", "draws": 256}}


ARRANGEMENTS = {
    "engine external": external,
    "propagator compound": lambda: drivers("compound", "BANKS"),
    "propagator curve": lambda: drivers("curve", "UST_7Y"),
    "propagator matrix": lambda: drivers("matrix", "AUTO_CDS", "OIL_CDS"),
    "propagator rating_beta": lambda: drivers("rating_beta", "AUTO_CDS", "OIL_CDS"),
    "propagator ratio": lambda: drivers("ratio", "AUTO_CDS", "OIL_CDS"),
    "propagator basis": lambda: drivers("basis", "AUTO_CDS", "UST_7Y"),
    "propagator sector_beta": lambda: drivers("sector_beta", "BANKS"),
    "preprocessor corporate_actions": lambda: {"definition": {"select": "SPX"}},
    "preprocessor mid": quotes,
    "model historical_value": historical,
    "reader boe": boe,
    "reader fed": fed,
    "reader fed_historic": lambda: fed() | {"file": "1A.csv"},
    "reader holdings": lambda: file("fund.csv", formats.HOLDINGS),
    "reader nport": lambda: file("filing.xml", nport.filing(nport.BOND, nport.FIGURES)),
    "reader ore_sensitivities": lambda: file("sensitivity.csv", formats.SENSITIVITIES),
    "reader ore_stress": lambda: file("stress.xml", formats.STRESS),
    "reader tiered_drivers": lambda: file(
        "drivers.json", formats.TIERED_DRIVERS.replace("T2", "UST_2Y").replace("IG", "IG_OAS")
    ),
    "reader tiered_scenario": lambda: file(
        "scenario.json", formats.TIERED.replace("T2", "UST_2Y").replace("IG", "IG_OAS").replace("SOV", "WTI")
    ),
}


def label(component):
    return f"{component.kind} {component.name}"


@pytest.mark.parametrize("component", BUILT_INS, ids=label)
def test_a_built_in_keeps_its_contract(component):
    check(component, PARAMS.get(label(component)), **ARRANGEMENTS.get(label(component), dict)())


def test_no_case_is_for_a_component_that_has_gone():
    assert {*PARAMS, *ARRANGEMENTS} <= set(map(label, BUILT_INS))
