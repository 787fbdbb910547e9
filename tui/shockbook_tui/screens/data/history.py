"""Each series' range, its chart, and the doubts about it."""

from collections import defaultdict
from typing import NamedTuple

import pandas as pd
from textual.app import ComposeResult
from textual.containers import Vertical

from shockbook import Workspace, display
from shockbook.inputs.overview import SPAN_COLUMNS, SeriesSpan
from shockbook.inputs.report import Flaw
from shockbook.model import Progress
from shockbook.tables.details import Row
from shockbook_tui.faults import on
from shockbook_tui.screens.data.frame_view import FrameView, by_key
from shockbook_tui.screens.data.report import doubts
from shockbook_tui.widgets.charts import Chart, Layer, Line, Mark
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import Toned


def _findings(row: Row) -> Toned:
    if not row["levels"]:
        return Toned("! no history", "warning")
    if row["levels"] == 1:
        return Toned("one level only", "muted")
    return Toned(f"! {row['findings']}", "warning") if row["findings"] else Toned("✓", "gain")


_COLUMNS = {
    **by_key(one for one in SPAN_COLUMNS if one.key not in ("unit", "quoted")),
    "findings": GridColumn[Row]("Findings", _findings, flex=12),
}


class _Held(NamedTuple):
    frame: pd.DataFrame
    flaws: dict[str, list[Flaw]]


class SeriesTab(LazyPane[_Held]):
    DEFAULT_CSS = """
    SeriesTab Split > #aside { height: 1fr; }
    SeriesTab Chart { height: 1fr; }
    SeriesTab Sheet { height: auto; max-height: 30%; padding: 0 0 0 1; }
    """

    def body(self) -> ComposeResult:
        with Split():
            yield FrameView("Series", "There is no history yet. Press i to import some.")
            with Vertical(id="aside"):
                yield Chart("Levels", empty="No levels.")
                yield Sheet()

    def load(self, workspace: Workspace, progress: Progress) -> _Held:
        flaws = defaultdict(list)
        for flaw in workspace.market.flaws():
            flaws[flaw.id].append(flaw)
        frame = pd.DataFrame(map(dict, workspace.market.coverage()), columns=list(SeriesSpan.model_fields))
        kinds = [
            ", ".join(dict.fromkeys(display.words(one.kind) for one in flaws.get(id, ())))
            for id in frame["id"]
        ]
        return _Held(frame.assign(findings=kinds), dict(flaws))

    def show(self, data: _Held) -> None:
        self.query_one(FrameView).show(data.frame, _COLUMNS)

    @on(Grid.Highlighted)
    def _plot(self, event: Grid.Highlighted) -> None:
        workspace, row, chart = self.app.workspace, event.row, self.query_one(Chart)
        flaws = self.data.flaws.get(row["id"], []) if self.data and row else []
        sheet = self.query_one(Sheet)
        sheet.write([doubts(flaws)])
        sheet.display = bool(flaws)

        def draw(levels: pd.Series) -> None:
            quoted = f", quoted as {row['quoted']}" * bool(row["quoted"])
            layers: list[Layer] = [
                Line(levels.index.to_numpy(), levels.to_numpy()),
                *(Mark(one.date) for one in flaws),
            ]
            chart.show(layers if len(levels) else [], title=f"{row['id']}{quoted}")

        if row is None:
            self.workers.cancel_group(self, "levels")
            chart.show([], title="Levels")
        else:
            compute(self, lambda _: workspace.market.levels(row["id"]), draw, group="levels")
