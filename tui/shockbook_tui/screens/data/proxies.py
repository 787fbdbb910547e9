"""What a factor follows when a scenario should have shocked it and did not."""

from typing import Any, ClassVar, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.inputs.events import SettingsChanged
from shockbook.model import Progress
from shockbook.scenarios.fills.settings import PROXY_COLUMNS, Proxy
from shockbook_tui.screens.dialogs import Confirm
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.tabs import LazyPane


class ProxiesTab(LazyPane[list[Proxy]]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "set(False)", "New", tooltip="Record a factor's proxy"),
        Binding("e", "set(True)", "Edit"),
        Binding("delete", "remove", "Remove", tooltip="Recorded results keep the proxy that they used"),
    ]

    def body(self) -> ComposeResult:
        empty = "None yet. An admin or risk adds one with n, to fill a factor's holes."
        yield Grid[Proxy](
            PROXY_COLUMNS, key=lambda one: one.factor, title="Proxies", empty=empty, classes="box"
        )

    def load(self, workspace: Workspace, progress: Progress) -> list[Proxy]:
        return list(workspace.settings.proxies())

    def show(self, data: list[Proxy]) -> None:
        self.query_one(Grid).show(data)
        self.refresh_bindings()

    @property
    def _current(self) -> Proxy | None:
        return next((grid.current for grid in self.query(Grid)), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("set", "remove"):
            return self.app.may(*SettingsChanged.roles) and (
                self._current is not None or parameters == (False,)
            )
        return True

    def action_set(self, existing: bool) -> None:
        def work(workspace: Workspace, new: Proxy, _: Progress) -> object:
            return workspace.settings.set_proxy(new.factor, new.follows, new.beta, new.reason)

        value = self._current.model_dump(mode="json") if existing and self._current else None
        about = "It takes the place of any proxy that the factor has."
        self.app.push_screen(FormDialog("Proxy", Proxy, work, value, verb="Save", about=about))

    def action_remove(self) -> None:
        if (proxy := self._current) is None:
            return

        def remove(agreed: bool | None) -> None:
            if agreed:
                cast(Page[Any], self.screen).job(
                    "Removing",
                    lambda workspace, _: workspace.settings.set_proxy(proxy.factor, None),
                    lambda _: self.app.tell(f"Removed the proxy of {proxy.factor}."),
                    writes=True,
                )

        self.app.push_screen(Confirm("Remove", f"Remove the proxy of {proxy.factor}?"), remove)
