import re
from types import SimpleNamespace

import pandas as pd
import pytest

from shockbook import BadInput, Registry, Workspace, hookimpl
from shockbook.extension.reader import Contents, Reader
from shockbook.model import Model
from shockbook_tui.screens.data import import_job
from shockbook_tui.screens.data.import_page import ImportPage
from shockbook_tui.screens.data.questions import fields_named, reworded
from tests.tui.driving import driving, in_event_loop


def quietly(done, total):
    pass


class Scaled(Model):
    divisor: float
    """What the feed's whole numbers are divided by."""


def read_feed(params, file, context):
    """Acme's lines of date, id and level."""
    rows = [line.split() for line in file.text().splitlines()[1:]]
    frame = pd.DataFrame(rows, columns=["date", "factor", "value"])
    return Contents(history=frame.assign(value=frame["value"].astype(float) / params.divisor))


ACME = Reader(
    name="acme",
    version="1",
    params=Scaled,
    run=read_feed,
    reads=("history",),
    recognises=lambda file: file.head.startswith("acme"),
)


@in_event_loop
async def test_a_plugins_reader_is_asked_for_its_parameters(ws, write):
    plugin = SimpleNamespace(shockbook_readers=hookimpl(lambda: [ACME]))
    feed = write("feed.dat", "ACME 1\n2025-01-02 EQ 251003\n")
    with Workspace(plugins=Registry({"acme": plugin})) as workspace:
        async with driving(workspace) as ui:
            ui.app.push_screen(ImportPage("history", feed))
            await ui.settle()
            assert "Divisor*" in ui.text
            await ui.press("1", "0", "0")
            assert "format acme" in ui.text
            await ui.press("escape")
            assert "your answers will be lost" in ui.text
            await ui.press("n", "ctrl+s")
    assert ws.market.levels("EQ").iloc[-1] == 2510.03


def test_what_is_recorded_is_what_was_previewed(ws, write):
    book = write("book.csv", "position,factor,delta\nshares,EQ,1\n")
    seen = import_job.read(ws, "portfolio", book, {"name": "main"}, {}, quietly)
    assert "replaces the portfolio main" in seen.replaces
    write("book.csv", "position,factor,delta\nshares,EQ,9\n")
    before = ws.position
    with pytest.raises(BadInput, match="changed since the preview"):
        import_job.record(ws, "portfolio", book, seen, quietly)
    assert ws.position == before


def test_an_option_that_an_error_names_is_offered_as_a_field(ws, write):
    book = write("book.csv", "position,factor,delta\nshares,NOBODY,1\n")
    error = import_job.read(ws, "portfolio", book, {"name": "other"}, {}, quietly).error
    assert fields_named(error) == ["keep_unknown"]
    assert "set “Keep unknown” to hold" in reworded(str(error))
    assert import_job.read(ws, "portfolio", book, {"name": "other", "keep_unknown": True}, {}, quietly).report


def test_an_edit_of_a_series_that_is_no_longer_read_is_dropped(ws, write):
    levels = write("levels.csv", "date,Tin,Zinc\n2020-01-02,17000,2300\n")
    edits = {"TIN": {"role": "metal"}, "ZINC": {"currency": "USD"}}
    seen = import_job.read(ws, "history", levels, {"column": ["Zinc"]}, edits, quietly)
    assert [(one.id, one.definition["currency"]) for one in seen.report.proposed] == [("ZINC", "USD")]


def test_a_table_of_shocks_says_when_it_would_be_a_new_version(ws, write):
    shocks = write("sell-off.csv", "factor,shock\nEQ,-10%\n")
    first = import_job.read(ws, "scenario", shocks, {"horizon": "1M"}, {}, quietly)
    assert not first.replaces
    assert import_job.record(ws, "scenario", shocks, first, quietly).recorded
    assert (
        "new version of the scenario sell-off"
        in import_job.read(ws, "scenario", shocks, {}, {}, quietly).replaces
    )


@in_event_loop
async def test_betas_are_seen_as_a_dry_run_before_they_are_recorded(ws):
    ids = ["TWICE", *(f"NAME_{n}" for n in range(300))]
    ws.market.import_drivers(
        pd.DataFrame(
            {"id": ids, "asset_class": "equity", "unit": "%", "method": "beta", "factor": "EQ", "beta": 1}
        )
    )
    twice = 100 * (1 + 2 * ws.market.levels("EQ").pct_change().fillna(0)).cumprod()
    ws.market.import_history(twice.rename("TWICE").to_frame())
    before = ws.position
    async with driving(ws) as ui:
        await ui.press("6", "]")
        await ui.press("/")
        await ui.type("twice")
        await ui.press("enter")
        assert ui.app.screen.query_one("SeriesTab Chart").title == "TWICE"
        await ui.press("]", "]", "/")
        await ui.type("id=name_29")
        assert "Drivers: 11 of 301" in ui.text
        await ui.press("escape", "]", "n", "ctrl+s")
        assert "TWICE EQ 1.000 2.000 0.000 1.000" in " ".join(ui.text.split())
        assert "dry run" in ui.text and ws.position == before
        await ui.press("ctrl+s")
        await ui.type("[/x] yearly")
        await ui.press("enter")
        assert "[/x] yearly" in ui.text and "○ dry run" not in ui.text
    assert [(one.note, one.updated) for one in ws.drivers.calibrations()] == [("[/x] yearly", 1)]


@in_event_loop
async def test_a_window_is_named_and_a_pricer_is_asked_and_heard(ws, write, tmp_path):
    ws.market.import_scenario(write("sell-off.csv", "factor,shock\nEQ,-10%\n"))
    days = ws.market.levels("EQ").index
    async with driving(ws) as ui:
        await ui.press("6", "[", "[", "[", "n")
        for text in ("wobble", f"{days[10]:%F}", f"{days[20]:%F}", "[/x]"):
            await ui.type(text)
            await ui.press("down")
        await ui.press("ctrl+s")
        assert {one.name: one.title for one in ws.design.crises()}["wobble"] == "[/x]"

        await ui.press("]", "x", "enter")
        await ui.type("sell-off")
        await ui.press("down")
        await ui.type("main")
        await ui.press("ctrl+s", "escape")
        blank = pd.read_csv(tmp_path / "shocks-pnl.csv")
        blank.assign(pnl=-2).to_csv(tmp_path / "priced.csv", index=False)
        await ui.press("i")
        await ui.type("priced.csv")
        await ui.press("enter", "ctrl+s")
        assert f"a total of -{2 * len(blank)}.00" in " ".join(ui.text.split())
        assert not ws.external.list()
        await ui.press("y")
        assert re.search("sell-off +1 +main +✓ yes", ui.text)
    assert [(one.id, one.file) for one in ws.external.list()] == [("sell-off", "priced.csv")]


@in_event_loop
async def test_a_factor_is_edited_and_joined_from_its_tab(ws):
    ws.market.import_factors(pd.DataFrame({"id": ["GSPC"], "asset_class": "equity", "unit": "%"}))
    async with driving(ws) as ui:
        await ui.press("6", "right_square_bracket", "right_square_bracket")
        await ui.press("e", "tab", "tab", "tab")
        await ui.type("SPX")
        await ui.press("ctrl+s", "J", "tab")
        await ui.type("GSPC")
        await ui.press("ctrl+s")
        assert ui.messages == ["Edited EQ.", "Joined GSPC into EQ."]
    assert ws.market.factor("EQ")["standard"] == "SPX"


@in_event_loop
async def test_a_book_is_imported_for_a_date_and_an_earlier_one_is_shown(ws, write):
    for day, position in (("2019-06-10", "monday"), ("2019-06-11", "tuesday")):
        book = write("book.csv", f"position,factor,delta\n{position},EQ,1\n")
        seen = import_job.read(ws, "portfolio", book, {"name": "fund", "date": day}, {}, quietly)
        assert not seen.replaces
        import_job.record(ws, "portfolio", book, seen, quietly)
    async with driving(ws) as ui:
        await ui.press("6")
        for _ in range(8):
            if "Sensitivities of" not in ui.text:
                await ui.press("]")
        assert "tuesday" in ui.text
        await ui.press("d", "down", "enter")
        assert "Sensitivities of fund on 2019-06-10" in ui.text
        assert "monday" in ui.text
