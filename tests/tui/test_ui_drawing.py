"""The pictures and pages that the screens share."""

import re

import numpy as np
import pytest
from textual.app import App

from shockbook.tables import Column, detail_tables
from shockbook.tables.formats import NUMBER
from shockbook_tui.widgets.charts import Bars, Chart, Level, Line, Mark, Points, fan, histogram
from shockbook_tui.widgets.charts.axes import Axis
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.panes.pnl import span
from shockbook_tui.widgets.sheet import Sheet
from tests.tui.driving import Driver, in_event_loop


class Holder(App):
    def __init__(self, widget):
        super().__init__()
        self.widget = widget

    def compose(self):
        yield self.widget


@pytest.mark.parametrize(
    ("start", "end", "drawn"),
    [
        (0, -9, "████▌     "),
        (-9, -5, "██  ┊     "),
        (0, 10, "    ▐████▌"),
        (5, 5.01, "    ┊  ▌  "),
        (5, 5, "    ┊     "),
    ],
)
def test_a_waterfall_block_covers_its_share_of_the_scale(start, end, drawn):
    assert "".join(cell.text for cell in span(start, end, -9, 10, 10, "loss")) == drawn


def test_ticks_fall_on_round_numbers_and_whole_years():
    def labels(axis, low, high):
        return list(axis.ticks(low, high).values())

    assert labels(Axis(4, "%"), -0.31, 0.05) == ["-0.3%", "-0.2%", "-0.1%", "0%"]
    assert labels(Axis(3), 0, 45e6) == ["0", "20m", "40m"]
    assert labels(Axis(4, dated=True), 11000, 17000) == ["2005", "2010", "2015"]


@in_event_loop
async def test_a_chart_survives_awkward_data_any_size_and_no_colour_with_its_labels_literal(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    chart = Chart("[/x]")
    awkward = [
        [],
        [Line([], [])],
        [Line([1], [5]), Level(5)],
        [Line([1, 2, 3], [np.nan, np.inf, 0]), Mark(9)],
        [Bars([1, 2], [0, 0]), histogram([0, 1], [3])],
        fan(["2020-01-01", "2020-01-02"], {"low": [0, -1], "middle": [0, 0], "high": [0, 1]}),
        [Line([0, 1], [1, 2], "[/x]"), Line([0, 1], [2, 1], "[@click=app.quit]")],
    ]
    async with Holder(chart).run_test(size=(60, 12)) as pilot:
        for layers in awkward:
            chart.show(layers, x_names={0: "[/y]"} if layers is awkward[-1] else None)
            await pilot.pause(0.03)
        for size in ((8, 3), (12, 7), (70, 14)):
            await pilot.resize_terminal(*size)
            await pilot.pause(0.03)
        ui = Driver(pilot.app, pilot)
        await ui.until(lambda: "[/y]" in ui.text)
        assert "[/x]   ●\xa0[/x]   ○\xa0[@click=app.quit]" in ui.text


@in_event_loop
async def test_details_too_wide_for_a_table_are_all_still_shown():
    pane, row = Sheet(), {f"column_{number}": f"[/{number}]" for number in range(9)}
    async with Holder(pane).run_test(size=(40, 20)) as pilot:
        pane.write(detail_tables("", {"count": 0, "fitted": False, "nested": {"rows": [row]}}).values())
        await pilot.pause(0.05)
        text = " ".join(Driver(pilot.app, pilot).text.split())
    assert text.startswith("count 0 fitted no Nested › rows")
    assert all(f"Column {number} [/{number}]" in text for number in range(9))


@in_event_loop
async def test_a_point_is_drawn_on_the_row_and_the_column_of_its_ticks():
    chart = Chart()
    async with Holder(chart).run_test(size=(60, 16)) as pilot:
        chart.show([Points([0, 10], [0, 40], marker="o"), Points([5], [20], marker="X")], x_names={5: "^"})
        ui = Driver(pilot.app, pilot)
        await ui.until(lambda: "X" in ui.text)
        (row,) = [line for line in ui.text.splitlines() if "X" in line]
        assert row.split("│")[0].strip() == "20" and row.index("X") == ui.text.splitlines()[-1].index("^")


@in_event_loop
async def test_a_grid_never_shows_part_of_a_number():
    grid = Grid([Column(name, lambda _: 6.19, NUMBER) for name in "abcdef"])
    async with Holder(grid).run_test(size=(23, 5)) as pilot:
        grid.show([1])
        for x in range(14):
            grid.scroll_to(x=x, animate=False, immediate=True)
            await pilot.pause()
            row = Driver(pilot.app, pilot).text.splitlines()[1]
            assert set(re.findall(r"[\d.]+", row)) == {"6.19"} and re.search("[‹›]", row)
