"""Section 6."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.inputs.events import Imported
from shockbook_tui.screens.data.betas import Betas
from shockbook_tui.screens.data.crises import Crises
from shockbook_tui.screens.data.definitions import Drivers, Factors
from shockbook_tui.screens.data.history import History
from shockbook_tui.screens.data.importing import start_import
from shockbook_tui.screens.data.portfolios import Portfolios
from shockbook_tui.screens.data.pricer import Pricer
from shockbook_tui.screens.data.steps import Steps
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.tabs import TabSet

_IMPORTS = {"history": "history", "factors": "factors", "drivers": "drivers", "portfolios": "portfolio"}


class DataPage(Page[None]):
    """What scenarios are computed from. Start says what to import next, and i imports what the tab shows.
    Every import is previewed first. Saved scenarios keep the data that they were computed on.

    History charts the highlighted series, and marks gaps, jumps and other doubts. Betas fits the drivers to
    their history. Crises are the named windows that scenarios replay, which an admin or risk may edit. Pricer
    sends shocks to your own system and takes its P&L back.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("i", "import_file", "Import", tooltip="Choose a file, and see how it is read")
    ]

    def body(self) -> ComposeResult:
        panes = (History, Factors, Drivers, Betas, Portfolios, Crises, Pricer)
        yield TabSet({"Start": Steps(), **{pane.__name__: pane() for pane in panes}})

    def load(self, workspace: Workspace) -> None:
        """Each tab reads for itself."""

    def show(self, data: None) -> None:
        self.query_one(TabSet).reload()

    def _target(self) -> str | None:
        tab = self.query_one(TabSet).active
        return self.query_one(Steps).target if tab == "start" else _IMPORTS.get(tab)

    def offers(self, action: str) -> bool:
        if action == "import_file":
            return self.app.may(*Imported.roles) and bool(self.query(TabSet)) and self._target() is not None
        return True

    def action_import_file(self) -> None:
        if target := self._target():
            start_import(self.app, target)
