"""Section 6."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.inputs.events import Imported
from shockbook_tui.screens.data.betas import BetasTab
from shockbook_tui.screens.data.crises import CrisesTab
from shockbook_tui.screens.data.definitions import DriverDefinitionsTab, FactorsTab
from shockbook_tui.screens.data.history import SeriesTab
from shockbook_tui.screens.data.import_page import start_import
from shockbook_tui.screens.data.portfolios import PortfoliosTab
from shockbook_tui.screens.data.pricer import PricerTab
from shockbook_tui.screens.data.proxies import ProxiesTab
from shockbook_tui.screens.data.steps import Steps
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.tabs import TabSet

_IMPORTS = {"history": "history", "factors": "factors", "drivers": "drivers", "portfolios": "portfolio"}


class DataPage(Page[None]):
    """What scenarios are computed from. Start says what to import next, and i imports what the tab shows.
    Every import is previewed first. Saved scenarios keep the data that they were computed on.

    History charts the highlighted series, and marks gaps, jumps and other doubts. Betas fits the drivers to
    their history. Crises are the named windows that scenarios replay, which an admin or risk may edit. Pricer
    sends shocks to your own system and takes its P&L back. Proxies say what a factor with no shock follows.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("i", "import_file", "Import", tooltip="Choose a file, and see how it is read")
    ]

    def body(self) -> ComposeResult:
        yield TabSet(
            {
                "Start": Steps(),
                "History": SeriesTab(),
                "Factors": FactorsTab(),
                "Drivers": DriverDefinitionsTab(),
                "Betas": BetasTab(),
                "Portfolios": PortfoliosTab(),
                "Crises": CrisesTab(),
                "Pricer": PricerTab(),
                "Proxies": ProxiesTab(),
            }
        )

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
