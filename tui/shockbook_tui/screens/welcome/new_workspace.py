"""The questions that a new workspace needs answered."""

import getpass
import os
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, ClassVar

from textual import getters
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Static

from shockbook import Workspace
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import dialog
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.text import Toned, literal

if TYPE_CHECKING:
    from shockbook_tui.faults import Resilient

_ABOUT = (
    "You become its admin and first analyst, and get a key on this machine that signs all you do. "
    "A passphrase keeps that key from anyone who can read your files."
)


def _login() -> str:
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return ""


class Founding(ModalScreen[Workspace | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority it would overtake the keys typed just before it.
        Binding("ctrl+s", "create"),
        Binding("escape", "cancel"),
        Binding("up", "app.focus_previous"),
        Binding("down", "app.focus_next"),
    ]
    DEFAULT_CSS = """
    Founding Horizontal { height: 1; margin-top: 1; }
    Founding .label { width: 18; }
    Founding Input { width: 1fr; background: $panel; }
    Founding Input:focus { background: $primary 25%; }
    Founding Button { margin-right: 2; }
    """

    if TYPE_CHECKING:
        app = getters.app(Resilient[Workspace])

    def __init__(
        self, location: str, user: str | None, create: Callable[..., Workspace] = Workspace.create
    ) -> None:
        super().__init__()
        self._create = create
        self._fields = {
            "Your name": Input(user or _login(), "as it will stand in the log", compact=True),
            "Passphrase": Input(placeholder="optional", password=True, compact=True),
            "Passphrase again": Input(password=True, compact=True),
            "Workspace": Input(
                location, "a file, or the postgresql:// URL of an empty database", compact=True
            ),
        }
        self._problem = Static()
        self._busy = False

    def compose(self) -> ComposeResult:
        with dialog("New workspace", "enter next · ctrl+s create · esc cancel"):
            yield Static(_ABOUT, classes="muted")
            for label, field in self._fields.items():
                yield Horizontal(Static(label, classes="label"), field)
            yield self._problem
            with Horizontal():
                yield Button("Create", "primary", compact=True, action="screen.create")
                yield Button("Cancel", compact=True, action="screen.cancel")

    @on(Input.Submitted)
    def _next(self, event: Input.Submitted) -> None:
        if event.input is self._fields["Workspace"]:
            self.action_create()
        else:
            self.focus_next()

    def action_create(self) -> None:
        name, passphrase, again, location = (field.value for field in self._fields.values())
        name, location = name.strip(), os.path.expanduser(location.strip())
        if not name or not location:
            self._say("Your name and the workspace are both needed.")
        elif passphrase != again:
            self._say("The two passphrases differ.")
        elif not self._busy:
            self._busy = True
            self._problem.update(literal(Toned("Creating…", "muted")))
            compute(
                self,
                lambda _: self._create(location, user=name, passphrase=passphrase or None),
                self.dismiss,
                group="create",
                failed=self._failed,
            )

    def _failed(self, error: Exception) -> None:
        self._busy = False
        self._say(self.app.explain(error))

    def _say(self, problem: str) -> None:
        self._problem.update(literal(Toned(f"✗ {problem}", "loss")))

    def action_cancel(self) -> None:
        if not self._busy:
            self.dismiss(None)
