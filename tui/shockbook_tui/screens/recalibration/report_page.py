from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from shockbook import Workspace
from shockbook.governance.team import RECALIBRATORS
from shockbook.scenarios.drivers.calibration import FIT_COLUMNS
from shockbook.scenarios.recalibration.report import RecalibrationReport, ScenarioChange
from shockbook.tables.details import records
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Confirm
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.recalibration.request import WHAT_A_RUN_DOES, RecalibrationRequest, recalibrate
from shockbook_tui.screens.review.page import ReviewPage
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import Entry, Sheet, note_rows
from shockbook_tui.widgets.tabs import TabSet
from shockbook_tui.widgets.text import Toned, lines, literal, meter

_FULL_BAR = 5.0
"""One huge drift should not flatten the bars of all the others."""


def _drift_bar(drift: float, largest: float, width: int) -> Toned:
    return meter(drift, min(largest, _FULL_BAR), width, "warning")


class ReportPage(Page[None]):
    """What a recalibration did, or would do: failures and changes for review come first.

    Drift is a shock's change as a share of the one that people last approved. Shocks and Betas are of the
    scenario under the cursor; Beta fits and Notes are of the whole run.
    """

    AUTO_FOCUS = "#changes"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Review", priority=True, tooltip="Open the version that the run recorded"),
        Binding("R", "run", "Run it", tooltip=WHAT_A_RUN_DOES),
        Binding("right_square_bracket", "tab(1)", "Next tab"),
        Binding("left_square_bracket", "tab(-1)", "Previous tab", show=False),
    ]
    DEFAULT_CSS = """
    ReportPage #changes { height: auto; max-height: 35%; }
    ReportPage > .heading { max-height: 4; }
    """

    def __init__(
        self,
        request: RecalibrationRequest,
        report: RecalibrationReport,
        keep: Callable[[RecalibrationRequest, RecalibrationReport], None],
    ) -> None:
        """`keep` is told of the report of a real run that is made from a dry one."""
        super().__init__()
        self._request, self._report, self._keep = request, report, keep
        self._grid = Grid[ScenarioChange](
            key=lambda row: row.id, id="changes", classes="box", empty="No scenario is in force."
        )

    def body(self) -> ComposeResult:
        yield Static(classes="heading")
        yield self._grid
        yield TabSet(
            {
                "Summary": Sheet(id="words", classes="box"),
                "Shocks": Grid(id="moved", classes="box", empty="None of its shocks moves."),
                "Betas": Grid(id="changed", classes="box", empty="None of its betas changes."),
                "Beta fits": Grid(FIT_COLUMNS, id="fits", classes="box", empty="No beta was fitted."),
                "Notes": Sheet(id="remarks", classes="box"),
            }
        )

    def on_mount(self) -> None:
        # The tabs take the focus as they first open.
        self.set_focus(self._grid)
        self.call_after_refresh(self._grid.focus)

    def load(self, workspace: Workspace) -> None:
        return None

    def show(self, data: None) -> None:
        report = self._report
        table = report.tables()["scenarios"]
        title = literal(
            Toned(f"Recalibration to {report.as_of}", "accent"),
            Toned("  DRY RUN: nothing is recorded" * report.dry_run, "warning"),
        )
        skipped = [Entry(id, f"not fitted: {why}") for fit in report.betas for id, why in fit.skipped.items()]
        notes = [*note_rows(report.notes), *skipped]
        counts = [f"{count} {name}" for name, count in Counter(map(report.outcome_of, table.rows)).items()]
        counts += [f"{len(notes):,} in Notes"] * bool(notes)
        errors = [Toned(f"✗ {error}", "loss") for error in report.errors]
        self.query_one(".heading", Static).update(lines(title, *errors))
        self._grid.border_title = literal(" · ".join(counts))
        self._grid.show_table(table)
        self.query_one("#fits", Grid).show([row for fit in report.betas for row in records(fit.fits)])
        self.query_one("#remarks", Sheet).write(
            [*errors, *notes] or [Toned("The run has no notes.", "muted")]
        )

    @on(Grid.Highlighted, "#changes")
    def _describe(self, event: Grid.Highlighted) -> None:
        change: ScenarioChange | None = event.row
        if change is not None:
            tables = {
                name: replace(table, title=change.id)
                for name, table in change.tables().items()
                if name in ("shocks", "betas")
            }
            others = (table for name, table in change.tables().items() if name not in tables)
            words = self.query_one("#words", Sheet)
            words.border_title = literal(change.id)
            words.write([*change.footnotes(), *others])
            self.query_one("#moved", Grid).show_table(tables["shocks"], "Drift", picture=_drift_bar)
            self.query_one("#changed", Grid).show_table(tables["betas"])
        self.refresh_bindings()

    def action_tab(self, by: int) -> None:
        """From the list of scenarios, which keeps the keys."""
        self.query_one(TabSet).action_step(by)
        self.set_focus(self._grid)

    def offers(self, action: str) -> bool:
        if action == "open":
            return self._grid.current is not None and self._grid.current.version is not None
        return action != "run" or (self._report.dry_run and self.app.may(*RECALIBRATORS))

    @on(Grid.Selected, "#changes")
    def action_open(self) -> None:
        if (change := self._grid.current) and change.version:
            self.app.push_screen(ReviewPage(change.id, change.version))

    def action_run(self) -> None:
        def ran(report: RecalibrationReport) -> None:
            self._report = report
            self._keep(self._request, report)
            self.reload()

        def run(agreed: bool | None) -> None:
            if agreed:
                self.job(
                    "Recalibrating",
                    lambda workspace, progress: recalibrate(
                        workspace, self._request, progress, dry_run=False
                    ),
                    ran,
                    writes=True,
                )

        self.app.push_screen(
            Confirm(f"Recalibrate to {self._request.as_of}", f"{WHAT_A_RUN_DOES} Go on?"), run
        )
