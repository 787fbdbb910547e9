from textual.app import ComposeResult

from shockbook import Workspace
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.pnl.groups import GroupsTab
from shockbook_tui.screens.pnl.heat_map import HeatMapTab
from shockbook_tui.screens.pnl.ladders import LaddersTab
from shockbook_tui.widgets.tabs import TabSet


class PnlPage(Page[None]):
    """What each scenario costs each portfolio. Nothing here is recorded.

    In the heat map, ░ ▒ ▓ █ mark deeper losses, each against the largest figure of its own portfolio. ✗ is a
    breached limit, ! is an exposure with no shock or only part of one, and ? is a limit that was not checked.
    Enter opens a cell's drill-down.

    Groups sets the outcomes of one event side by side. Ladders moves one factor at a time.
    """

    def body(self) -> ComposeResult:
        yield TabSet({"Heat map": HeatMapTab(), "Groups": GroupsTab(), "Ladders": LaddersTab()})

    def load(self, workspace: Workspace) -> None:
        """Each tab reads for itself."""

    def show(self, data: None) -> None:
        self.query_one(TabSet).reload()
