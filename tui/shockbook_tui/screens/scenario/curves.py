"""Curves, before and after."""

from dataclasses import replace

from textual.app import ComposeResult
from textual.containers import Vertical

from shockbook import Workspace
from shockbook.analysis.curves import Curve, CurvePoint
from shockbook.model import Progress
from shockbook.tables import Table
from shockbook_tui.faults import on
from shockbook_tui.screens.scenario.view import ViewPane
from shockbook_tui.widgets.charts import Chart, Level, Line
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.split import Split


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
            yield Grid[CurvePoint](key=lambda row: row.factor, classes="box aside")

    def load(self, workspace: Workspace, progress: Progress) -> list[Curve]:
        return workspace.design.curves(self.view.version, time=self.view.time)

    def show(self, data: list[Curve]) -> None:
        self._curves = {point.factor: curve for curve in data for point in curve.points}
        table = data[0].tables()["points"].without("Tenor")
        units = {id: curve.unit for id, curve in self._curves.items()}
        columns = [
            replace(one, unit=lambda row: units[row.factor]) if one.unit else one for one in table.columns
        ]
        rows = [point for curve in data for point in curve.points]
        self.query_one(Grid).show_table(Table("Tenors", columns, rows), "Shock")

    @on(Grid.Highlighted)
    def _moved(self, event: Grid.Highlighted) -> None:
        if event.row is None:
            return
        curve = self._curves[event.row.factor]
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
