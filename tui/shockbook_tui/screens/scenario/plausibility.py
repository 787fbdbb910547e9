"""The checks, and how unlikely the scenario is: now, beside past crises, and through time."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical

from shockbook import BadInput, Workspace, display
from shockbook.analysis.ruler import Ruler, RulerMark
from shockbook.analysis.timeline import Timeline
from shockbook.errors import listing
from shockbook.model import Progress
from shockbook.scenarios.checks import Check
from shockbook.scenarios.plausibility import Plausibility
from shockbook.tables import detail_tables
from shockbook_tui.screens.scenario.view import SharedView, ViewPane
from shockbook_tui.widgets.charts import Chart, Layer, Line, Mark, histogram
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.panes.check import findings, plausibility
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet, note_rows
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.tabs import TabSet
from shockbook_tui.widgets.text import Toned, meter

Row = dict[str, Any]


class PastScoresChart(ViewPane[Plausibility | None]):
    def body(self) -> ComposeResult:
        yield Chart("The Z of past periods", empty="Not measured. The findings say why.")

    def load(self, workspace: Workspace, progress: Progress) -> Plausibility | None:
        with suppress(BadInput):  # The findings say why.
            return workspace.analysis.plausibility(self.view.version, factors=self.view.factors)
        return None

    def show(self, data: Plausibility | None) -> None:
        layers: list[Layer] = []
        if data and data.past:
            counts, edges = np.histogram(data.past.z, bins=max(self.size.width - 12, 10))
            layers = [
                histogram(edges, counts),
                Mark(data.score.z, f"this scenario, {display.fixed(data.score.z)}"),
            ]
        self.query_one(Chart).show(layers)


class ChecksTab(ViewPane[Check]):
    DEFAULT_CSS = """
    ChecksTab Grid { height: auto; max-height: 36vh; }
    Screen.-narrow.-short ChecksTab #measured { height: auto; }
    """
    SCOPED_CSS = False

    def body(self) -> ComposeResult:
        with Split():
            yield Sheet(title="Plausibility and findings", classes="box")
            with Vertical(id="measured"):
                yield Grid[Row](classes="box")
                yield PastScoresChart(self.viewing, classes="tall-only")

    def load(self, workspace: Workspace, progress: Progress) -> Check:
        view = self.view
        check = workspace.scenarios.check(view.version)
        if not view.factors:
            return check
        return replace(
            check, plausibility=workspace.analysis.plausibility(view.version, factors=view.factors).to_json()
        )

    def show(self, data: Check) -> None:
        measured, factors, grid = data.plausibility, self.view.factors, self.query_one(Grid)
        items: list[object] = [Entry("Measured on", listing(factors, 20))] if factors else []
        unmeasured = Toned("Press f to measure it on other factors.", "muted")
        items += [
            plausibility(measured) if measured else unmeasured,
            Heading("Findings"),
            findings(data.findings),
        ]
        self.query_one("#measured").display = measured is not None
        if measured:
            items += [
                *note_rows(measured["notes"]),
                *detail_tables("Covariance", measured["covariance"]).values(),
            ]
            grid.show_table(data.tables()["anchors"], "Z")
        self.query_one(Sheet).write(items)


class _Crises(ViewPane[Ruler]):
    DEFAULT_CSS = "_Crises Sheet { height: auto; max-height: 4; padding: 0 2; }"

    def body(self) -> ComposeResult:
        yield Grid[RulerMark](
            key=lambda row: row.name, title="Risk ruler: its Z beside past crises", classes="box"
        )
        yield Sheet()

    def load(self, workspace: Workspace, progress: Progress) -> Ruler:
        try:
            return workspace.analysis.ruler(self.view.version, factors=self.view.factors, progress=progress)
        except BadInput as error:
            raise BadInput(f"{error} Or press f, to measure it on other factors.") from error

    def show(self, data: Ruler) -> None:
        grid = self.query_one(Grid)
        grid.show_table(data.tables()["ruler"], "Slow Z", picture=meter, wide="What")
        grid.border_subtitle = "slow: 5 years before it · fast: 1 year before · recent: last 5 years"
        self.query_one(Sheet).write(note_rows(data.footnotes()))


class _ThroughTime(ViewPane[Timeline]):
    DEFAULT_CSS = (
        "_ThroughTime Chart { width: 1fr; } _ThroughTime Sheet { height: auto; max-height: 3; padding: 0 2; }"
    )

    def body(self) -> ComposeResult:
        with Horizontal():
            yield Chart("Z", id="z", classes="wide-only")
            yield Chart("Exceedance through time", id="exceedance")
        yield Sheet()

    def load(self, workspace: Workspace, progress: Progress) -> Timeline:
        return workspace.analysis.timeline(self.view.version, factors=self.view.factors, progress=progress)

    def show(self, data: Timeline) -> None:
        scenario, realised = data.scenario, data.realised
        best = scenario.best()[0]["date"]
        self.query_one("#z", Chart).show(
            [
                Line(realised.ends, realised.z, "what happened", "muted"),
                Line(scenario.dates, scenario.z, "this scenario, under each date's covariance", "accent"),
            ]
        )
        self.query_one("#exceedance", Chart).show(
            [
                Line(scenario.dates, 100 * data.exceedance, tone="accent"),
                Mark(best, f"fits best on {best}"),
            ],
            y_unit="%",
        )
        self.query_one(Sheet).write(note_rows(data.notes))


class RiskRuler(Vertical):
    """A short screen has room for one of its two halves at a time."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("t", "turn", "Ruler or time", tooltip="The risk ruler, or exceedance through time")
    ]
    DEFAULT_CSS = """
    Screen.-short RiskRuler > _ThroughTime, Screen.-short RiskRuler.-turned > _Crises { display: none; }
    Screen.-short RiskRuler.-turned > _ThroughTime { display: block; }
    """
    SCOPED_CSS = False

    def __init__(self, viewing: SharedView) -> None:
        super().__init__(_Crises(viewing), _ThroughTime(viewing))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "turn" or self.screen.has_class("-short")

    def action_turn(self) -> None:
        self.toggle_class("-turned")
        self.query_ancestor(TabSet).open("ruler")
        self.call_after_refresh(self.query_ancestor(TabSet).focus_pane)
