import io

import numpy as np
import pandas as pd
import pytest

from shockbook.errors import BadInput
from shockbook.extension.context import Context
from shockbook.market import Market
from shockbook.model import parse
from shockbook_plugins.generators.hypothetical import HYPOTHETICAL
from tests.support import levels, scenario

FACTORS = """\
id,asset_class,unit,quoted,role,currency,tenor,moneyness
R3M,rates,bp,percent,safe_rate,USD,3M,
R2,rates,bp,percent,safe_rate,USD,2Y,
R4,rates,bp,percent,safe_rate,USD,4Y,
R6,rates,bp,percent,safe_rate,USD,6Y,
R10,rates,bp,percent,safe_rate,USD,10Y,
R30,rates,bp,percent,safe_rate,USD,30Y,
E10,rates,bp,percent,safe_rate,EUR,10Y,
HY,credit,bp,bp,hy_spread,USD,,
FUND,credit,%,,,USD,,
BRLUSD,fx,%,,em_fx,BRL,,
USDZAR,fx,%,,-em_fx,ZAR,,
CL1,commodity,%,,oil,USD,1M,
CL13,commodity,%,,oil,USD,13M,
V1_80,volatility,pt,,equity_vol,USD,1M,80%
V1_ATM,volatility,pt,,equity_vol,USD,1M,atm
V1_110,volatility,pt,,equity_vol,USD,1M,110
V4_90,volatility,pt,,equity_vol,USD,4M,90
"""
MARKET = Market.of(pd.read_csv(io.StringIO(FACTORS), dtype=str))
USD_RATES = {"asset_class": "rates", "currency": "USD"}
WEEKLY = {"estimator": "sample", "window": 100, "step": 5}


def run(*rules, **params):
    parsed = parse(HYPOTHETICAL.params, {"rules": rules, **params})
    assert parse(HYPOTHETICAL.params, parsed.model_dump(mode="json")) == parsed
    context = Context(MARKET)
    return dict(HYPOTHETICAL.run(parsed, context).shocks.row()), context.notes


def weekly_sd(id, days):
    closes = levels()[id].to_numpy()[::-1][:501:5][::-1]
    moves = 100 * (closes[1:] / closes[:-1] - 1) if id == "EQ" else 100 * np.diff(closes)
    return np.sqrt((moves**2).mean() * days / 5)


def test_a_rule_shocks_every_factor_that_it_selects_and_no_other():
    shocks, _ = run({"select": USD_RATES, "shock": "+50bp"})
    assert shocks == dict.fromkeys(["R3M", "R2", "R4", "R6", "R10", "R30"], 50)


def test_a_factor_quoted_the_other_way_round_gets_the_inverse_shock():
    shocks, notes = run({"select": {"role": "em_fx"}, "shock": "-20%"})
    assert shocks == pytest.approx({"BRLUSD": -20, "USDZAR": 25})
    assert "USDZAR" in notes[0]
    assert run({"select": {"asset_class": "fx"}, "shock": "-20%"})[0] == {"BRLUSD": -20, "USDZAR": -20}


ENDS = {"short": "2Y", "long": "10Y", "size": "40bp"}


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ({"shape": "parallel", "size": "-25bp"}, [-25] * 6),
        ({"shape": "steepener", **ENDS}, [0, 0, 10, 20, 40, 40]),
        ({"shape": "steepener", "moves": "short", **ENDS}, [-40, -40, -30, -20, 0, 0]),
        ({"shape": "flattener", **ENDS}, [40, 40, 30, 20, 0, 0]),
        ({"shape": "flattener", "moves": "long", "level": "+5bp", **ENDS}, [5, 5, -5, -15, -35, -35]),
        ({"shape": "twist", **ENDS}, [-20, -20, -10, 0, 20, 20]),
        ({"shape": "twist", "pivot": "4Y", **ENDS, "size": "-60bp"}, [30, 30, 0, -10, -30, -30]),
        ({"shape": "butterfly", **ENDS}, [0, 0, 20, 40, 0, 0]),
        ({"points": {"10Y": "-45bp", "2Y": "-85bp"}}, [-85, -85, -75, -65, -45, -45]),
    ],
)
def test_curves_are_straight_in_tenor_and_flat_beyond_their_ends(curve, expected):
    assert list(run({"select": USD_RATES, "curve": curve})[0].values()) == pytest.approx(expected)


def test_a_commodity_curve_takes_its_ends_from_the_selected_tenors():
    shocks, _ = run(
        {"select": {"role": "oil"}, "curve": {"shape": "flattener", "size": "30%", "level": "5%"}}
    )
    assert shocks == pytest.approx({"CL1": 35, "CL13": 5})


@pytest.mark.parametrize(
    ("surface", "expected"),
    [
        ({"level": "+10pt", "skew": "+2pt"}, [14, 10, 8, 12]),
        ({"term": "+6pt", "long": "7M"}, [6, 6, 6, 3]),
        ({"level": "+10pt", "skew": "+2pt", "decay": 0.5}, [14, 10, 8, 6]),
    ],
)
def test_a_surface_adds_level_skew_and_term(surface, expected):
    shocks, _ = run({"select": {"role": "equity_vol"}, "surface": surface})
    assert list(shocks.values()) == pytest.approx(expected)


def test_an_overlap_is_settled_only_as_the_author_says():
    rules = [{"select": USD_RATES, "shock": "+50bp"}, {"select": {"tenor": "10Y"}, "shock": "+5bp"}]
    with pytest.raises(BadInput, match="R10 already has a shock from rule 1") as raised:
        run(*rules)
    assert list(raised.value.fields) == [("rules", "1")]
    with pytest.raises(BadInput, match="R2 already has a shock"):
        run(rules[0], shocks={"R2": "+1bp"})
    own = {"R2": {"shock": "+1bp", "overlap": "replace"}}
    shocks, notes = run(rules[0], {**rules[1], "overlap": "add"}, shocks=own)
    assert [shocks[id] for id in ("R2", "R4", "R10", "E10")] == [1, 50, 55, 5]
    assert notes == ["R10: rule 2 adds to rule 1.", "R2: its own shock replaces rule 1."]


def test_only_an_optional_rule_may_match_nothing():
    gold = {"select": {"role": "gold"}, "shock": "+8%"}
    with pytest.raises(BadInput, match="No factor has the role gold"):
        run(gold, shocks={"HY": "+1bp"})
    shocks, notes = run({**gold, "optional": True}, shocks={"HY": "+1bp"})
    assert shocks == {"HY": 1}
    assert notes == ["The optional rule 1 is skipped: no factor matches {role: gold}."]
    with pytest.raises(BadInput, match="No rule matches any factor"):
        run({**gold, "optional": True})


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"select": {"asset_class": "credit"}, "shock": "+50bp"}, "FUND does not move in bp"),
        ({"select": {"role": "em_fx"}, "shock": "-100%"}, "USDZAR.*no inverse"),
        ({"select": ["HY", "R2"], "curve": {"shape": "twist", "size": "5bp"}}, "HY has none"),
        ({"select": "R2", "curve": {"shape": "twist", "size": "5bp"}}, "Select more tenors"),
        ({"select": "R*", "curve": {"shape": "twist", "pivot": "20Y", **ENDS}}, "between the ends"),
        ({"select": "R*", "curve": {"shape": "steepener", "size": "-5bp"}}, "above zero"),
        ({"select": "R*", "curve": {"shape": "parallel", **ENDS}}, "no use for short, long"),
        ({"select": "R*", "curve": {"points": {"1Y": "1bp", "12M": "2bp"}}}, "same tenor"),
        ({"select": "R*", "curve": {"points": {"1Y": "1bp", "2Y": "2%"}}}, "one unit"),
        ({"select": "V*", "surface": {"skew": "1pt", "atm": 1, "wing": 0.9}}, "nowhere near"),
        ({"select": "R*", "surface": {"skew": "1bp"}}, "R3M.* has no number"),
        ({"select": "R*"}, "exactly one"),
    ],
)
def test_a_rule_that_cannot_be_met_says_why(rule, message):
    with pytest.raises(BadInput, match=message):
        run(rule)


def test_standard_deviations_are_of_the_horizon_and_are_recorded(ws):
    given = scenario(shocks={"EQ": "-2sd", "R2": "+3sd", "HY": "+10bp"}, covariance=WEEKLY)
    version = ws.scenarios.save(given)
    expected = {"EQ": -2 * weekly_sd("EQ", 21), "R2": 3 * weekly_sd("R2", 21), "HY": 10}
    assert version.shocks.row() == pytest.approx(expected)
    assert version.calibrations["standard_deviations"]["factors"][0]["sd"] == pytest.approx(
        -expected["EQ"] / 2
    )
    assert ws.audit.replay().ok


def test_a_covariance_given_twice_is_refused(ws):
    with pytest.raises(BadInput, match="Keep one"):
        ws.scenarios.preview(
            scenario(params={"shocks": {"EQ": "-2sd"}, "covariance": WEEKLY}, covariance=WEEKLY)
        )


def test_an_unknown_estimator_is_refused_even_where_no_shock_needs_it(ws):
    with pytest.raises(BadInput, match="Did you mean ewma"):
        ws.scenarios.preview(scenario(covariance="ewmaa"))


SLOW_BURN = [(50, -5), (100, -8), (180, -15), (200, -18), (150, -12), (100, -8)]


def test_the_slow_burn_path_keeps_each_month_and_stands_on_its_peak(ws):
    path = [
        {"time": f"{month}M", "peak": month == 4, "shocks": {"HY": f"{spread}bp", "EQ": f"{equity}%"}}
        for month, (spread, equity) in enumerate(SLOW_BURN, 1)
    ]
    version = ws.scenarios.save(scenario(horizon="6M", params={"path": path}))
    assert version.shocks.values.tolist() == [list(step) for step in SLOW_BURN]
    assert [step.days for step in version.shocks.steps] == [21, 42, 63, 84, 105, 126]
    assert [row["value"] for row in version.to_json()["shocks"]] == [200, -18]
    assert ws.pnl.run("sell-off", "main").total == pytest.approx(-0.05 * 200 - 2 * 18 + 0.02 * 18**2)
    assert ws.audit.replay().ok


def test_a_standard_deviation_on_a_path_is_of_its_own_step(ws):
    path = [{"time": f"2025 Q{q}", "days": 63 * q, "shocks": {"EQ": "-1sd"}} for q in (1, 4)]
    version = ws.scenarios.preview(scenario(params={"path": path, "covariance": WEEKLY}))
    assert version.shocks["EQ"] == pytest.approx([-weekly_sd("EQ", 63), -weekly_sd("EQ", 252)])


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"time": "2M", "shocks": {"R2": "1bp", "HY": "1bp"}}, "1M has no shock for R2"),
        ({"time": "1W"}, "must come after"),
        ({"time": "1M", "days": 40}, "same time"),
        ({"time": "2025 Q4"}, "give its `days`"),
        ({"time": "2M", "peak": True}, "one step"),
    ],
)
def test_a_path_must_be_whole_and_in_order(second, message):
    first = {"time": "1M", "peak": True, "shocks": {"HY": "1bp"}}
    with pytest.raises(BadInput, match=message):
        run(path=[first, {"shocks": {"HY": "2bp"}, **second}])


def test_a_ladder_moves_one_factor_over_a_fixed_backdrop(ws):
    ladder = {"factor": "EQ", "low": "-0.3%", "high": "+0.1%", "step": "0.1%"}
    version = ws.scenarios.preview(scenario(params={"ladder": ladder, "shocks": {"HY": "+5bp"}}))
    assert [step.time for step in version.shocks.steps] == ["-0.3%", "-0.2%", "-0.1%", "+0%", "+0.1%"]
    assert version.shocks.values.tolist() == [[size, 5] for size in (-0.3, -0.2, -0.1, 0, 0.1)]
    assert version.peak == 0
    with pytest.raises(BadInput, match="do not land on"):
        ws.scenarios.preview(scenario(params={"ladder": {**ladder, "step": "0.3%"}}))
