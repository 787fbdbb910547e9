"""What every full-size screen is built on."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from textual import events, getters
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Footer, ProgressBar, Static

from shockbook import Workspace
from shockbook.model import Progress
from shockbook_tui.faults import guarded
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.text import Toned, literal
from shockbook_tui.widgets.top_bar import TopBar

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

D = TypeVar("D")
T = TypeVar("T")
_CANCEL = Binding("escape", "cancel_job", "Cancel", tooltip="Stop the work in progress")


class _Keys(Footer):
    """Textual builds every key anew whenever any might have changed, which is at each move of a cursor."""

    _shown: object = None

    async def recompose(self) -> None:
        if not self.is_attached:
            return
        keys = [
            (one.binding, one.enabled) for one in self.screen.active_bindings.values() if one.binding.show
        ]
        if keys != self._shown or not self.children:
            self._shown = keys
            await super().recompose()


class Page(Screen[Any], Generic[D]):
    """A subclass lays out `body`, reads in `load` and draws in `show`. Its docstring is its help on `?`.

    It reads again whenever the log, the user or the moment on show changes.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        _CANCEL,
        Binding("escape", "back", "Back"),
    ]
    DEFAULT_CSS = """
    Page > #job { height: 1; display: none; padding: 0 1; background: $panel; }
    Page > #job > Static { width: auto; margin-right: 2; }
    Page > #failure { display: none; height: auto; max-height: 6; padding: 0 1; }
    """

    if TYPE_CHECKING:
        app = getters.app(ShockbookApp)

    unsaved = False
    """Set while leaving would lose someone's work."""

    def __init_subclass__(cls, **options: Any) -> None:
        # A subclass's binding replaces all of its base's for that key, and work must stay cancellable.
        own = vars(cls).get("BINDINGS", [])
        if _CANCEL not in own and any(one.key == _CANCEL.key for one in Binding.make_bindings(own)):
            cls.BINDINGS = [_CANCEL, *own]
        super().__init_subclass__(**options)

    def __init__(self) -> None:
        super().__init__()
        self.data: D | None = None
        self._revision = -1
        self._busy = False
        self._writing = False
        self._stop_asked = False
        self._unsent: dict[str, str] = {}

    @property
    def is_writing(self) -> bool:
        """Whether work that writes is under way, whose outcome must be shown."""
        return self._busy and self._writing

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def load(self, workspace: Workspace) -> D:
        """Runs in a thread, so it must not touch widgets."""
        raise NotImplementedError

    def show(self, data: D) -> None:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield TopBar()
        yield Static(id="failure")
        yield from self.body()
        with Horizontal(id="job"):
            yield Static()
            yield ProgressBar(show_eta=False)
        yield _Keys(compact=True, show_command_palette=True)

    async def on_event(self, event: events.Event) -> None:
        with guarded(self):
            await super().on_event(event)

    @property
    def focus_chain(self) -> list[Widget]:
        """A summary comes last, so that the keys start on the figures below it."""
        return sorted(super().focus_chain, key=lambda widget: widget.has_class("-last"))

    def on_screen_resume(self) -> None:
        self.catch_up()

    def catch_up(self) -> None:
        if not self.is_mounted:
            self.call_after_refresh(self.catch_up)
        elif self._revision != self.app.revision:
            self._revision = self.app.revision
            self.query(TopBar).refresh(layout=True)
            self.refresh_bindings()
            self.reload()

    def reload(self) -> None:
        workspace = self.app.workspace
        compute(self, lambda _: self.load(workspace), self._loaded, group="load", failed=self._not_loaded)

    def _loaded(self, data: D) -> None:
        self.data = data
        self.query_one("#failure").display = False
        if self.has_class("-failed"):
            self.remove_class("-failed")
            self.call_after_refresh(lambda: self.focused or self.focus_next())
        self.show(data)
        self.refresh_bindings()

    def _not_loaded(self, error: Exception) -> None:
        self.data = None
        failure = self.query_one("#failure", Static)
        failure.update(literal(Toned(f"✗ {self.app.explain(error)}", "loss")))
        failure.display = True
        self.set_class(not self.unsaved, "-failed")
        self.refresh_bindings()

    def job(
        self,
        label: str,
        work: Callable[[Workspace, Progress], T],
        then: Callable[[T], object],
        *,
        writes: bool = False,
    ) -> None:
        """Run work that the user asked for, with a progress bar. Escape cancels it.

        Work that `writes` is followed by a reload. It stops only where it reports progress, so its outcome is
        always shown: nothing is recorded behind the user's back.
        """
        if self._busy:
            self.app.tell("Wait for the work in progress, or cancel it with Escape.")
            return
        workspace, bar = self.app.workspace, self.query_one("#job > ProgressBar", ProgressBar)

        signs = self.app.may()

        def finish(outcome: Callable[[], object]) -> None:
            self._set_busy(None)
            if writes:
                self.app.changed()
            outcome()

        def run(advance: Progress) -> T:
            if writes and signs:
                self.app.passphrases.unlock(workspace)
            return work(workspace, advance)

        self._writing, self._stop_asked = writes, False
        self._set_busy(label)
        bar.update(total=None, progress=0)
        compute(
            self,
            run,
            lambda result: finish(lambda: then(result)),
            group="job",
            stop_asked=lambda: self._stop_asked,
            failed=lambda error: finish(lambda: self.app.report(error)),
            progress=lambda done, total: bar.update(total=total, progress=done),
        )

    def record(
        self,
        title: str,
        question: str | Content,
        work: Callable[[Workspace, str], T],
        then: Callable[[T], object],
        *,
        required: bool = False,
    ) -> None:
        """Ask for a note, and then run `work`, which writes. If that fails, the note is offered again."""
        from shockbook_tui.screens.dialogs import Ask

        def recorded(outcome: T) -> None:
            del self._unsent[title]
            then(outcome)

        def answered(note: str | None) -> None:
            if note is not None:
                self._unsent[title] = note
                self.job("Recording", lambda workspace, _: work(workspace, note), recorded, writes=True)

        self.app.push_screen(
            Ask(title, question, value=self._unsent.get(title, ""), required=required), answered
        )

    def _set_busy(self, label: str | None) -> None:
        self._busy = label is not None
        self.query_one("#job").display = self._busy
        self.query_one("#job > Static", Static).update(literal(label or ""))
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "cancel_job":
            return self._busy
        if action == "back":
            return self is not self.app.screen_stack[0] and not self._busy
        return self.offers(action)

    def offers(self, action: str) -> bool:
        """Whether one of the page's own actions applies now. If not, it leaves the footer and the palette."""
        return True

    def action_cancel_job(self) -> None:
        self._stop_asked = True
        if self._writing:
            self._set_busy("Stopping…")
        else:
            self.workers.cancel_group(self, "job")
            self._set_busy(None)
            self.app.tell("Cancelled.")

    def action_back(self) -> None:
        self.app.pop_screen()
