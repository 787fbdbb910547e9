"""The round trip to a firm's own pricer: shocks out, and P&L back in."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, cast

from pydantic import Field, WithJsonSchema
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace, display
from shockbook.files.options import ReadOptions
from shockbook.inputs.external_events import ExternalPnlImported
from shockbook.model import Model, Progress
from shockbook.scenarios.pnl.external import IMPORTED_COLUMNS, ImportedPnl, PricerReceipt, PricerRequest
from shockbook.units import PortfolioName
from shockbook_tui.screens.dialogs import Confirm, Read
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import Entry, Sheet, note_rows
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import lines, literal

_STEPS = (
    Entry("1  Press x", "Write a version's shocks, and a file with a row for each position."),
    Entry("2  Price", "Have your own system fill in that file's column pnl. A loss is negative."),
    Entry(
        "3  Press i",
        "Import it. It is checked against the version and the portfolio. "
        "The engine “external” then serves it.",
    ),
)


class _Subject(Model):
    scenario: Annotated[str, WithJsonSchema({"type": "string", "format": "scenario"})]
    """The scenario's id."""
    version: int | None = Field(default=None, ge=1)
    """Its number. The default is the newest."""
    portfolio: PortfolioName
    """The portfolio that the pricer prices."""


class _Asked(_Subject):
    exporter: str | None = None
    """The format of the file of shocks. The default goes by its ending."""


class _Returned(_Subject):
    pricer: str = ""
    """The system and its release, for the log."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, if the file does not settle it."""
    sheet: str | None = None
    """The sheet of a workbook."""


def _import(
    path: Path, asked: _Returned, workspace: Workspace, _: Progress, *, dry_run: bool = False
) -> PricerReceipt:
    return workspace.external.import_pnl(
        asked.scenario,
        asked.portfolio,
        path,
        version=asked.version,
        pricer=asked.pricer,
        options=ReadOptions(decimal=asked.decimal, sheet=asked.sheet),
        dry_run=dry_run,
    )


class PricerTab(LazyPane[tuple[ImportedPnl, ...]]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("x", "export", "Export shocks", tooltip="Write shocks, and a file for the pricer to fill in"),
        Binding("i", "receive", "Import P&L", tooltip="Record the P&L that the pricer returned"),
    ]
    DEFAULT_CSS = "PricerTab Sheet { height: auto; }"

    _last: PricerRequest | None = None

    def body(self) -> ComposeResult:
        steps = Sheet(title="P&L from your own pricer", classes="box")
        steps.can_focus = False
        steps.write(_STEPS)
        yield steps
        yield Grid[ImportedPnl](
            IMPORTED_COLUMNS, empty="No P&L has been imported.", title="Imported P&L", classes="box"
        )

    def load(self, workspace: Workspace, progress: Progress) -> tuple[ImportedPnl, ...]:
        return workspace.external.list()

    def show(self, data: tuple[ImportedPnl, ...]) -> None:
        self.query_one(Grid).show(data)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "receive" or self.app.may(*ExternalPnlImported.roles)

    def _subject(self) -> dict[str, Any] | None:
        last = self._last
        return {"scenario": last.id, "version": last.version, "portfolio": last.portfolio} if last else None

    def action_export(self) -> None:
        def written(request: PricerRequest | None) -> None:
            if request is not None:
                self._last = request
                self.app.push_screen(
                    Read("Written for the pricer", request.headline(), *note_rows(request.notes))
                )

        def picked(path: Path | None) -> None:
            def work(workspace: Workspace, asked: _Asked, _: Progress) -> PricerRequest:
                return workspace.external.export(
                    asked.scenario, asked.portfolio, path or "", format=asked.exporter, version=asked.version
                )

            if path is not None:
                self.app.push_screen(
                    FormDialog(f"Export to {path.name}", _Asked, work, verb="Export"), written
                )

        self.app.push_screen(FilePicker("Where to write the shocks", save="shocks.csv"), picked)

    def action_receive(self) -> None:
        def picked(path: Path | None) -> None:
            if path is not None:
                dialog = FormDialog(
                    f"Import P&L from {path.name}",
                    _Returned,
                    lambda workspace, asked, told: (
                        asked,
                        _import(path, asked, workspace, told, dry_run=True),
                    ),
                    self._subject(),
                    verb="Read",
                )
                self.app.push_screen(dialog, lambda read: self._confirm(path, *read) if read else None)

        start = self._last.template.parent if self._last else None
        self.app.push_screen(FilePicker("The file that the pricer returned", start=start), picked)

    def _confirm(self, path: Path, asked: _Returned, seen: PricerReceipt) -> None:
        def record(agreed: bool | None) -> None:
            if agreed:
                cast(Page[Any], self.screen).job(
                    "Importing",
                    partial(_import, path, asked.model_copy(update={"version": seen.version})),
                    lambda receipt: self.app.tell(
                        f"Imported a total of {receipt.total_text}."
                        if receipt.recorded
                        else "Nothing has changed."
                    ),
                    writes=True,
                )

        version = f"{seen.id} v{seen.version} ({display.words(seen.status)})"
        about = f"{seen.rows:,} rows for {version} on {seen.portfolio}"
        question = lines(literal(about, ", with a total of ", seen.total_text, "."), *seen.notes)
        self.app.push_screen(Confirm("Record this P&L?", question), record)
