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
from shockbook_tui.screens.scenario.viewing import Viewing, ViewPane
from shockbook_tui.widgets.charts import Chart, Layer, Line, Mark, histogram
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.panes.check import findings, plausibility
from shockbook_tui.widgets.panes.details import described
from shockbook_tui.widgets.panes.shocks import by_reason
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.tabs import TabSet
from shockbook_tui.widgets.text import Toned, bar, literal, meter

Row = dict[str, Any]


class PastScores(ViewPane[Plausibility | None]):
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
            layers = [histogram(edges, counts), Mark(data.score.z, f"this scenario, {data.score.z:.2f}")]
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
                yield Grid[Row](title="Anchors, the most surprising first", classes="box")
                yield PastScores(self.viewing, classes="tall-only")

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
        items += (
            plausibility(measured)
            if measured
            else [Toned("Press f to measure it on other factors.", "muted")]
        )
        items += [Heading("Findings"), *findings(data.findings)]
        self.query_one("#measured").display = measured is not None
        if measured:
            items += [Entry("· note", Toned(note, "muted")) for note in measured["notes"]]
            items += described(measured["covariance"], "Covariance")
            anchors = sorted(measured["anchors"], key=lambda anchor: -anchor["z_delta"])
            largest = max(abs(anchor["z"]) for anchor in anchors)
            grid.show(
                anchors,
                [
                    Column("Anchor", lambda row: row["factor"], flex=10),
                    Column("Shock", lambda row: display.shock(row["shock"], row["unit"]), right=True),
                    Column("Z", lambda row: f"{row['z']:+.2f}", right=True),
                    Column("", draw=lambda row, width: bar(row["z"], largest, width), flex=9),
                    Column(
                        "Others imply",
                        lambda row: Toned(display.shock(round(row["expected"], 9), row["unit"]), "muted"),
                        right=True,
                    ),
                    Column("Z delta", lambda row: Toned(f"{row['z_delta']:.2f}", "strong"), right=True),
                ],
            )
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
        own = data.scenario
        marks = sorted([own, *data.crises], key=lambda mark: -(mark.slow or 0))
        longest = max(mark.slow or 0 for mark in marks)

        def z(header: str, field: str) -> Column[RulerMark]:
            def cell(mark: RulerMark) -> Toned:
                value = getattr(mark, field)
                return Toned(
                    "–" if value is None else f"{value:.2f}", "plain" if field == "slow" else "muted"
                )

            return Column(header, cell, right=True, optional=field != "slow")

        def picture(mark: RulerMark, width: int) -> Toned:
            return meter(mark.slow or 0, longest, width, "warning" if mark is own else "accent")

        grid = self.query_one(Grid)
        grid.show(
            marks,
            [
                Column(
                    "",
                    lambda mark: (
                        Toned("◆ This scenario", "warning") if mark is own else mark.title or mark.name
                    ),
                    flex=32,
                ),
                z("Slow Z", "slow"),
                Column("", draw=picture, flex=14),
                z("Fast Z", "fast"),
                z("Recent Z", "recent"),
                Column("From", lambda mark: Toned(str(mark.start or ""), "muted"), optional=True),
                Column("Days", lambda mark: Toned(str(mark.days), "muted"), right=True, optional=True),
            ],
        )
        grid.border_subtitle = "slow: 5 years before it · fast: 1 year before · recent: last 5 years"
        left_out = (
            f"Left out, with {why}: {listing(names, 30)}." for why, names in by_reason(data.left_out).items()
        )
        self.query_one(Sheet).write(
            Entry("· note", Toned(note, "muted")) for note in (*left_out, *data.notes)
        )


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
        self.query_one(Sheet).write(Entry("· note", literal(Toned(note, "muted"))) for note in data.notes)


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

    def __init__(self, viewing: Viewing) -> None:
        super().__init__(_Crises(viewing), _ThroughTime(viewing))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "turn" or self.screen.has_class("-short")

    def action_turn(self) -> None:
        self.toggle_class("-turned")
        self.query_ancestor(TabSet).open("ruler")
        self.call_after_refresh(self.query_ancestor(TabSet).focus_pane)
