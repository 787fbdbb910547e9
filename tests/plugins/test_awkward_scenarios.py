"""Results that would mislead if nothing were said, and judged shocks that the other factors follow."""

import numpy as np
import pytest
from scipy import stats

from shockbook.errors import BadInput
from tests import support

DAILY = {"estimator": "sample", "window": 500}


def preview(ws, generator, params, **changes):
    return ws.scenarios.preview(support.scenario(generator=generator, params=params, **changes))


def test_a_window_with_no_close_in_it_is_refused(ws):
    with pytest.raises(BadInput, match="nothing moves"):
        preview(ws, "historical", {"start": "2015-08-21", "end": "2015-08-23"})


def test_a_window_before_the_history_is_told_where_that_starts(ws):
    with pytest.raises(BadInput, match="runs from 2012-01-02 to 2019-12-31"):
        preview(ws, "historical", {"start": "1998-08-03", "end": "1998-09-30"})


def test_nagpal_says_when_its_shifts_lose_far_less_than_the_fitted_loss(ws, write):
    ws.market.import_portfolio(write("p.csv", "position,factor,delta,gamma\nstraddle,EQ,0,-0.2\n"), "short")
    ws.market.import_portfolio(write("q.csv", "position,factor,delta\nstocks,EQ,1\n"), "long")
    for name, far in (("short", True), ("long", False)):
        version = preview(ws, "nagpal", {"portfolio": name, "resamples": 0})
        assert any("far from the fitted loss" in note for note in version.notes) == far


@pytest.mark.parametrize(
    ("years", "label", "warns"), [(10, "moderate", 0), (50, "moderate", 1), (25, "extreme", 1)]
)
def test_a_return_period_is_held_against_the_label(ws, years, label, warns):
    version = preview(ws, "nagpal", {"portfolio": "main", "years": years, "resamples": 0}, severity=label)
    assert sum("-year loss, but" in one.message for one in ws.scenarios.check(version).findings) == warns


@pytest.mark.parametrize(("target", "noted"), [("EQ", True), ("OIL", False)])
def test_overriding_an_anchor_says_that_implied_shocks_stay(ws, target, noted):
    overrides = [{"target": target, "shock": "-30%", "rationale": "Worse."}]
    version = preview(ws, "conditional", {"anchors": {"EQ": "-10%"}}, overrides=overrides)
    assert any("do not follow the override" in note for note in version.notes) == noted


def daily_changes():
    levels = support.levels()[-501:]
    changes = levels.diff() * [1, 1, 100, 100, 1, 1]
    changes[["EQ", "OIL"]] = 100 * levels[["EQ", "OIL"]].pct_change()
    return changes[1:]


def test_each_step_of_a_path_implies_the_other_factors_by_regression(ws):
    steps = {"1W": (-5, 50), "2W": (-18, 200), "1M": (-8, 100)}
    path = [{"time": time, "shocks": {"EQ": f"{a}%", "HY": f"{b}bp"}} for time, (a, b) in steps.items()]
    params = {"path": path, "imply": ["OIL", "R10"], "covariance": DAILY}
    version = ws.scenarios.save(support.scenario(params=params))
    changes = daily_changes()
    for id in ("OIL", "R10"):
        betas = np.linalg.lstsq(changes[["EQ", "HY"]], changes[id])[0]
        assert version.shocks[id] == pytest.approx(np.array(list(steps.values())) @ betas)
    assert version.anchors == ("EQ", "HY") and set(version.unshocked) == {"VOL", "R2"}
    assert ws.audit.replay().ok


def test_a_correlated_ladder_prices_each_rung_as_a_conditional_scenario(ws, cli):
    rungs = ("--rung", "-20%", "--rung", "+5%")
    ladder = cli("ladder", "EQ", "--portfolio", "main", *rungs, "--correlated", "--json").json
    for rung in ladder["rungs"]:
        version = preview(ws, "conditional", {"anchors": {"EQ": rung["label"]}})
        assert rung["pnl"] == pytest.approx(ws.pnl.preview(version, "main").total)
    assert len(ladder["rungs"]) == 2


def test_one_anchors_normal_exceedance_is_both_tails_of_its_z(ws):
    version = preview(ws, "conditional", {"anchors": {"EQ": "-2sd"}})
    assert ws.analysis.plausibility(version).normal_exceedance == pytest.approx(2 * stats.norm.sf(2))


def test_pnl_says_when_the_version_in_force_is_not_yet_effective(ws, cli):
    ws.scenarios.save(support.scenario(effective_date="2999-01-01"))
    support.approve(ws, "sell-off")
    ws.scenarios.save(support.scenario(shocks={"EQ": "-50%"}))
    result = cli("pnl", "sell-off", "--portfolio", "main", "--version", "approved", "--json").json
    assert "Version 1 is approved, but not effective until 2999-01-01." in result["notes"]
    for version in ("approved", 1):
        assert cli("matrix", "sell-off", "--version", version, "--json").json["scenarios"][0]["version"] == 1
    assert ws.audit.replay().ok


def test_an_implied_shock_in_deviations_is_the_anchors_times_their_correlation(ws):
    version = preview(ws, "conditional", {"anchors": {"EQ": "-2sd"}, "factors": "OIL", "covariance": DAILY})
    x, y = daily_changes()[["EQ", "OIL"]].to_numpy().T
    assert version.details["intervals"][0]["z"] == pytest.approx(-2 * x @ y / np.sqrt((x @ x) * (y @ y)))


def test_a_date_past_the_history_and_a_covariance_past_the_date_are_noted(ws):
    late = ws.scenarios.preview(support.scenario(as_of="2091-12-31"))
    assert "The history ends on 2019-12-31, so there are no starting levels for 2091-12-31." in late.notes
    params = {"anchors": {"EQ": "-5%"}, "covariance": {"as_of": "2019-12-31"}}
    ahead = preview(ws, "conditional", params, as_of="2018-12-31")
    assert "The covariance reads on to 2019-12-31, after the scenario's 2018-12-31." in ahead.notes


def test_a_monthly_anchor_is_told_that_it_is_not_daily(ws, write):
    ws.market.import_factors(write("f.csv", "id,asset_class,unit\nJOBS,macro,pt\n"))
    monthly = support.levels()["VOL"].rename("JOBS").resample("BME").last()
    ws.market.import_history(write("h.csv", monthly.to_csv()))
    with pytest.raises(BadInput, match="JOBS is not daily"):
        preview(ws, "conditional", {"anchors": {"JOBS": "+2pt"}})


def test_a_bootstrap_names_the_days_that_lose_it_a_factor_and_a_fix_that_works(ws, write):
    ws.market.import_history(write("h.csv", "date,OIL\n2019-06-12,-5\n"))
    block = {"name": "prices", "select": ["EQ", "OIL"], "model": "percentage_change"}
    definition = {"id": "days", "codependence": "historical", "draws": 20, "times": ["10d"]}
    lost = ws.sets.preview({**definition, "blocks": [block]})
    assert "from 2019-06-12 to 2019-06-13" in str(lost.to_json()["unshocked"])
    mended = {**block, "preprocess": ["negative_values", "interpolate"]}
    assert list(ws.sets.preview({**definition, "blocks": [mended]}).ids) == ["EQ", "OIL"]
