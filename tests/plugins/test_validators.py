import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shockbook.errors import Refused
from shockbook.extension.context import Context
from shockbook.extension.registry import Registry
from shockbook.market import Market
from shockbook.market.levels import LevelLimits
from shockbook.model import parse
from shockbook.scenarios.checks import findings_of
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.pipeline import build
from shockbook_plugins.validators.consistency import Consistency
from shockbook_plugins.validators.severity import SeverityBands
from tests.support import SHARED, scenario

FACTORS = pd.read_csv(
    io.StringIO("""\
id,asset_class,unit,quoted,role,currency,tenor,level
EQ,equity,%,,equity,USD,,100
VIX,volatility,pt,,equity_vol,USD,,20
SKEW,volatility,pt,,equity_skew,USD,,1
R2,rates,bp,percent,safe_rate,USD,2Y,1
R5,rates,bp,percent,safe_rate,USD,5Y,1
R10,rates,bp,percent,safe_rate,USD,10Y,1
E2,rates,bp,percent,safe_rate,EUR,2Y,-2
IG,credit,bp,percent,ig_spread,USD,,0.29
HY,credit,bp,bp,hy_spread,USD,,400
SENIOR,credit,bp,bp,senior_spread,EUR,,
SUB,credit,bp,bp,sub_spread,EUR,,
BASIS,credit,bp,bp,credit_basis,USD,,5
DXY,fx,%,,usd,USD,,100
EURUSD,fx,%,,major_fx,EUR,,1.1
EURFWD,fx,pt,,fx_forward,EUR,1Y,10
USDJPY,fx,%,,-haven_fx,JPY,,110
OIL,commodity,%,,oil,USD,,-37
COPPER,commodity,pt,,industrial_metal,USD,,6000
ODD,other,pt,,equty,USD,,1
""")
)
UNITS = FACTORS.set_index("id")["unit"]
REGISTRY = Registry()


def found(validator, shocks=None, firm=(), drivers=None, factors=FACTORS, **changes):
    """The findings of some validators, as `level: rule: message`."""
    history = pd.DataFrame([FACTORS["level"].tolist()], pd.to_datetime(["2020-04-20"]), FACTORS["id"])
    market = Market.of(factors.drop(columns="level"), history, drivers, settings=firm)
    written = {id: f"{value}{UNITS[id]}" for id, value in (shocks or {}).items()}
    version = build(
        parse(Scenario, scenario(shocks=written, **changes)), Context(market, REGISTRY, horizon="1M")
    )
    findings = findings_of(version, Context(market, REGISTRY, horizon="1M"), validator.split())
    return [f"{one.level}: {one.rule}: {one.message}" for one in findings]


def assert_finds(findings, *expected):
    assert len(findings) == len(expected), findings
    assert all(part in finding for part, finding in zip(expected, findings, strict=True)), findings


RISK_OFF = {"EQ": -15, "VIX": 25, "R10": -45, "HY": 180, "DXY": 4, "USDJPY": -8, "OIL": -20}


def test_the_textbook_signs_pass_both_ways_round():
    assert found("signs", RISK_OFF) == found("signs", {id: -size for id, size in RISK_OFF.items()}) == []


@pytest.mark.parametrize("id", list(RISK_OFF)[1:])
def test_each_contrary_sign_is_a_warning_that_names_its_factor(id):
    (finding,) = found("signs", {**RISK_OFF, id: -RISK_OFF[id]})
    assert finding.startswith("warning") and f"Against that: {id} " in finding


def test_signs_follow_the_declared_regime_and_the_firms_settings():
    stagflation = {"EQ": -15, "R10": 80, "OIL": 40}
    assert_finds(found("signs", stagflation), "oil usually goes down", "safe_rate usually goes down")
    assert found("signs", stagflation, regime="inflation") == []
    assert len(found("signs", stagflation, regime="Risk-off")) == 2
    assert_finds(found("signs", stagflation, regime="inflaton"), "Did you mean inflation")
    firm = [Consistency(regimes={"risk_off": {"equity": "down", "safe_rate": "up"}})]
    assert found("signs", stagflation, firm) == []


def test_a_negligible_move_has_no_sign_and_an_unknown_role_is_pointed_out():
    assert_finds(found("signs", {"EQ": -15, "R10": 2, "ODD": 1}), "the role equty. Did you mean equity")


@pytest.mark.parametrize(
    ("shocks", "changes", "expected"),
    [
        ({"EQ": -10, "VIX": 16, "SKEW": 2, "IG": 10, "HY": 180}, {}, []),
        ({"EQ": -10, "VIX": 50, "SKEW": 2}, {}, ["which is +16pt for their -10%"]),
        ({"EQ": -10, "VIX": 16}, {}, ["skew steepens, yet nothing moves SKEW"]),
        ({"IG": 50, "HY": 40}, {}, ["widens more than investment grade"]),
        ({"IG": 29, "HY": 100}, {}, ["from 13.79 to 8.62"]),
        ({"SENIOR": 60, "SUB": 50}, {}, ["more than senior"]),
        ({"HY": 200}, {"severity": "severe"}, ["nothing moves BASIS"]),
        (
            {"R2": -85, "R5": -60, "R10": -45, "EURFWD": -9},
            {"themes": {"rates": "Bull flattener"}},
            ["curve steepens"],
        ),
        ({"R2": 1, "R10": 40}, {"themes": {"rates": "Bear steepener"}}, ["no shock for R5"]),
        ({"DXY": 4, "EURUSD": 3}, {}, ["cannot both gain"]),
        ({"R2": 50, "E2": 10}, {}, ["USD less EUR rates: EURFWD (+40bp)"]),
        ({"R2": 50, "E2": 10, "EURFWD": 44}, {}, []),
        ({"OIL": 40, "COPPER": -300}, {}, ["part ways"]),
        ({"OIL": 40, "COPPER": -300}, {"regime": "supply_shock"}, []),
        ({"OIL": -40}, {"regime": "supply_shock"}, ["none rises"]),
    ],
)
def test_the_asset_class_rules_warn(shocks, changes, expected):
    findings = found("asset_classes", shocks, **changes)
    assert_finds(findings, *expected)
    assert all(finding.startswith("warning") for finding in findings)


@pytest.mark.parametrize(
    ("shocks", "labels"),
    [
        ({"EQ": -7.9}, "mild"),
        ({"EQ": -8}, "moderate"),
        ({"EQ": -13}, "moderate severe"),
        ({"EQ": -22, "HY": 100}, "severe"),
        ({"EQ": 30}, "extreme"),
        ({"R2": 150, "R10": -50}, "moderate"),
        ({"R10": 100}, "severe extreme"),
        ({"VIX": 25}, "severe"),
        ({"HY": 400}, "extreme"),
        ({"USDJPY": 8.5}, "moderate severe"),
    ],
)
def test_only_the_labels_of_appendix_c_pass(shocks, labels):
    every = ("mild", "moderate", "severe", "extreme")
    assert [label for label in every if not found("severity", shocks, severity=label)] == labels.split()


def test_a_percentile_is_held_against_the_label_too(ws):
    for label, warned in (("moderate", True), ("severe", False)):
        given = scenario(shocks={"EQ": "-1%"}, severity=label, sizing={"percentile": 99.5})
        messages = [one.message for one in ws.scenarios.check(ws.scenarios.preview(given)).findings]
        assert any("set to percentile 99.5" in message for message in messages) == warned


def test_severity_owns_up_to_what_it_cannot_place():
    assert_finds(found("severity", {"EQ": -60}, severity="extreme"), "Beyond even the extreme band")
    assert_finds(found("severity", {"OIL": -60}), "info: severity: It shocks no market")
    assert_finds(found("severity", {"EQ": -7}, sizing={"severity": "extreme"}), "but sized to extreme")


@pytest.mark.parametrize(
    ("shocks", "expected"),
    [
        ({"EQ": -99.9, "VIX": -19.9, "IG": -28.9, "R2": -200, "BASIS": -50, "SKEW": -3, "EURFWD": -30}, []),
        ({"EQ": -100}, ["error: levels: A fall of 100% or more leaves a price at or under zero: EQ -100%"]),
        ({"VIX": -20}, ["error: levels: Shocks reach the volatility floor of 0pt: VIX -20pt from 20pt"]),
        ({"IG": -29}, ["error: levels: Shocks reach the credit spread floor"]),
        ({"COPPER": -6001}, ["error: levels: Shocks reach the price floor"]),
        (
            {"R2": -300, "E2": -1},
            ["warning: levels: Shocks reach the rate floor", "warning: levels: Already past"],
        ),
        ({"OIL": -10}, ["warning: levels: OIL starts at or under zero"]),
        ({"SUB": -10, "SENIOR": 10}, ["info: levels: With no starting level, SUB cannot"]),
    ],
)
def test_impossible_levels_are_errors_and_unusual_ones_are_not(shocks, expected):
    assert_finds(found("levels", shocks), *expected)


def test_drivers_and_every_step_of_a_path_are_held_to_their_limits():
    columns = ["id", "asset_class", "unit", "quoted", "method", "factor", "beta", "level"]
    rows = [
        ["BANK", "equity", "%", "", "beta", "EQ", 1.5, None],
        ["AAA", "credit", "bp", "percent", "beta", "HY", 0.5, 0.4],
    ]
    path = [
        {"time": "1W", "shocks": {"EQ": "-70%", "HY": "-80bp"}},
        {"time": "1M", "shocks": {"EQ": "-10%", "HY": "0bp"}},
    ]
    findings = found("levels", drivers=pd.DataFrame(rows, columns=columns), params={"path": path})
    assert_finds(findings, "BANK -105% at 1W", "AAA -40bp from 40bp at 1W")


def test_an_impossible_level_blocks_submission_and_an_odd_sign_does_not(ws):
    ws.scenarios.save(scenario(shocks={"EQ": "-80%"}, sizing={"multiple": 1.5}))
    with pytest.raises(Refused, match="EQ -120%"):
        ws.scenarios.submit("sell-off")
    ws.scenarios.save(scenario(shocks={"EQ": "-10%", "HY": "-50bp"}))
    assert "signs" in [finding.rule for finding in ws.scenarios.check("sell-off").findings]
    assert ws.scenarios.submit("sell-off").status == "technical_review"
    assert ws.audit.replay().ok


def test_a_well_made_scenario_has_no_finding_and_each_lapse_has_its_own(ws):
    keys = ("description", "trigger", "transmission", "scope", "objective", "sources", "analog")
    narrative = dict.fromkeys(keys, "Told.")
    sound = {"EQ": "-10%", "VOL": "+12pt", "R2": "-20bp", "R10": "-25bp", "HY": "+60bp"}
    whole = {"shocks": sound, "narrative": narrative, "themes": {"rates": "Lower"}, "portfolios": ["main"]}

    def warned(**changes):
        version = ws.scenarios.preview(scenario(**{**whole, "next_review": "2030-01-01", **changes}))
        rules = ("likelihood", "precision", "relevance", "catalyst", "documentation")
        return [one.rule for one in ws.scenarios.check(version).findings if one.rule in rules]

    assert warned(horizon="1Y", measured_on=["HY", "VOL"]) == []
    assert (
        warned(measured_on=["EQ"], horizon="1Y")
        == warned(measured_on=["EQ"], horizon="1d", sizing={"multiple": 2})
        == ["likelihood"]
    )
    whole["measured_on"] = ["EQ"]
    assert warned(group={"event": "vote", "outcome": "tail", "probability": "90%"}) == ["likelihood"]
    assert warned(narrative={**narrative, "transmission": ""}) == ["precision"]
    assert warned(shocks={"OIL": "-20%"}, measured_on=[]) == ["relevance"]
    assert warned(narrative={**narrative, "trigger": " "}) == ["catalyst"]
    assert warned(narrative={**narrative, "sources": ""}) == ["documentation"] * 2


@pytest.mark.parametrize("model", [Consistency, LevelLimits, SeverityBands])
def test_the_default_settings_survive_the_log(model):
    assert parse(model, model().model_dump(mode="json")) == model()


@settings(max_examples=20)
@given(
    st.dictionaries(
        st.sampled_from(list(UNITS.index)), st.sampled_from([-150, -100, -20, 0, 1, 30]), min_size=1
    ),
    st.sets(st.sampled_from(["role", "currency", "tenor"]), max_size=1),
    st.sampled_from([None, "supply_shock", "risk_on"]),
)
def test_only_an_impossible_level_ever_blocks_whatever_the_factor_file_lacks(shocks, lacking, regime):
    names = "signs asset_classes severity levels documentation criteria"
    findings = found(names, shocks, factors=FACTORS.drop(columns=list(lacking)), regime=regime)
    assert all(one.startswith("error: levels") for one in findings if one.startswith("error"))


@pytest.mark.realdata
def test_every_example_scenario_can_be_submitted(real):
    for path in sorted((SHARED / "examples").glob("*.yaml")):
        if "generator:" in path.read_text():
            assert real.scenarios.submit(real.scenarios.save(path).id).status == "technical_review"
    assert len(real.scenarios.list()) == 6
