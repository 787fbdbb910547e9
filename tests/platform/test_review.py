import pytest

from tests.support import approve, scenario

DEEPER = {"EQ": "-20%", "R2": "-30bp", "R10": "-40bp", "HY": "+100bp"}


def test_a_briefing_compares_with_the_last_approved_version_and_not_the_one_before(ws, cli):
    ws.scenarios.save(scenario())
    first = ws.review.briefing("sell-off")
    assert {one.id: (one.old, one.new) for one in first.shocks}["EQ"] == (None, -10)
    assert (first.effects[0].old, first.effects[0].change) == (None, None)
    approve(ws, "sell-off")
    ws.scenarios.save(scenario(shocks=DEEPER | {"EQ": "-19%"}))
    ws.scenarios.save(scenario(shocks=DEEPER))
    position = ws.position

    found = ws.review.briefing("sell-off")
    assert found.standing.baseline == 1
    assert [(one.id, one.old, one.new, one.change) for one in found.shocks] == [("EQ", -10, -20, -10)]
    # delta 2 and gamma 0.04: (-40 + 8) - (-20 + 2)
    assert found.effects[0].change == pytest.approx(-14)
    assert cli("review", "sell-off", "--json").json["effects"][0]["change"] == pytest.approx(-14)
    assert "-14.00" in cli("review", "sell-off").out
    assert ws.position == position


def test_standing_names_who_may_sign_and_why_the_actor_may_not(ws):
    ws.people.set_roles("alice", grant="quant")
    ws.scenarios.save(scenario())
    ws.scenarios.save(scenario(id="unsubmitted"))
    ws.scenarios.submit("sell-off")
    [waiting] = ws.review.waiting()
    assert waiting.reviewers == ("quinn",) and "alice edited" in waiting.obstacle
    assert ws.acting_as("quinn").review.standing("sell-off").obstacle is None
    assert "quant" in ws.acting_as("bea").review.standing("sell-off").obstacle
    ws.people.revoke_key("quinn", "Lost")
    assert ws.review.standing("sell-off").reviewers == ()
