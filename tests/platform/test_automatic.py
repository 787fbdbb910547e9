from dataclasses import replace
from datetime import date

import pytest

from shockbook import BadInput, Refused, Workspace
from shockbook.extension.generator import Generated, Generator
from shockbook.governance import rules
from shockbook.model import Day, EstimationDay, Model
from shockbook.scenarios.recalibration.automatic import apply, assess
from tests.support import approve, registry, scenario


class Dates(Model):
    until: EstimationDay = None
    crisis: Day = date(2013, 1, 1)
    size: float = 1


# By the month of the estimate: an equity shock, and a rate shock near zero.
SHOCKS = {1: (-10, 0.1), 2: (-10.6, 0.9), 3: (-11, 0.1), 4: (-11.3, 0.1), 5: (-10, 1.2)}


def by_month(params, context):
    sizes = SHOCKS[(params.until or context.as_of).month]
    return Generated(context.market.shocks(["EQ", "R2"], sizes, "anchor"))


MONTHLY = Generator(name="monthly", version="1", params=Dates, run=by_month)
DRIVERS = "id,asset_class,unit,method,factor,beta\nACME,equity,%,beta,EQ,{}\n"


def at(month, params=None, **changes):
    day = f"2019-{month:02}-15"
    return scenario(generator="monthly", params={"until": day, **(params or {})}, as_of=day, **changes)


@pytest.fixture
def live(ws, write):
    ws.market.import_drivers(write("drivers.csv", DRIVERS.format(2)))
    with Workspace(plugins=registry(MONTHLY)) as workspace:
        workspace.scenarios.save(at(1))
        approve(workspace, "sell-off")
        yield workspace


def judge(workspace, source):
    return assess(workspace._session, workspace.scenarios.preview(source))


def test_a_small_drift_comes_into_force_marked_as_automatic(live):
    judged = judge(live, at(2))
    drifts = judged.drift.shocks.set_index("id")["drift"].to_dict()
    assert drifts == pytest.approx({"EQ": 0.06, "ACME": 0.06, "R2": 0.8 / 10})
    record = apply(live._session, judged).record
    assert (record.number, record.status, record.automatic, record.baseline) == (2, "approved", True, 1)
    [row] = live.scenarios.list()
    assert (row.in_force, row.automatic, row.last_approved) == (2, True, 1)
    assert live.audit.replay().ok


def test_drift_adds_up_from_the_version_that_people_approved(live):
    apply(live._session, judge(live, at(2)))
    apply(live._session, judge(live, at(3)))  # Exactly 10%.
    with pytest.raises(Refused, match=r"more than 10%.*EQ 13\.0%"):
        apply(live._session, judge(live, at(4)))
    live.scenarios.save(at(4))
    approve(live, "sell-off")
    [row] = live.scenarios.list()
    assert (row.in_force, row.automatic, row.last_approved) == (4, False, 4)


@pytest.mark.parametrize(
    ("source", "why"),
    [
        (at(5), "R2 11.0%"),
        (at(2, name="Renamed"), "changed: name"),
        (at(2, {"size": 2}), "changed: params.size"),
        (at(2, {"until": "2020-02-01"}), "changed: params.until"),
        (at(2, {"crisis": "2014-01-01"}), "params.crisis"),
        ({**at(1), "as_of": "2019-01-14"}, "as_of moved back"),
    ],
)
def test_anything_more_needs_people(live, source, why):
    assert why in " ".join(judge(live, source).obstacles)


def test_the_date_of_the_scenarios_own_covariance_may_move(live):
    live.scenarios.save(at(1, covariance={"as_of": "2019-01-15"}))
    approve(live, "sell-off")
    assert apply(live._session, judge(live, at(2, covariance={"as_of": "2019-02-15"}))).record.baseline == 2
    assert live.audit.replay().ok


@pytest.mark.parametrize(("beta", "allowed"), [(2.1, True), (2.11, False)])
def test_a_beta_may_move_by_a_tenth(live, write, beta, allowed):
    live.market.import_drivers(write("drivers.csv", DRIVERS.format(beta)))
    judged = judge(live, at(1))
    assert (judged.allowed, judged.drift.beta_drift) == (allowed, pytest.approx(beta - 2))


def test_a_new_driver_or_plugin_version_needs_people(live, write):
    with Workspace(plugins=registry(replace(MONTHLY, version="2"))) as upgraded:
        assert "generator monthly" in judge(upgraded, at(2)).obstacles[0]
    live.market.import_drivers(write("drivers.csv", DRIVERS.format(2) + "NEW,equity,%,beta,EQ,1\n"))
    assert "came, went or changed unit: NEW" in judge(live, at(2)).obstacles[0]


def test_a_pending_draft_blocks_until_it_is_rejected(live):
    live.scenarios.save(at(1, name="Edited"))
    blocked = judge(live, at(2))
    with pytest.raises(Refused, match="Version 2 is newer"):
        apply(live._session, replace(blocked, obstacles=()))
    live.scenarios.submit("sell-off")
    live.acting_as("quinn").scenarios.reject("sell-off", "No")
    assert apply(live._session, judge(live, at(2))).in_force == 3


def test_the_policy_at_the_events_position_is_the_one_that_counts(live):
    apply(live._session, judge(live, at(2)))
    judged = judge(live, at(3))
    live.acting_as("rick").people.set_policy({"automatic": False, "shock_drift": 0.01})
    with pytest.raises(Refused, match="allows no automatic"):
        apply(live._session, judged)
    assert live.audit.verify().ok


def test_policy_changes_are_validated_and_need_a_role(live):
    with pytest.raises(BadInput, match="shock_drift"):
        live.people.set_policy({"shock_drift": 10})
    with pytest.raises(Refused, match="admin or risk"):
        live.acting_as("quinn").people.set_policy({"shock_drift": 0.5})


@pytest.mark.parametrize(("month", "why"), [(4, "more than 10%"), (3, "misstates its drift")])
def test_verify_catches_a_signed_event_that_understates_its_drift(live, monkeypatch, month, why):
    understated = replace(judge(live, at(month)), obstacles=(), drift=judge(live, at(2)).drift)
    with monkeypatch.context() as patch:
        patch.setattr(rules, "admit", lambda *_: None)
        apply(live._session, understated)
    [problem] = live.audit.verify().problems
    assert (problem.position, why in problem.message) == (live.position, True)
