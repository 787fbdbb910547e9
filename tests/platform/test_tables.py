"""One description of a result, drawn as text, a page, a workbook and a data frame."""

import io
import math

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from shockbook import BadInput
from shockbook.tables import Column, Report, Rows, Table, workbook
from shockbook.tables.formats import MONEY, SHOCK, share
from tests.support import approve, scenario

HOSTILE = ["=1+1", "<script>x</script>", "[bold]$a$[/]", "one\nTotal  9", "\x1b[2J", "https://a.invalid"]
COLUMNS = (
    Column("Name", 0),
    Column("P&L", 1, MONEY),
    Column("Shock", 2, SHOCK, unit="bp"),
    Column("Used", 3, share(1)),
)


def sheets(data):
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_people_get_rounded_figures_and_programs_get_every_row_unrounded(tmp_path):
    rows = [("a", -1234.5678, 35.0, 0.12345), ("b", math.nan, None, 1.0), ("c", 1.0, 1.0, 0.0)]
    report = Report("The answer", {"main": Table("Main", COLUMNS, rows, most=2)}, ["One is missing."])
    text = str(report)
    assert "-1,234.57  +35bp   12.3%" in text and "and 1 more" in text and "Note: One is missing." in text
    assert "nan" not in text and "-1,234.57" in report.to_html()
    frame = report.to_frame()
    assert list(frame) == ["name", "pnl", "shock", "unit", "used"] and len(frame) == 3
    assert frame.iloc[0].tolist() == ["a", -1234.5678, 35.0, "bp", 0.12345] and pd.isna(frame["pnl"][1])
    report.to_excel(tmp_path / "r.xlsx")
    book = sheets((tmp_path / "r.xlsx").read_bytes())
    assert book["About"][1:] == [["The answer"], ["One is missing."]]
    assert book["Main"][1] == ["a", -1234.5678, 35.0, "bp", 0.12345] and len(book["Main"]) == 4


def test_users_text_stays_text_in_every_form():
    table = Table(HOSTILE[1], [Column(HOSTILE[1], str)], HOSTILE)
    report = Report(HOSTILE[1], {"rows": table}, HOSTILE[1:2])
    assert "<script>" not in report.to_html() + report._repr_html_()
    assert "\x1b" not in str(report) and "\nTotal" not in str(report)
    (cells,) = sheets(workbook({"a/b:[c]": table}, print)).values()
    assert [row[0] for row in cells[1:5]] == HOSTILE[:4]


def test_a_list_is_still_a_list_and_an_empty_one_keeps_its_columns():
    rows = Rows.of([("a", 1.0, 2.0, 0.5)], "row", COLUMNS)
    assert rows == [("a", 1.0, 2.0, 0.5)] and repr(rows) == "<list of 1: a>"
    assert list(Rows.of([], "row", COLUMNS).to_frame()) == list(rows.to_frame())
    with pytest.raises(BadInput, match=r"There is no table rowz. .*rows"):
        rows.to_frame("rowz")


def test_a_scenario_is_named_by_its_id_or_by_a_version(ws):
    first = ws.scenarios.save(scenario(shocks={"EQ": "-10%"}))
    ws.scenarios.save(scenario(shocks={"EQ": "-20%"}))
    position = ws.position
    # 2 x shock + 0.04 x shock x shock / 2
    assert ws.pnl.run(first, "main", record=False).total == pytest.approx(-18)
    assert ws.pnl.preview("sell-off", "main").total == pytest.approx(-32)
    assert ws.position == position and ws.scenarios.versions(first) == ws.scenarios.versions("sell-off")
    with pytest.raises(BadInput, match="id or a version of it, not int"):
        ws.pnl.run(3, "main")


def test_a_command_writes_the_tables_that_it_prints(ws, cli, tmp_path):
    ws.scenarios.save(scenario())
    position = ws.position
    assert (
        "--report" in cli("pnl", "sell-off", "--portfolio", "main", "--report", "no/such.xlsx", status=2).err
    )
    assert ws.position == position
    cli("pnl", "sell-off", "--portfolio", "main", "--report", "pnl.xlsx")
    rows = sheets((tmp_path / "pnl.xlsx").read_bytes())["Pnl"][1:]
    assert sum(row[-1] for row in rows) == pytest.approx(-12)


def test_a_version_that_is_handed_back_has_its_status_of_today(ws):
    ws.scenarios.save(scenario())
    approve(ws, "sell-off")
    held = ws.scenarios.get("sell-off")
    ws.scenarios.retire("sell-off", "Out of date")
    assert ws.pnl.preview(held, "main").version.status == "retired"
    assert ws.pnl.matrix([held]).scenarios[0]["status"] == "retired"


def test_two_scenarios_are_compared_under_both_names_and_text_is_no_switch(ws):
    first, other = ws.scenarios.save(scenario()), ws.scenarios.save(scenario("mild", {"EQ": "-1%"}))
    assert ws.scenarios.diff(first, other).headline().startswith("From sell-off version 1 to mild version 1")
    position = ws.position
    with pytest.raises(BadInput, match="True or False"):
        ws.pnl.run("sell-off", "main", record="no")
    assert ws.position == position
