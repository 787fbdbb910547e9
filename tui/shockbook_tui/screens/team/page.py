from textual.app import ComposeResult

from shockbook import Workspace
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.team.people import KeysPane, PeoplePane
from shockbook_tui.screens.team.plugins import PluginsPane
from shockbook_tui.screens.team.rules import PolicyPane, SettingsPane
from shockbook_tui.screens.team.upkeep import UpkeepPane
from shockbook_tui.widgets.tabs import TabSet


class TeamPage(Page[None]):
    """Who belongs to this workspace, and the rules that it runs by. Every change is an event in the log.

    An admin manages people and the stages of review. An admin or risk edits the policy and the settings.
    """

    def body(self) -> ComposeResult:
        yield TabSet(
            {
                "People": PeoplePane(),
                "Keys": KeysPane(),
                "Policy": PolicyPane(),
                "Settings": SettingsPane(),
                "Plugins": PluginsPane(),
                "Upkeep": UpkeepPane(),
            }
        )

    def load(self, workspace: Workspace) -> None:
        return None

    def show(self, data: None) -> None:
        self.query_one(TabSet).reload()
