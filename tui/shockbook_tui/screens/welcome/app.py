"""The welcome: a small application of its own, which ends with an open workspace or with None."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Footer, OptionList, ProgressBar, Static

from shockbook import Workspace
from shockbook.model import Progress
from shockbook_tui import themes
from shockbook_tui.app import ShockbookApp
from shockbook_tui.faults import Resilient, on
from shockbook_tui.screens.dialogs import Ask
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.welcome.new_workspace import Founding
from shockbook_tui.widgets.jobs import Cancelled, compute
from shockbook_tui.widgets.text import Toned, bar, lines, literal

if TYPE_CHECKING:
    from shockbook.workspace.stress import Stress


class _Way(NamedTuple):
    key: str
    action: str
    title: str
    about: str


_WAYS = (
    _Way("s", "stress", "Stress a portfolio", "From a holdings file to its loss in every named crisis"),
    _Way("d", "demo", "Explore the demo", "Real market history, sample scenarios and four users to act as"),
    _Way("n", "new", "Start a new workspace", "Then import your own history and portfolio"),
    _Way("o", "open", "Open a workspace file", "One that you or a colleague made"),
    _Way("c", "connect", "Connect to a team's workspace", "By its postgresql:// URL"),
)


def _masthead() -> Content:
    words = (Toned("S H O C K B O O K", "accent"), "Design, approve and audit", "market stress scenarios")
    bars = (bar(size, 1, 21) for size in (-1, 0.45, -0.6))
    return lines(
        *(literal(Toned(text.ljust(21), tone), word) for (text, tone), word in zip(bars, words, strict=True))
    )


class Welcome(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(way.key, way.action, way.action.capitalize()) for way in _WAYS),
        Binding("escape", "stop", "Cancel"),
        Binding("q", "app.quit", "Quit"),
    ]
    DEFAULT_CSS = """
    Welcome { align: center middle; }
    Welcome > Vertical { width: 76; max-width: 100%; height: auto; }
    Welcome Static { padding: 0 2; }
    Welcome #masthead { margin-bottom: 1; }
    Welcome OptionList { height: auto; background: $background; }
    Welcome OptionList.box:focus { background-tint: transparent; }
    Welcome #state { min-height: 2; }
    Welcome ProgressBar { visibility: hidden; padding: 0 2; }
    """

    app: "WelcomeApp"

    def __init__(self, location: str, user: str | None) -> None:
        super().__init__()
        self._location, self._user = location, user
        self._busy = self._stop_asked = False

    def compose(self) -> ComposeResult:
        options = (
            lines(literal(f" {way.key}  ", Toned(way.title, "strong")), Toned(f"    {way.about}", "muted"))
            for way in _WAYS
        )
        with Vertical():
            yield Static(_masthead(), id="masthead")
            yield Static(literal(f"There is no workspace at {os.path.abspath(self._location)} yet."))
            yield OptionList(*options, classes="box")
            yield Static(id="state")
            yield ProgressBar(show_eta=False)
        yield Footer(compact=True, show_command_palette=False)

    @on(OptionList.OptionSelected)
    async def _chosen(self, event: OptionList.OptionSelected) -> None:
        if not self._busy:
            await self.run_action(_WAYS[event.option_index].action)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "stop":
            return self._busy
        return not (self._busy and action in (way.action for way in _WAYS))

    def action_stress(self) -> None:
        about = "A fund's or a broker's holdings, a Form N-PORT, or sensitivities. Nothing is recorded."
        self.app.push_screen(FilePicker("Stress a portfolio", about=about), self._stress)

    def _stress(self, path: Path | None) -> None:
        def run(progress: Progress) -> "Stress":
            from shockbook.workspace.stress import stress

            return stress(path or (), progress=progress)

        def show(result: "Stress") -> None:
            from shockbook_tui.screens.welcome.stress import StressScreen

            self._say(Toned(""))
            self.app.push_screen(StressScreen(result, self._location, self._user))

        if path is not None:
            self._work(f"Stressing {path.name}…", run, show)

    def action_demo(self) -> None:
        def build(progress: Progress) -> Workspace:
            from shockbook.workspace.demo.build import open_demo

            return open_demo(self._location, progress=progress)

        self._work("Building the demo from twenty years of market history…", build)

    def action_new(self) -> None:
        self.app.push_screen(
            Founding(self._location, self._user), lambda new: self.app.exit(new) if new else None
        )

    def action_open(self) -> None:
        self.app.push_screen(FilePicker("Open a workspace"), self._open)

    def action_connect(self) -> None:
        question = "Its URL, such as postgresql://name@host/database. A password is best left to ~/.pgpass."
        self.app.push_screen(Ask("Connect", question, required=True), self._open)

    def _open(self, location: str | Path | None) -> None:
        if location is not None:
            self._work("Opening…", lambda _: Workspace(str(location).strip(), user=self._user))

    def action_stop(self) -> None:
        self._stop_asked = True

    def _work(
        self, label: str, work: Callable[[Progress], Any], then: Callable[[Any], None] | None = None
    ) -> None:
        gauge = self.query_one(ProgressBar)
        gauge.update(total=None, progress=0)
        self._stop_asked = False
        self._say(Toned(label), busy=True)
        compute(
            self,
            work,
            then or self.app.exit,
            group="open",
            stop_asked=lambda: self._stop_asked,
            failed=self._failed,
            progress=lambda done, total: gauge.update(total=total, progress=done),
        )

    def _failed(self, error: Exception) -> None:
        # The advice that follows is about commands, and the same choices are on this screen.
        text = self.app.explain(error).partition(" Create one with `")[0]
        text += " Those options are for the command `shockbook stress FILE`." * (" --" in text)
        self._say(
            Toned(f"{text} Nothing was left behind.", "muted")
            if isinstance(error, Cancelled)
            else Toned(f"✗ {text}", "loss")
        )

    def _say(self, text: Toned, *, busy: bool = False) -> None:
        self._busy = self.query_one(ProgressBar).visible = busy
        self.query_one("#state", Static).update(literal(text))
        self.refresh_bindings()


class WelcomeApp(Resilient[Workspace]):
    TITLE = ShockbookApp.TITLE
    CSS_PATH = Path(themes.__file__).with_name("app.tcss")
    HORIZONTAL_BREAKPOINTS = ShockbookApp.HORIZONTAL_BREAKPOINTS
    ENABLE_COMMAND_PALETTE = False

    def __init__(self, location: str, user: str | None = None) -> None:
        super().__init__()
        self._first = location, user
        self.register_theme(themes.DARK)
        self.theme = themes.DARK.name

    def get_default_screen(self) -> Screen[None]:
        return Welcome(*self._first)
