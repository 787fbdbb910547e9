import re

from tests.support import approve, scenario
from tests.tui.driving import driving, in_event_loop

HOSTILE = "[/x] [@click=app.quit]"
OVERRIDE = {"target": "EQ", "shock": "-20%", "rationale": f"Committee {HOSTILE}"}


def newest(ws, count):
    return [(one.actor, one.summary) for one in reversed(ws.audit.log(limit=count))]


@in_event_loop
async def test_reviewers_read_the_evidence_then_comment_approve_and_reject(ws):
    ws.scenarios.save(scenario())
    approve(ws, "sell-off")
    changed = ws.scenarios.save(scenario(name=HOSTILE, overrides=[OVERRIDE]))
    ws.scenarios.submit("sell-off")
    async with driving(ws) as ui:
        await ui.press("2")
        assert "Awaiting you (0)" in ui.text and "Awaiting others (1)" in ui.text
        await ui.press("enter", "a")
        assert "alice edited sell-off version 2" in ui.text and "Approve" not in ui.text

        await ui.press("u", "enter")
        assert "as quinn" in ui.text and changed.digest[:12] in ui.text
        assert "since version 1" in ui.text and "main -12.00 → -26.00" in ui.text and "Z " in ui.text
        await ui.press("down", "down", "down")
        assert re.search("-10% +-20%", ui.text) and f"Committee {HOSTILE}" in ui.text
        await ui.answer("m", HOSTILE)
        await ui.press("a")
        assert changed.digest in ui.text
        await ui.type("Sound")
        await ui.press("enter")
        assert "✓ technical (quinn)" in ui.text and "Approve" not in ui.text

        await ui.press("escape", "u", "down", "enter")
        assert "Awaiting you (1)" in ui.text
        await ui.press("enter", "r", "enter")
        assert "cannot be blank" in ui.text
        await ui.type("Too deep")
        await ui.press("enter")
    assert newest(ws, 3) == [
        ("quinn", f"commented on sell-off version 2: {HOSTILE}"),
        ("quinn", "approved sell-off version 2 at technical review: Sound"),
        ("bea", "rejected sell-off version 2 at business review: Too deep"),
    ]
    assert ws.audit.log(limit=1)[0].payload["digest"] == changed.digest


@in_event_loop
async def test_only_the_version_and_the_stage_that_were_seen_can_be_signed(ws):
    ws.people.add("quentin", ["quant", "business"])
    ws.scenarios.save(scenario())
    ws.scenarios.submit("sell-off")
    async with driving(ws.acting_as("quentin"), (160, 50)) as ui:
        await ui.press("2", "enter", "a")
        assert all(title in ui.text for title in ("P&L effect", "Findings", "Overrides", "Record"))
        ws.acting_as("quinn").scenarios.approve("sell-off")
        await ui.type("My note")
        await ui.press("enter")
        assert "now in business review" in ui.messages[-1]

        await ui.press("a")
        assert "My note" in ui.text
        ws.scenarios.save(scenario(name="Another"))
        await ui.press("enter")
        assert "no longer the newest" in ui.messages[-1]
        assert "cannot be signed: version 2 is newer" in ui.text and "Approve" not in ui.text
        await ui.press("v")
        assert "sell-off version 2" in ui.text
    assert ws.audit.count(actor="quentin") == 0


@in_event_loop
async def test_a_set_is_signed_with_a_locked_key_whose_passphrase_is_asked_in_a_dialog(ws, monkeypatch):
    monkeypatch.setattr("getpass.getpass", None)
    blocks = [{"name": "rates", "select": {"unit": "bp"}, "model": "absolute_change"}]
    codependence = {"kind": "historical", "start": "2019-01-02", "end": "2019-12-31"}
    ws.sets.simulate(
        {
            "id": "var",
            "description": "Daily.",
            "blocks": blocks,
            "codependence": codependence,
            "times": ["1d"],
            "draws": 200,
        }
    )
    ws.sets.submit("var")
    ws.acting_as("quinn").people.change_passphrase("open sesame")
    with type(ws)(user="quinn") as locked:
        async with driving(locked) as ui:
            await ui.press("2")
            assert "var (set)" in ui.text
            await ui.press("enter", "a", "enter")
            assert "quinn's key is locked" in ui.text
            await ui.press("escape")
            assert ui.messages[-1] == "Cancelled. Nothing was signed."
            await ui.press("a", "enter")
            for attempt in ("guess", "open sesame"):
                assert ("passphrase is wrong" in ui.text) == (attempt != "guess")
                await ui.type(attempt)
                assert attempt not in ui.text
                await ui.press("enter")
    assert newest(ws, 1) == [("quinn", "approved var version 1 at technical review")]


@in_event_loop
async def test_a_recalibration_is_tried_dry_then_run_and_its_report_leads_to_the_review(ws):
    ws.scenarios.save(scenario(id="steady", as_of="2018-06-29"))
    in_sd = {"EQ": "-2sd", "R2": "-2sd", "R10": "-2sd", "HY": "+2sd"}
    ws.scenarios.save(scenario(id="moving", as_of="2018-06-29", shocks=in_sd))
    ws.people.set_policy({"shock_drift": 0})
    for id in ("steady", "moving"):
        approve(ws, id)
    position = ws.position
    async with driving(ws.acting_as("rick")) as ui:
        await ui.press("2", "R")
        assert "2 of 2 scenarios in force" in ui.text and "Calibrated to 2018-06-29" in ui.text
        await ui.press("d", "ctrl+s")
        assert "DRY RUN" in ui.text and "1 would go for review · 1 would apply" in ui.text
        assert ws.position == position
        await ui.press("right_square_bracket")
        assert "R10" in ui.text
        await ui.press("R", "y")
        assert "DRY RUN" not in ui.text and "1 sent for review · 1 applied" in ui.text
        await ui.press("enter")
        assert "moving version 2" in ui.text and "4 shocks since version 1" in ui.text
    listed = {row.id: (row.version, row.status, row.automatic) for row in ws.scenarios.list()}
    assert listed == {"moving": (2, "technical_review", False), "steady": (2, "approved", True)}
