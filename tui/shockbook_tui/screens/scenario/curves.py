"""Curves, before and after."""

from textual import on
from textual.app import ComposeResult
from textual.containers import Vertical

from shockbook import Workspace, display
from shockbook.analysis.curves import Curve, CurvePoint
from shockbook.model import Progress
from shockbook_tui.explanation import shock_text
from shockbook_tui.screens.scenario.viewing import ViewPane
from shockbook_tui.widgets.charts import Chart, Level, Line
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.text import Toned, bar

_Row = tuple[Curve, CurvePoint]


class CurvesTab(ViewPane[list[Curve]]):
    DEFAULT_CSS = """
    Screen.-narrow CurvesTab Grid { height: auto; max-height: 8; }
    CurvesTab #levels { height: 2fr; }
    """
    SCOPED_CSS = False

    def body(self) -> ComposeResult:
        with Split():
            with Vertical(classes="main"):
                yield Chart(id="levels")
                yield Chart(id="moves", classes="tall-only")
            yield Grid[_Row](key=lambda row: row[1].factor, title="Tenors", classes="box aside")

    def load(self, workspace: Workspace, progress: Progress) -> list[Curve]:
        return workspace.design.curves(self.view.version, time=self.view.time)

    def show(self, data: list[Curve]) -> None:
        largest = {curve.name: max(abs(point.shock or 0) for point in curve.points) for curve in data}
        columns: list[Column[_Row]] = [
            Column("Factor", lambda row: row[1].factor, flex=10),
            Column("Before", lambda row: display.value(row[1].before), right=True),
            Column("Shock", lambda row: shock_text(row[1].shock, row[0].unit), right=True),
            Column("After", lambda row: Toned(display.value(row[1].after), "strong"), right=True),
            Column("", draw=lambda row, width: bar(row[1].shock or 0, largest[row[0].name], width), flex=7),
        ]
        self.query_one(Grid).show([(curve, point) for curve in data for point in curve.points], columns)

    @on(Grid.Highlighted)
    def _moved(self, event: Grid.Highlighted) -> None:
        if event.row is None:
            return
        curve: Curve = event.row[0]
        # Tenors are evenly spaced, so that the short end can be read.
        names = {float(place): point.tenor for place, point in enumerate(curve.points)}

        def line(field: str, label: str = "") -> Line:
            known = {x: y for x, one in enumerate(curve.points) if (y := getattr(one, field)) is not None}
            return Line(list(known), list(known.values()), label, "muted" if field == "before" else "accent")

        levels, moves = self.query_one("#levels", Chart), self.query_one("#moves", Chart)
        levels.empty = f"It has no levels on {self.view.version.as_of}, so only the shocks are shown."
        levels.show(
            [line("before", "before"), line("after", "after")],
            title=curve.name,
            y_unit={"percent": "%", "bp": "bp"}.get(curve.quoted, ""),
            x_names=names,
        )
        moves.show(
            [Level(0), line("shock")], title="The shock at each tenor", y_unit=curve.unit, x_names=names
        )
