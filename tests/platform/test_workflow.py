from datetime import UTC, datetime

import pytest

from shockbook import BadInput, Refused
from tests.support import approve, scenario


def statuses(ws):
    return [record.status for record in ws.scenarios.versions("sell-off")]


@pytest.fixture
def submitted(ws):
    ws.scenarios.save(scenario())
    ws.scenarios.submit("sell-off")
    return ws


def test_three_people_take_a_draft_to_approved(submitted):
    seen = [
        submitted.acting_as(name).scenarios.approve("sell-off").status for name in ("quinn", "bea", "rick")
    ]
    assert seen == ["business_review", "risk_review", "approved"]
    assert submitted.scenarios.get("sell-off", "approved").number == 1


def test_a_stage_needs_its_role(submitted):
    with pytest.raises(Refused, match="needs the role quant"):
        submitted.acting_as("rick").scenarios.approve("sell-off")


def test_author_cannot_approve_own_scenario_even_after_a_colleagues_edit(ws):
    ws.people.add("both", ["analyst", "quant"])
    ws.acting_as("both").scenarios.save(scenario())
    ws.scenarios.save(scenario(name="A comma moved"))
    ws.scenarios.submit("sell-off")
    with pytest.raises(Refused, match="both edited"):
        ws.acting_as("both").scenarios.approve("sell-off")


def test_author_of_an_approved_version_may_review_a_later_edit(ws):
    ws.people.add("both", ["analyst", "quant"])
    ws.acting_as("both").scenarios.save(scenario())
    approve(ws, "sell-off")
    ws.scenarios.save(scenario(name="Edited"))
    ws.scenarios.submit("sell-off")
    assert ws.acting_as("both").scenarios.approve("sell-off").status == "business_review"


def test_nobody_signs_two_stages(submitted):
    submitted.people.add("two", ["quant", "business"])
    two = submitted.acting_as("two")
    assert [row.id for row in two.scenarios.inbox()] == ["sell-off"]
    two.scenarios.approve("sell-off")
    assert two.scenarios.inbox() == []
    with pytest.raises(Refused, match="already signed"):
        two.scenarios.approve("sell-off")


def test_approved_version_stays_in_force_until_the_next_is_approved(ws):
    ws.scenarios.save(scenario())
    approve(ws, "sell-off")
    signed = ws.audit.event(ws.position).time
    draft = ws.scenarios.save(scenario(shocks={"EQ": "-20%"}, severity="severe"))
    [row] = ws.scenarios.list()
    assert (row.labels["severity"], row.in_force_labels["severity"]) == ("severe", "moderate")
    assert row.approved_at == signed
    assert (draft.number, draft.status, draft.in_force) == (2, "draft", 1)
    approve(ws, "sell-off")
    assert statuses(ws) == ["superseded", "approved"]
    assert ws.scenarios.get("sell-off", 1).shocks["EQ"] == -10


def test_stale_edit_is_refused(ws):
    ws.scenarios.save(scenario())
    ws.scenarios.save(scenario(name="Second"), base_version=1)
    with pytest.raises(Refused, match="based on version 1"):
        ws.scenarios.save(scenario(name="Third"), base_version=1)
    assert len(statuses(ws)) == 2


def test_stale_review_is_refused(submitted):
    submitted.scenarios.save(scenario(name="Second"))
    submitted.scenarios.submit("sell-off")
    with pytest.raises(Refused, match="no longer the newest"):
        submitted.acting_as("quinn").scenarios.approve("sell-off", version=1)
    assert statuses(submitted) == ["superseded", "technical_review"]


@pytest.mark.parametrize("by", ["name", "time"])
def test_nobody_signs_a_stage_that_came_up_while_they_looked_at_another(submitted, by):
    submitted.people.add("two", ["quant", "business"])
    seen = "technical_review" if by == "name" else datetime.now(UTC)
    submitted.acting_as("quinn").scenarios.approve("sell-off")
    two = submitted.acting_as("two").scenarios
    with pytest.raises(Refused, match="now in business review, not technical review"):
        two.approve("sell-off", stage=seen)
    with pytest.raises(BadInput, match="Did you mean business_review"):
        two.approve("sell-off", stage="busines_review")
    assert two.approve("sell-off", stage=datetime.now(UTC)).status == "risk_review"


def test_a_version_keeps_the_stages_that_it_was_submitted_under(submitted):
    submitted.people.set_stages([("sign_off", "risk")])
    assert submitted.acting_as("quinn").scenarios.approve("sell-off").status == "business_review"
    submitted.scenarios.save(scenario(name="Second"))
    assert submitted.scenarios.submit("sell-off").status == "sign_off"
    assert submitted.acting_as("rick").scenarios.approve("sell-off").status == "approved"
    assert submitted.audit.verify().ok


def test_a_stranger_has_no_inbox(submitted):
    with pytest.raises(Refused, match="Did you mean quinn"):
        submitted.acting_as("quin").scenarios.inbox()


def test_rejection_needs_a_reason_and_ends_the_version(submitted):
    quinn = submitted.acting_as("quinn")
    with pytest.raises(BadInput, match="reason"):
        quinn.scenarios.reject("sell-off", " ")
    assert quinn.scenarios.reject("sell-off", "Too mild").status == "rejected"
    with pytest.raises(Refused, match="only a draft"):
        submitted.scenarios.submit("sell-off")


def test_retire_means_the_version_in_force(ws):
    ws.scenarios.save(scenario())
    with pytest.raises(Refused, match="nothing to retire"):
        ws.scenarios.retire("sell-off")
    approve(ws, "sell-off")
    ws.scenarios.save(scenario(name="Draft"))
    ws.acting_as("rick").scenarios.retire("sell-off")
    assert statuses(ws) == ["retired", "draft"]


@pytest.mark.parametrize("missing", ["narrative", "severity", "horizon"])
def test_submitting_needs_documentation(ws, missing):
    ws.scenarios.save({key: value for key, value in scenario().items() if key != missing})
    with pytest.raises(Refused, match=missing):
        ws.scenarios.submit("sell-off")


def test_saving_the_same_content_records_nothing(ws):
    first = ws.scenarios.save(scenario())
    ws.people.add("someone", "quant")
    position = ws.position
    assert ws.scenarios.save(scenario()).digest == first.digest
    assert ws.position == position


def test_the_past_can_be_read_but_not_written(submitted):
    then = submitted.position
    submitted.acting_as("quinn").scenarios.approve("sell-off")
    for moment in (then, submitted.audit.event(then).time):
        past = submitted.at(moment)
        assert past.scenarios.get("sell-off").status == past.scenarios.list()[0].status == "technical_review"
    with pytest.raises(Refused, match="read-only"):
        past.scenarios.save(scenario(name="Later"))
