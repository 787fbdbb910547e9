import pytest

from shockbook import BadInput
from tests.support import approve, scenario

DRIVERS = """\
id,asset_class,unit,method,factor,beta
FORD,credit,bp,beta,HY,1.15
BANK,equity,%,beta,EQ,1.5
BANK,equity,%,beta,R10,0.1
"""


def override(target, shock, rationale="Because"):
    return {"target": target, "shock": shock, "rationale": rationale}


def test_factor_overrides_reach_drivers_and_driver_overrides_come_last(ws, write):
    ws.market.import_drivers(write("drivers.csv", DRIVERS))
    version = ws.scenarios.save(scenario(overrides=[override("HY", "+180bp"), override("BANK", "-50%")]))
    shocks = version.shocks.row()
    assert (shocks["FORD"], shocks["BANK"]) == (pytest.approx(207), -50)
    assert [(one.target, one.computed, one.by) for one in version.overrides] == [
        ("HY", 100, "alice"),
        ("BANK", pytest.approx(1.5 * -10 + 0.1 * -40), "alice"),
    ]


def test_an_override_stays_credited_to_its_author(ws):
    ws.people.add("ann", "analyst")
    ws.scenarios.save(scenario(overrides=[override("EQ", "-9%")]))
    second = ws.acting_as("ann").scenarios.save(
        scenario(overrides=[override("EQ", "-9%"), override("OIL", "-5%")])
    )
    assert [one.by for one in second.overrides] == ["alice", "ann"]


def test_factors_with_no_shock_are_listed(ws):
    assert list(ws.scenarios.preview(scenario()).unshocked) == ["VOL", "OIL"]


def test_new_data_never_changes_a_saved_version(ws, write):
    window = {"start": "2015-01-05", "end": "2015-02-05"}
    before = ws.scenarios.save(scenario(generator="historical", params=window))
    approve(ws, "sell-off")
    ws.market.import_history(write("revised.csv", "date,EQ\n2015-02-05,1000\n"))
    after = ws.scenarios.get("sell-off")
    assert (after.digest, after.shocks.row()) == (before.digest, before.shocks.row())
    assert ws.scenarios.preview(after.scenario).shocks["EQ"] != before.shocks["EQ"]
    assert ws.audit.replay().ok


def test_diff_names_fields_and_shocks(ws):
    ws.scenarios.save(scenario(shocks={"EQ": "-10%", "HY": "+50bp", "R2": "+1bp"}))
    ws.scenarios.save(scenario(shocks={"EQ": "-12%", "OIL": "-5%", "R2": "+1bp"}, severity="severe"))
    diff = ws.scenarios.diff("sell-off", 1, 2)
    assert ("severity", "moderate", "severe") in diff.fields
    assert {one.id: (one.old, one.new) for one in diff.shocks} == {
        "EQ": (-10, -12),
        "HY": (50, None),
        "OIL": (None, -5),
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shocks": {"EQQ": "-10%"}}, "Unknown factor EQQ. Did you mean EQ"),
        ({"shocks": {"EQ": -10}}, "-10 has no unit"),
        ({"shocks": {"R10": "-1%"}}, "R10 moves in bp"),
        ({"severty": "mild"}, "Did you mean severity"),
        ({"narrative": {"descripton": "x"}}, "Did you mean description"),
        ({"generator": "historicl"}, "Did you mean historical"),
        ({"generator": "historical", "params": {"start": "2016-01-04", "end": "2015-01-05"}}, "before end"),
        ({"generator": "historical", "params": {"start": "2016-01-04", "end": "2031-01-06"}}, "no history"),
        ({"overrides": [{"target": "EQ", "shock": "-1%"}]}, "rationale: This is required"),
        ({"overrides": [override("EQ", "-1%", " ")]}, "cannot be blank"),
        ({"overrides": [override("EQ", "-1bp")]}, "EQ moves in %"),
        ({"overrides": [override("EQ", "-1%"), override("EQ", "-2%")]}, "overridden twice"),
        ({"horizon": "3 months or so"}, "not a horizon"),
        ({"id": "a/b"}, "cannot be a name"),
    ],
)
def test_bad_scenario_gets_a_message_and_writes_nothing(ws, changes, message):
    position = ws.position
    with pytest.raises(BadInput, match=message):
        ws.scenarios.save(scenario(**changes))
    assert ws.position == position


def test_errors_name_the_file_and_line(ws, write):
    path = write(
        "s.yaml", "id: 007\nname: x\ngenerator: hypothetical\nparams:\n  shocks:\n    EQ: -3%\n    R2: 5\n"
    )
    with pytest.raises(BadInput, match=r"s.yaml, line 7, params.shocks.R2: 5 has no unit"):
        ws.scenarios.preview(path)
    path.write_text(path.read_text().replace("R2: 5", "R2: −5 bps"), encoding="utf-8")
    version = ws.scenarios.preview(path)
    assert (version.id, version.shocks["R2"]) == ("007", -5)


def test_pnl_is_delta_x_plus_half_gamma_x_squared_and_lists_the_unshocked(ws):
    ws.scenarios.save(scenario(shocks={"EQ": "-10%", "R10": "+40bp"}))
    result = ws.pnl.run("sell-off", "main")
    assert result.by("desk") == pytest.approx({"equity": -20 + 2, "rates": -8, "credit": 0})
    assert result.total == pytest.approx(-26)
    assert list(result.unshocked) == ["R2", "HY"]
    assert ws.audit.log(limit=1)[0].type == "pnl.recorded"
