from collections.abc import Iterator
from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import Static

from shockbook import Workspace
from shockbook.governance.team import RECALIBRATORS
from shockbook.model import Progress
from shockbook.scenarios.recalibration.due import DUE_COLUMNS, Due
from shockbook.scenarios.recalibration.report import RecalibrationReport
from shockbook.scenarios.recalibration.status import DueReport
from shockbook_tui.faults import on
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.recalibration.report_page import ReportPage
from shockbook_tui.screens.recalibration.request import WHAT_A_RUN_DOES, RecalibrationRequest, recalibrate
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import Entry, Sheet, note_rows
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import Toned, literal


def _market(status: DueReport) -> Iterator[object]:
    tables = status.tables()
    yield from (Entry(Toned("! caution", "warning"), text) for text in status.cautions)
    yield from (*note_rows(status.notes), tables["volatilities"], tables["correlations"])


class _Triggers(LazyPane[DueReport]):
    def body(self) -> ComposeResult:
        with Container(id="triggers"):
            yield Grid[Due](DUE_COLUMNS, key=lambda row: (row.id, row.reason), classes="box")
            yield Sheet(id="market", classes="box")
            yield Sheet(id="why", title="What to do", classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> DueReport:
        return workspace.recalibration.status(progress=progress)

    def show(self, data: DueReport) -> None:
        grid, market = self.query_one(Grid), self.query_one("#market", Sheet)
        grid.border_title = literal(data.headline())
        grid.empty = "Nothing is due." if data.scenarios else "No scenario is in force yet."
        grid.show(data.due)
        market.border_title = literal(
            f"The market to {data.market_date}" if data.market_date else "The market"
        )
        market.write(_market(data))
        if self.screen.focused is None:
            grid.focus()

    @on(Grid.Highlighted)
    def _spell_out(self, event: Grid.Highlighted) -> None:
        row = event.row
        self.query_one("#why", Sheet).write([row and literal(row.reason, Toned(f" {row.action}", "strong"))])


class RecalibrationPage(Page[None]):
    """The scenarios in force that are due for recalibration, and why.

    Anyone can make a dry run, which records nothing. The run itself needs the role analyst, quant or risk.
    It edits nothing, so whoever runs it may still review what it submits.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("d", "run(True)", "Dry run", tooltip="See what would change, and record nothing"),
        Binding("R", "run(False)", "Run", tooltip=WHAT_A_RUN_DOES),
        Binding("l", "last", "Last report"),
    ]
    DEFAULT_CSS = """
    RecalibrationPage #triggers { layout: grid; grid-size: 1 3; grid-rows: 1fr 1fr 4; }
    RecalibrationPage #triggers > * { height: 100%; }
    RecalibrationPage.-wide #triggers { grid-size: 2 2; grid-columns: 3fr 2fr; grid-rows: 1fr 6; }
    RecalibrationPage.-wide #market { row-span: 2; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._last: tuple[RecalibrationRequest, RecalibrationReport] | None = None

    def body(self) -> ComposeResult:
        yield Static(classes="heading")
        yield _Triggers()

    def load(self, workspace: Workspace) -> None:
        return None

    def show(self, data: None) -> None:
        who = (
            ""
            if self.app.may(*RECALIBRATORS)
            else "  You can make a dry run. The run itself needs analyst, quant or risk."
        )
        self.query_one(".heading", Static).update(
            literal(Toned("Recalibration", "accent"), Toned(who, "muted"))
        )
        self.query_one(_Triggers).reload()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "run":
            return parameters == (True,) or self.app.may(*RECALIBRATORS)
        return self._last is not None if action == "last" else super().check_action(action, parameters)

    def action_run(self, dry_run: bool) -> None:
        status = self.query_one(_Triggers).data
        value = {"as_of": str(status.market_date)} if status and status.market_date else {}
        work = partial(recalibrate, dry_run=dry_run)
        self.app.push_screen(
            FormDialog(
                "Dry run" if dry_run else "Recalibrate",
                RecalibrationRequest,
                lambda workspace, request, progress: (request, work(workspace, request, progress)),
                value,
                about="Nothing is recorded." if dry_run else WHAT_A_RUN_DOES,
            ),
            self._ran,
        )

    def _ran(self, outcome: tuple[RecalibrationRequest, RecalibrationReport] | None) -> None:
        if outcome is not None:
            self._last = outcome
            self.action_last()

    def action_last(self) -> None:
        if self._last:
            self.app.push_screen(ReportPage(*self._last, keep=self._keep))

    def _keep(self, request: RecalibrationRequest, report: RecalibrationReport) -> None:
        self._last = request, report
