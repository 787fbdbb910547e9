import pytest

from tests.support import approve, levels, scenario


def test_a_crisis_that_a_user_adds_can_be_replayed_and_outlives_its_removal(ws, cli):
    dates = ("--start", "2014-09-18", "--end", "2014-10-15")
    assert cli("crisis", "add", "autumn", *dates, "--json").json["factors"] == 6
    assert "already 2014-09-18" in cli("crisis", "add", "autumn", *dates, status=2).err
    assert "role" in cli("crisis", "add", "other", *dates, "--as", "quinn", status=1).err
    assert "cannot be a name" in cli("crisis", "add", "a b", *dates, status=2).err
    assert {"autumn", "lehman"} < {row["name"] for row in cli("crisis", "list", "--json").json}
    closes = levels()["EQ"]
    version = ws.scenarios.save(scenario(generator="historical", params={"crisis": "autumn"}))
    assert version.shocks["EQ"] == pytest.approx(100 * (closes["2014-10-15"] / closes["2014-09-18"] - 1))
    for name in ("autumn", "lehman"):
        cli("crisis", "remove", name)
        assert "no crisis named" in cli("crisis", "show", name, status=2).err
    assert ws.audit.replay().ok


def test_a_ladder_gives_the_pnl_of_each_rung_and_records_nothing(ws, cli):
    before = ws.position
    ladder = ("ladder", "EQ", "--portfolio", "main")
    rungs = cli(*ladder, "--low", "-20%", "--high", "+20%", "--step", "10%", "--json").json["rungs"]
    assert [rung["pnl"] for rung in rungs] == pytest.approx(
        [2 * x + 0.02 * x * x for x in range(-20, 21, 10)]
    )
    assert "-4sd" in cli(*ladder).out
    assert "OIL does not move main" in cli("ladder", "OIL", "--portfolio", "main").out
    assert ws.position == before


def test_analogs_are_listed_nearest_first(ws, cli):
    nearest = cli("analogs", "EQ=-10%", "HY=+40bp", "--set", "count=3", "--json").json["nearest"]
    assert len(nearest) == 3 and nearest[0]["distance"] < nearest[2]["distance"]
    assert nearest[0]["start"] in cli("analogs", "EQ=-10%", "HY=+40bp").out
    assert "no named one" in cli("analogs", "EQ=-10%", "--set", "crisis=brexit", status=2).err
    assert "FACTOR=SHOCK" in cli("analogs", "EQ", status=2).err


def test_selectors_and_roles_can_be_looked_at(ws, cli):
    assert [
        row["id"] for row in cli("factors", "select", "role=safe_rate", "min_tenor=5Y", "--json").json
    ] == ["R10"]
    assert "2-year yield" in cli("factors", "select", "asset_class=rates").out
    assert {row["role"]: row["factors"] for row in cli("factors", "roles", "--json").json}["oil"] == ["OIL"]


def test_sizing_again_replaces_the_sizing_and_does_not_compound(ws, cli):
    ws.scenarios.save(scenario())
    assert not cli("scenario", "size", "sell-off", "multiple=3", "--dry-run", "--json").json["saved"]
    assert "Saved sell-off version 2" in cli("scenario", "size", "sell-off", "multiple=2").out
    cli("scenario", "size", "sell-off", "severity=extreme")
    version = ws.scenarios.get("sell-off")
    assert (version.number, version.scenario.severity, version.shocks["EQ"]) == (3, "extreme", -15)
    assert cli("scenario", "size", "sell-off", "--unsized", "--json").json["shocks"][0]["value"] == -10


@pytest.mark.parametrize("estimator", ["standard", "similarity"])
def test_check_reports_the_z_and_the_exceedance_that_were_asked_for(ws, cli, estimator):
    ws.scenarios.save(scenario(shocks={"EQ": "-10%", "HY": "+40bp"}, covariance=estimator))
    for key, given, expected, slack in (("z", "2.5", 2.5, 1e-8), ("exceedance", "2%", 0.02, 1e-3)):
        cli("scenario", "size", "sell-off", f"{key}={given}")
        measured = cli("scenario", "check", "sell-off", "--json").json["plausibility"]
        assert measured[key] == pytest.approx(expected, abs=slack)


def outcome(name, equity, probability, **changes):
    group = {"event": "vote", "outcome": name, "probability": probability}
    shocks = {"EQ": f"{equity}%", "R2": "0bp", "R10": "0bp", "HY": "0bp"}
    return scenario(name, shocks, group=group, **changes)


def test_an_events_outcomes_stand_side_by_side(ws, cli):
    for given in (("tail", -20, "10%"), ("upside", 5, "50%"), ("downside", -10, "40%")):
        ws.scenarios.save(outcome(*given))
    group = cli("group", "show", "vote", "--portfolio", "main", "--json").json
    assert [(one["id"], one["pnl"]) for one in group["members"]] == [
        ("upside", 10.5),
        ("downside", -18),
        ("tail", -32),
    ]
    assert group["expected_pnl"] == pytest.approx(0.5 * 10.5 - 0.4 * 18 - 0.1 * 32)
    assert (group["factors"][0]["shocks"], group["findings"]) == ([5, -10, -20], [])
    assert "weighted by probability" in cli("group", "show", "vote", "--portfolio", "main").out
    assert cli("group", "list").out.split()[-4:] == ["vote", "upside", "downside", "tail"]
    assert "Did you mean vote" in cli("group", "show", "voet", status=2).err


def test_a_group_that_does_not_hang_together_says_how(ws):
    ws.scenarios.save(outcome("downside", -20, "45%"))
    ws.scenarios.save(outcome("tail", -10, "60%", horizon="3M"))
    doubts = " ".join(finding.message for finding in ws.design.group("vote").findings)
    for doubt in ("no upside", "different horizons", "add up to 105%", "no more surprising", "likelier"):
        assert doubt in doubts


def test_the_approved_group_keeps_a_scenario_whose_draft_has_left_it(ws):
    ws.scenarios.save(outcome("tail", -20, "10%"))
    approve(ws, "tail")
    ws.scenarios.save(scenario("tail"))
    assert ws.design.groups() == []
    assert [one.version for one in ws.design.group("vote", approved=True).members] == [1]
