from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

import pandas as pd
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from shockbook import Workspace, display
from shockbook.governance.team import RECALIBRATORS
from shockbook.scenarios.recalibration.report import RecalibrationReport, ScenarioChange
from shockbook_tui.screens.dialogs import Confirm
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.recalibration.running import WHAT_A_RUN_DOES, Request, recalibrate
from shockbook_tui.screens.review.page import ReviewPage
from shockbook_tui.widgets.diff_pane import field_name
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet, Table
from shockbook_tui.widgets.tabs import TabSet
from shockbook_tui.widgets.text import Toned, lines, literal, meter, money

_MOST_ROWS = 100
_FULL_BAR = 5.0
"""One huge drift should not flatten the bars of all the others."""
_OUTCOMES = {
    "failed": Toned("✗ failed", "loss"),
    "submitted": Toned("◐ sent for review", "warning"),
    "held": Toned("! held", "warning"),
    "applied": Toned("✓ applied", "gain"),
    "unchanged": Toned("– unchanged", "muted"),
}
_WOULD = {
    "failed": Toned("✗ would fail", "loss"),
    "submitted": Toned("◐ would go for review", "warning"),
    "applied": Toned("✓ would apply", "gain"),
}


def _beta(value: float) -> str:
    return "none" if pd.isna(value) else f"{value:.3f}"


def _rows(frame: pd.DataFrame) -> Sequence[Any]:
    return list(frame.itertuples())


_SHOCKS: list[Column[Any]] = [
    Column("Shock", lambda row: " at ".join(filter(None, (row.id, row.time))), flex=16),
    Column("Was", lambda row: display.shock(row.old, row.unit), right=True),
    Column("Now", lambda row: display.shock(row.new, row.unit), right=True),
    Column("Drift", lambda row: f"{row.drift:.1%}", right=True),
]
_BETAS: list[Column[Any]] = [
    Column("Driver", lambda row: row.id, flex=16),
    Column("Factor", lambda row: row.factor, flex=12),
    Column("Was", lambda row: _beta(row.old), right=True),
    Column("Now", lambda row: _beta(row.new), right=True),
]
_FITS: list[Column[Any]] = [
    *_BETAS,
    Column("R2", lambda row: f"{row.r2:.2f}", right=True),
    Column("Replaced", lambda row: display.value(bool(row.updated))),
]


def _summary(change: ScenarioChange) -> Iterator[object]:
    yield from change.reasons
    if change.baseline:
        yield Entry("Against", f"version {change.baseline}, which people approved")
    yield from (Entry(field_name(one.field), f"{one.old or 'none'} → {one.new}") for one in change.dates)
    tables: dict[str, list[list[object]]] = {
        "P&L": [[one.portfolio, money(one.old), money(one.new), money(one.change)] for one in change.pnl],
        "Fitted figures": [
            [one.name, display.value(one.old), display.value(one.new)] for one in change.figures
        ],
        "Correlations": [
            [" with ".join(one.factors), f"{one.old:+.2f}", f"{one.new:+.2f}"] for one in change.correlations
        ],
    }
    for title, rows in tables.items():
        if rows:
            yield Heading(title)
            yield Table(["", "Was", "Now", "Change"][: len(rows[0])], rows[:_MOST_ROWS], right=[1, 2, 3])
        if title == "P&L":
            yield from (Entry("note", note) for note in change.notes)
        if len(rows) > _MOST_ROWS:
            yield Toned(f"and {len(rows) - _MOST_ROWS:,} more; the command's --json has them all", "muted")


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
        request: Request,
        report: RecalibrationReport,
        keep: Callable[[Request, RecalibrationReport], None],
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
                "Shocks": Grid(id="moved", classes="box", empty="It was not rebuilt."),
                "Betas": Grid(_BETAS, id="changed", classes="box", empty="None of its betas changes."),
                "Beta fits": Grid(_FITS, id="fits", classes="box", empty="No beta was fitted."),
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
        outcomes, order = _OUTCOMES | (_WOULD if report.dry_run else {}), list(_OUTCOMES)
        title = literal(
            Toned(f"Recalibration to {report.as_of}", "accent"),
            Toned("  DRY RUN: nothing is recorded" * report.dry_run, "warning"),
        )
        skipped = [Entry(id, f"not fitted: {why}") for fit in report.betas for id, why in fit.skipped.items()]
        notes = [*(Entry("note", note) for note in report.notes), *skipped]
        counts = [
            f"{report.counts[name]} {outcomes[name].text[2:]}" for name in order if name in report.counts
        ]
        counts += [f"{len(notes):,} in Notes"] * bool(notes)
        errors = [Toned(f"✗ {error}", "loss") for error in report.errors]
        self.query_one(".heading", Static).update(lines(title, *errors))
        self._grid.border_title = literal(" · ".join(counts))
        self._grid.show(
            sorted(report.changes, key=lambda one: order.index(one.outcome)),
            [
                Column("Scenario", lambda row: Toned(row.id, "strong"), flex=14),
                Column("Outcome", lambda row: outcomes[row.outcome]),
                Column("Ver", lambda row: row.version, right=True),
                Column("Drift", lambda row: row.drift and f"{row.drift.shock_drift:.1%}", right=True),
                Column("Why", lambda row: Toned(" ".join(row.reasons), "muted"), flex=16),
            ],
        )
        self.query_one("#fits", Grid).show([row for fit in report.betas for row in _rows(fit.fits)])
        self.query_one("#remarks", Sheet).write(
            [*errors, *notes] or [Toned("The run has no notes.", "muted")]
        )

    @on(Grid.Highlighted, "#changes")
    def _describe(self, event: Grid.Highlighted) -> None:
        change: ScenarioChange | None = event.row
        drift = change.drift if change else None
        self.query_one("#words", Sheet).write(_summary(change) if change else ())
        for name in ("words", "moved", "changed"):
            self.query_one(f"#{name}").border_title = literal(change.id if change else "")
        largest = min(drift.shock_drift, _FULL_BAR) if drift else 0.0
        picture = Column[Any](
            "", draw=lambda row, width: meter(min(row.drift, _FULL_BAR), largest, width, "warning"), flex=8
        )
        self.query_one("#moved", Grid).show(_rows(drift.shocks) if drift else (), [*_SHOCKS, picture])
        self.query_one("#changed", Grid).show(_rows(drift.betas) if drift else ())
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
