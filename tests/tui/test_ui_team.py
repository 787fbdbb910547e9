from types import SimpleNamespace

from shockbook import Registry, Workspace, hookimpl
from tests.tui.driving import driving, in_event_loop

NEXT = "right_square_bracket"


async def fill(ui, key, *texts):
    await ui.press(key)
    for text in texts:
        ui.app.focused.select_all()
        await ui.type(text)
        await ui.press("tab")
    await ui.press("ctrl+s")


@in_event_loop
async def test_an_admin_manages_people_and_their_keys(ws):
    start = ws.position
    async with driving(ws) as ui:
        await ui.press("8")
        await fill(ui, "n", "nora", "quant")
        await ui.press("end")
        await fill(ui, "e", "quant, risk", "[/x] cover")
        await fill(ui, "V", "Laptop lost")
        assert "✗ revoked" in ui.text
        await fill(ui, "R", "New laptop")
        await ui.press("up", "up")
        await fill(ui, "D", "Left")
        assert "business review (business)" in ui.text
        await ui.answer("K", "secret")
        await ui.press("enter")
        assert "The two differ" in ui.text
        await ui.type("secret")
        await ui.press("enter", "ctrl+s")
        assert "as alice" in ui.text
    types = [one.type for one in reversed(ws.audit.log(limit=ws.position - start))]
    assert [name.partition(".")[2] for name in types] == [
        *("added", "roles_changed", "revoked", "replaced", "removed", "rotated")
    ]
    assert ws.people.team().members["nora"].roles == ("quant", "risk")
    assert ws.people.key_file().protected and ws.audit.verify().ok


@in_event_loop
async def test_rules_are_edited_in_forms_and_a_broken_plugin_and_a_backup_are_shown(ws, tmp_path):
    broken = SimpleNamespace(shockbook_generators=hookimpl(lambda: 1 / 0))
    with Workspace(plugins=Registry({"broken[/x]": broken})) as workspace:
        async with driving(workspace) as ui:
            await ui.press("8", NEXT, NEXT, "e", "tab")
            ws.people.set_policy({"beta_drift": 0.3})
            ui.app.focused.select_all()
            await ui.type("0.25")
            await ui.press("ctrl+s")
            assert "0.25  * default 0.1" in ui.text
            await ui.press("s")
            await fill(ui, "down", "model_review")
            await ui.press(NEXT)
            await fill(ui, "e", "0.125", "Tighter")
            assert "0.125" in ui.text and ws.settings.list()[0].changed == {"threshold": 0.125}
            await fill(ui, "D")
            await ui.press(NEXT)
            assert "1 failed to load" in ui.text and "ZeroDivisionError" in ui.text
            await ui.press(NEXT, "R")
            assert "0 rows changed" in ui.messages[-1]
            await ui.answer("b", "copy.db")
            assert "✓ OK" in ui.text
            await ui.press("escape")
            await ui.answer("M", "moved.db")
            await ui.press("y")
            assert "Moved." in ui.text
    for name in ("copy.db", "moved.db"):
        with Workspace(tmp_path / name) as copy:
            team = copy.people.team()
            assert (team.policy.shock_drift, team.policy.beta_drift) == (0.25, 0.3)
            assert team.stages[0].status == "model_review" and not copy.settings.list()[0].changed


@in_event_loop
async def test_a_form_asks_for_a_locked_keys_passphrase_and_keeps_its_answers_if_that_is_wrong(ws):
    ws.people.change_passphrase("secret")
    with Workspace() as locked:
        async with driving(locked) as ui:
            await ui.press("8")
            await fill(ui, "n", "nora", "quant")
            await ui.type("guess")
            await ui.press("enter")
            assert "passphrase" in ui.text and "nora" not in ws.people.team().members
            await ui.answer("ctrl+s", "secret")
    assert ws.people.team().members["nora"].roles == ("quant",)


@in_event_loop
async def test_someone_with_no_key_makes_one_to_join_with_and_restores_an_export(ws, tmp_path, monkeypatch):
    monkeypatch.delenv("SHOCKBOOK_USER")
    ws.audit.export("log.zip")
    with Workspace(keys=tmp_path / "mine") as stranger:
        async with driving(stranger) as ui:
            await ui.press("8")
            await ui.answer("G", "nora")
            await ui.press("enter", "enter")
            assert "Your key is made" in ui.text
            await ui.press("escape", "left_square_bracket")
            await ui.answer("i", "log.zip")
            await ui.press("enter")
            assert f"✓ OK: {ws.position} events" in ui.text
            ws.people.add("nora", "quant", next((tmp_path / "mine").glob("*.pub")))
            await ui.until(lambda: "nobody is acting" in ui.text or "u: " in ui.text)
            await ui.press("u", "enter")
            assert ui.app.may("quant")
