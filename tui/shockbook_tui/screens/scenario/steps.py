"""A path through time, or the rungs of a ladder."""

from typing import NamedTuple

from textual.app import ComposeResult
from textual.containers import Horizontal

from shockbook import ShockbookError, Version, Workspace, display
from shockbook.model import Progress
from shockbook.scenarios.pnl.total import PnlTotal
from shockbook_tui.faults import on
from shockbook_tui.screens.scenario.losses import priced
from shockbook_tui.screens.scenario.view import ViewPane
from shockbook_tui.widgets.charts import Bars, Chart, Layer, Level, Line, Points
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.text import Toned, literal, money


class _Series(NamedTuple):
    name: str
    unit: str | None
    """None for P&L."""
    values: list[float]
    answer: PnlTotal | None = None


class _Stepped(NamedTuple):
    version: Version
    series: list[_Series]
    remark: str


class StepsTab(ViewPane[_Stepped]):
    DEFAULT_CSS = "StepsTab Grid { height: auto; max-height: 45%; } StepsTab Chart { width: 1fr; }"

    def body(self) -> ComposeResult:
        with Horizontal():
            yield Chart(id="chosen")
            yield Chart(id="loss", classes="wide-only")
        yield Grid[_Series](key=lambda row: row.unit and row.name, classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> _Stepped:
        version, shocks = self.view.version, self.view.version.factor_shocks
        series = [
            _Series(*one) for one in zip(shocks.ids, shocks.units, shocks.values.T.tolist(), strict=True)
        ]
        try:
            pnl = priced(workspace, self.view)
        except ShockbookError as error:
            return _Stepped(version, series, f"No P&L. {error}")
        remark = "" if pnl.complete else f"! {pnl.answer.flag}; see P&L"
        cost = _Series(
            f"P&L of {pnl.portfolio.name}" + ", INCOMPLETE" * (not pnl.complete), None, pnl.totals, pnl.answer
        )
        # A ladder's factor only climbs, so its P&L is the picture to start with.
        return _Stepped(version, [cost, *series] if version.is_ladder else [*series, cost], remark)

    def show(self, data: _Stepped) -> None:
        def column(place: int, time: str) -> GridColumn[_Series]:
            def cell(row: _Series) -> object:
                return (
                    money(row.values[place], row.answer)
                    if row.unit is None
                    else display.shock(row.values[place], row.unit)
                )

            peak = place == data.version.peak and not data.version.is_ladder
            return GridColumn(time + " (peak)" * peak, cell, right=True)

        columns = [column(place, step.time) for place, step in enumerate(data.version.shocks.steps)]
        grid, loss = self.query_one(Grid), self.query_one("#loss", Chart)
        grid.show(
            data.series,
            [GridColumn("", lambda row: Toned(row.name, "plain" if row.unit else "strong")), *columns],
        )
        grid.border_title = (
            "Rungs: each is an alternative" if data.version.is_ladder else "Steps, each from the start"
        )
        grid.border_subtitle = literal(data.remark)
        loss.display = data.series[-1].unit is None
        _draw(loss, data.version, data.series[-1])

    @on(Grid.Highlighted)
    def _moved(self, event: Grid.Highlighted) -> None:
        if self.data and event.row:
            _draw(self.query_one("#chosen", Chart), self.data.version, event.row)


def _draw(chart: Chart, version: Version, series: _Series) -> None:
    steps, values = version.shocks.steps, series.values
    layers: list[Layer]
    if version.is_ladder:
        places = [float(place) for place in range(len(steps))]
        layers = [
            Bars(places, [min(value, 0) for value in values], tone="loss"),
            Bars(places, [max(value, 0) for value in values], tone="gain"),
        ]
    else:
        places = [float(step.days) for step in steps]
        line = Line([0, *places], [0, *values], tone="accent" if series.unit else "warning")
        layers = [Level(0), line, Points(places, values, tone=line.tone, marker="●")]
    names = {place: step.time for place, step in zip(places, steps, strict=True)}
    chart.show(layers, title=series.name, y_unit=series.unit or "", x_names=names)
