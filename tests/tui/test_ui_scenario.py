"""Reading a scenario and its losses, as a user would."""

import re
from pathlib import Path

from shockbook.scenarios.recalibration import automatic
from shockbook_tui.screens.scenario.page import ScenarioPage
from tests.support import approve, scenario
from tests.tui.driving import driving, in_event_loop

HOSTILE = "[/x] [@click=app.quit]"
DRIVERS = """\
id,asset_class,unit,method,factor,beta,sector
BANK,equity,%,beta,EQ,1.5,[/x]
MINER,equity,%,beta,EQ,2,Energy
FUEL,commodity,%,beta,OIL,1,Energy
"""


async def opened(ui, id="sell-off", **options):
    ui.app.push_screen(ScenarioPage(id, **options))
    await ui.settle()


def shows(ui, *cells):
    """Whether one line holds these, in order."""
    return re.search(".*".join(map(re.escape, cells)), ui.text) is not None


@in_event_loop
async def test_the_four_tiers_can_be_read_down_to_why_a_driver_moved(ws, write):
    ws.market.import_drivers(write("drivers.csv", DRIVERS))
    override = {"target": "BANK", "shock": "-25%", "rationale": f"Loans {HOSTILE}"}
    ws.scenarios.save(scenario(name=HOSTILE, themes={"equity": f"Falls {HOSTILE}"}, overrides=[override]))
    async with driving(ws) as ui:
        await opened(ui)
        assert shows(ui, HOSTILE, "v1", "draft")
        assert shows(ui, "Equity", f"Falls {HOSTILE}")
        # -20 + 2 on the stocks, 3 + 8 on the bonds and -5 on the junk.
        assert shows(ui, "P&L of main", "-12.00")
        await ui.press("]")
        assert shows(ui, "R10", "-40bp") and shows(ui, "no shock", "OIL")
        assert shows(ui, "BANK", f"Loans {HOSTILE}") and re.search("-15% +-25%", ui.text)
        await ui.press("]", "o", "enter")
        assert re.findall("BANK|MINER|FUEL", ui.text) == ["BANK", "MINER", "FUEL"]
        await ui.answer("/", "nonsense=1")
        assert "nonsense" in ui.text and "✗" in ui.text
        await ui.press("escape")
        await ui.answer("/", "sector=Energy eq")
        assert re.findall("BANK|MINER|FUEL", ui.text) == ["MINER"] and "1 of 3" in ui.text
        await ui.press("enter")
        assert shows(ui, "2 x EQ -10%", "-20%")
        await ui.press("escape", "escape", "]")
        assert shows(ui, "R2", "-30bp") and shows(ui, "before", "after")
        await ui.press("]", "]")
        z = ws.analysis.plausibility("sell-off").score.z
        assert shows(ui, "Scenario Z", f"{z:.2f}")
        await ui.press("]")
        assert shows(ui, "This scenario", f"{ws.analysis.ruler('sell-off').scenario.slow:.2f}")
        await ui.press("t")
        assert "Exceedance through time" in ui.text and re.search("[⠁-⣿]", ui.text)
        await ui.press("t")
        assert "This scenario" in ui.text and not ui.messages


@in_event_loop
async def test_a_pnl_is_drilled_into_repriced_and_recorded(ws):
    ws.settings.change("loss_limits", {"limits": [{"portfolio": "main", "loss": 10}]})
    ws.scenarios.save(scenario(shocks={"EQ": "-10%", "R2": "-30bp", "R10": "-10bp"}))
    async with driving(ws) as ui:
        await opened(ui, tab="pnl")
        assert shows(ui, "main", "-13.00", "BREACHED") and shows(ui, "130% of 10.00")
        assert shows(ui, "left alone", "HY") and shows(ui, "rates", "+5.00")
        await ui.press("end", "up", "enter")
        assert shows(ui, "main › rates › by position") and shows(ui, "short-bonds", "+3.00")
        await ui.press("escape")
        assert "main › by desk" in ui.text
        engines = [offer.component.name for offer in ws.plugins.offers("engine")]
        await ui.press("g", *["down"] * engines.index("linear"), "enter", "ctrl+s")
        assert shows(ui, "main", "-15.00", "by linear")
        assert ws.pnl.runs() == []
        await ui.press("ctrl+s")
    run = ws.audit.event(ws.position)
    assert (run.type, run.payload["engine"], run.payload["total"]) == ("pnl.recorded", "linear", -15)


@in_event_loop
async def test_versions_are_compared_commented_on_exported_submitted_and_retired(ws):
    before = ws.position
    ws.scenarios.save(scenario())
    approve(ws, "sell-off")
    for fall in (12, 14):
        ws.scenarios.save(scenario(shocks={"EQ": f"-{fall}%", "R2": "-30bp", "R10": "-40bp", "HY": "+100bp"}))
    async with driving(ws, (160, 50)) as ui:
        await opened(ui, tab="history")
        assert "v1 is in force" in ui.text and shows(ui, "EQ", "-12%", "-14%")
        await ui.press("d", "down", "enter")
        assert "From version 1 to 3" in ui.text and shows(ui, "EQ", "-10%", "-14%")
        await ui.answer("m", HOSTILE)
        assert shows(ui, "alice commented", HOSTILE)
        await ui.press("x", "enter", "enter", "ctrl+s")
        assert "EQ" in Path("sell-off-v3.csv").read_text()
        await ui.answer("s", "Deeper")
        await ui.press("end", "enter")
        assert "v3 is newer" in ui.text and shows(ui, "rick approved")
        await ui.answer("R", "Out of date")
        assert [one.status for one in ws.scenarios.versions("sell-off")][::2] == [
            "retired",
            "technical_review",
        ]
        ui.app.look_at(before)
        await ui.settle()
        assert "There is no scenario sell-off" in ui.text and "rick" not in ui.text
        await ui.press("m", "x", "N")
        assert shows(ui, "v1", "retired") and shows(ui, "alice retired", "Out of date")


@in_event_loop
async def test_each_method_has_its_picture_and_a_ladder_is_no_timeline(ws):
    path = [{"time": time, "shocks": {"EQ": shock}} for time, shock in (("1W", "-5%"), ("1M", "-20%"))]
    methods = {
        "path": ("hypothetical", {"path": path}),
        "ladder": ("hypothetical", {"ladder": {"factor": "EQ", "rungs": ["-10%", "+10%"]}}),
        "tail": ("nagpal", {"portfolio": "main", "years": 10}),
        "pca": ("pca", {"factors": ["R2", "R10"], "components": {1: "+2sd"}}),
        "reverse": ("reverse", {"portfolio": "main", "loss": 20}),
    }
    saved = {
        id: ws.scenarios.save(scenario(id, generator=generator, params=params))
        for id, (generator, params) in methods.items()
    }
    expected = {
        "ladder": ("P&L of main", "-18.00", "+22.00"),
        "tail": ("Once in 10 years", f"{saved['tail'].details['loss']:.2f}"),
        "pca": ("PC1", "+2sd", f"{saved['pca'].details['components'][0]['variance_explained']:.2%}"),
        "reverse": ("EQ", f"{saved['reverse'].details['ranking'][0]['sd_needed']:.2f}"),
        "path": ("P&L of main", "-9.50", "-32.00"),
    }
    async with driving(ws) as ui:
        for id, cells in expected.items():
            await opened(ui, id, tab=id)
            assert shows(ui, *cells), ui.text
            assert ("each is an alternative" in ui.text) == (id == "ladder")
        await ui.press("[", "[", ",")
        assert "Shock at 1W" in ui.text and shows(ui, "EQ", "-5%")


@in_event_loop
async def test_the_heat_map_reads_without_colour_and_opens_the_cell_under_the_cursor(ws, write):
    for number in range(1, 6):
        ws.market.import_portfolio(
            write("book.csv", f"position,factor,delta\n[/x],EQ,{number}\n"), f"p{number}"
        )
    ws.settings.change("loss_limits", {"limits": [{"portfolio": "p1", "loss": 15}]})
    ws.scenarios.save(scenario(group={"event": "vote", "outcome": "downside", "probability": "75%"}))
    approve(ws, "sell-off")
    tail = {"event": "vote", "outcome": "tail", "probability": "25%"}
    ws.scenarios.save(scenario("wipe-out", {"EQ": "-40%"}, name=HOSTILE, group=tail))
    async with driving(ws) as ui:
        await ui.press("3")
        assert shows(ui, "sell-off", "▒▒", "[-12.00]", "▒▒", "-10.00")
        assert shows(ui, "wipe-out", "██", "-48.00", "██", "-40.00 ✗")
        await ui.press("o")
        assert ui.text.index("wipe-out") < ui.text.index("sell-off")
        row = next(place for place, line in enumerate(ui.text.splitlines()) if "wipe-out" in line)
        await ui.pilot.click(offset=(ui.text.splitlines()[row].index("-40.00"), row))
        await ui.settle()
        assert shows(ui, f"{HOSTILE} on p1", "-40.00") and shows(ui, "BREACHED", "267% of 15.00")
        await ui.press(*["right"] * 4)
        assert "[-200.00]" in ui.text and "to 6 of 6" in ui.text
        await ui.press("enter")
        assert shows(ui, "p5", "-200.00") and shows(ui, "[/x]", "-200.00")
        await ui.press("escape", "v")
        assert shows(ui, "no version in force", "wipe-out") and "-200.00" not in ui.text
        await ui.press("]")
        assert shows(ui, "Expected P&L", "-21.00") and shows(ui, "EQ", "-10%", "-40%")
        await ui.press("]", "e")
        for text in ("-10%", "+10%", "10%"):
            await ui.press("down")
            await ui.type(text)
        await ui.press("ctrl+s")
        assert shows(ui, "-10%", "-18.00") and shows(ui, "+10%", "+22.00")


@in_event_loop
async def test_an_empty_workspace_says_what_to_do_next(empty):
    async with driving(empty, (160, 50)) as ui:
        for key, advice in (
            ("3", "Import one under 6 Data"),
            ("]", "an event and an outcome"),
            ("]", "Import them"),
        ):
            await ui.press(key, "right", "enter", "o", "p")
            assert advice in ui.text and not ui.messages


@in_event_loop
async def test_a_version_that_nobody_reviewed_is_marked_as_automatic(ws):
    def at(day):
        return scenario(generator="conditional", params={"anchors": {"EQ": "-10%"}}, as_of=day)

    ws.scenarios.save(at("2019-12-30"))
    approve(ws, "sell-off")
    automatic.apply(ws._session, automatic.assess(ws._session, ws.scenarios.preview(at("2019-12-31"))))
    async with driving(ws) as ui:
        await ui.press("3")
        assert "v2 ✓ approved, automatic" in ui.text
        await ui.press("enter")
        assert "v2 ✓ approved, automatic" in ui.text and "people last approved v1" in ui.text
