"""Calibrating the drivers' betas: a dry run first, and the calibrations on record."""

from typing import Any, ClassVar, NamedTuple, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from shockbook import BadInput, Workspace, display
from shockbook.model import Progress
from shockbook.scenarios.drivers.betas import BetaParams
from shockbook.scenarios.drivers.calibration import FIT_COLUMNS, BetaFit
from shockbook.scenarios.drivers.events import BetasCalibrated
from shockbook.scenarios.drivers.records import Calibration
from shockbook_tui.faults import on
from shockbook_tui.screens.data.frame_view import FrameView, by_key
from shockbook_tui.screens.dialogs import Ask
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.charts import Chart, Layer, Line, Points
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.sheet import Sheet, note_rows
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import Toned

_MOST_POINTS = 2000
_ABOUT = (
    "A driver with the beta method moves by its beta times its factor's shock. To measure that beta, "
    "import the driver's own history under History, with its id as the column's header."
)


class _Run(NamedTuple):
    """A line of the list. The dry run has no position."""

    position: int | None
    as_of: object
    target: str
    fitted: int
    updated: int
    by: str
    note: object


class _Trial(NamedTuple):
    asked: BetaParams
    fit: BetaFit
    position: int
    """Of the log when it was fitted."""


_RUNS: list[GridColumn[_Run]] = [
    GridColumn("Event", lambda run: run.position or Toned("○ dry run", "warning")),
    GridColumn("As of", lambda run: run.as_of),
    GridColumn("Of", lambda run: display.words(run.target)),
    GridColumn("Fitted", lambda run: f"{run.fitted:,}", right=True),
    GridColumn("Updated", lambda run: f"{run.updated:,}", right=True),
    GridColumn("Note", lambda run: run.note, flex=20),
    GridColumn("Recorded (UTC)", lambda run: run.by, optional=True),
]


def _listed(one: Calibration) -> _Run:
    by = f"{display.moment(one.stamp.time)} by {one.stamp.actor}"
    return _Run(
        one.stamp.position, one.params["as_of"], one.params["target"], one.fitted, one.updated, by, one.note
    )


def _try(workspace: Workspace, asked: BetaParams, progress: Progress) -> _Trial:
    position = workspace.position
    return _Trial(asked, workspace.drivers.fit(asked, progress=progress), position)


class BetasTab(LazyPane[tuple[list[_Run], _Trial | None]]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "fit", "Dry run", tooltip="Fit betas to the drivers' history, and record nothing"),
        Binding("ctrl+s", "record", "Record", tooltip="Replace the betas that the dry run moves"),
    ]
    DEFAULT_CSS = """
    BetasTab #runs { height: auto; min-height: 4; max-height: 30%; }
    BetasTab #about { padding: 1 3; }
    BetasTab Sheet { height: auto; max-height: 25%; padding: 0 0 0 1; }
    """

    _trial: _Trial | None = None

    def body(self) -> ComposeResult:
        empty = "None yet. Press n to fit betas to the drivers' history, as a dry run."
        yield Grid(
            _RUNS, key=lambda run: run.position, empty=empty, title="Calibrations", id="runs", classes="box"
        )
        yield Static(_ABOUT, id="about", classes="muted")
        with Vertical(id="fit"):
            with Split():
                yield FrameView("Betas", "No driver was fitted.", classes="main")
                yield Chart("New beta against old", empty="None had a beta before.").add_class(
                    "aside", "wide-only"
                )
            yield Sheet()

    def load(self, workspace: Workspace, progress: Progress) -> tuple[list[_Run], _Trial | None]:
        runs, trial = [_listed(one) for one in reversed(workspace.drivers.calibrations())], self._trial
        if trial is None:
            return runs, None
        # What is recorded must be what was seen.
        trial = trial if trial.position == workspace.position else _try(workspace, trial.asked, progress)
        fit, note = trial.fit, Toned("nothing is recorded yet", "muted")
        dry = _Run(
            None, fit.params.as_of, fit.params.target, fit.fits["id"].nunique(), len(fit.updated), "", note
        )
        return [dry, *runs], trial

    def show(self, data: tuple[list[_Run], _Trial | None]) -> None:
        runs, trial = data
        grid = self.query_one("#runs", Grid)
        grid.show(runs)
        if trial:
            self._trial = trial
            grid.move_to(0)
        self.query_one("#fit").display = bool(runs)
        self.query_one("#about").display = not runs

    @on(Grid.Selected, "#runs")
    def _enter(self) -> None:
        self.query_one(FrameView).grid.focus()

    @on(Grid.Highlighted, "#runs")
    def _open(self, event: Grid.Highlighted) -> None:
        workspace, run, trial = self.app.workspace, event.row, self._trial
        if run and (run.position or trial):
            compute(
                self,
                lambda _: (
                    workspace.drivers.calibration(run.position) if run.position or not trial else trial.fit
                ),
                self._draw,
                group="fit",
            )
        self.refresh_bindings()

    def _draw(self, fit: BetaFit) -> None:
        self.query_one(FrameView).show(fit.fits, by_key(FIT_COLUMNS))
        params = fit.params
        rule = (
            f"Window {params.window:,}, step {params.step}d, stress weight {params.stress_weight:g}. "
            f"Replaced if moved by over {params.threshold:g}."
        )
        self.query_one(Sheet).write([Toned(rule, "muted"), *note_rows(fit.notes)])
        known = fit.fits.dropna(subset="old")
        drawn = known.iloc[:: len(known) // _MOST_POINTS + 1]
        ends = [known[["old", "new"]].min(axis=None), known[["old", "new"]].max(axis=None)]
        layers: list[Layer] = [
            Line(ends, ends, "no change", "muted"),
            Points(drawn["old"], drawn["new"], tone="accent"),
        ]
        some = f" ({len(drawn):,} of {len(known):,})" * (len(drawn) < len(known))
        self.query_one(Chart).show(layers if len(known) else [], title=f"New beta against old{some}")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "record":
            run = next((grid.current for grid in self.query("#runs").results(Grid)), None)
            return bool(run and run.position is None and self._trial) and self.app.may(*BetasCalibrated.roles)
        return True

    def action_fit(self) -> None:
        def work(workspace: Workspace, asked: BetaParams, progress: Progress) -> _Trial:
            trial = _try(workspace, asked, progress)
            if trial.fit.fits.empty:
                why = " ".join(trial.fit.notes) or "None has the beta method."
                raise BadInput(f"No driver could be fitted. {why}")
            return trial

        def keep(trial: _Trial | None) -> None:
            self._trial = trial or self._trial
            self.reload()

        value = self._trial.asked.model_dump(mode="json", exclude_unset=True) if self._trial else None
        about = "Regress each driver's changes on its factors'. Nothing is recorded until you say so."
        self.app.push_screen(
            FormDialog("Calibrate betas", BetaParams, work, value, verb="Fit", about=about), keep
        )

    def action_record(self) -> None:
        if (trial := self._trial) is None:
            return

        def done(fit: BetaFit) -> None:
            self._trial = None
            self.reload()
            self.app.tell(f"Recorded as event {fit.position}. Drivers updated: {len(fit.updated):,}.")

        def record(note: str | None) -> None:
            if note is not None:
                cast(Page[Any], self.screen).job(
                    "Calibrating",
                    lambda workspace, told: workspace.drivers.calibrate(
                        trial.fit.params, note, progress=told
                    ),
                    done,
                    writes=True,
                )

        question = (
            f"Drivers to update: {len(trial.fit.updated):,}. No saved version changes. A note for the log:"
        )
        self.app.push_screen(Ask("Record this calibration", question), record)
