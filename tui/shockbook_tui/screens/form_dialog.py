"""A question with several fields, whose answer is acted on before the dialog closes."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel
from textual import getters
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import ModalScreen
from textual.widgets import Button, ProgressBar, Static

from shockbook import BadInput, Workspace
from shockbook.model import Progress, parse
from shockbook_tui.screens.dialogs import Confirm, dialog
from shockbook_tui.widgets.form import Form, Lookups
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.text import literal

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

M = TypeVar("M", bound=BaseModel)
T = TypeVar("T")
_TEXT_WIDTH, _FRAME_LINES = 72, 8


class FormDialog(ModalScreen[T | None], Generic[M, T]):
    """Runs `work` on the validated model in a worker, and closes with its result, or None if cancelled.

    If the work fails the dialog stays, with the error beside its field and nothing typed lost.
    """

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "confirm", "Confirm"),
        Binding("escape", "cancel", "Cancel"),
    ]
    DEFAULT_CSS = """
    FormDialog .dialog > Form { height: auto; }
    FormDialog .dialog > Form > _Fields { height: auto; }
    FormDialog #buttons { height: 1; }
    FormDialog #buttons > Button { margin-right: 2; }
    FormDialog ProgressBar { display: none; }
    """

    if TYPE_CHECKING:
        app = getters.app(ShockbookApp)

    def __init__(
        self,
        title: str,
        model: type[M],
        work: Callable[[Workspace, M, Progress], T],
        value: Mapping[str, Any] | None = None,
        *,
        verb: str = "Run",
        about: str = "",
    ) -> None:
        super().__init__()
        self._texts, self._model, self._work, self._value = (title, verb, about), model, work, value
        self._busy = self._stop_asked = False
        self.unsaved = False

    @property
    def is_writing(self) -> bool:
        return self._busy

    def compose(self) -> ComposeResult:
        title, verb, about = self._texts
        with dialog(title, f"ctrl+s {verb.lower()} · esc cancel"):
            if about:
                yield Static(literal(about), classes="muted")
            with Horizontal(id="buttons"):
                yield Button(literal(verb), "primary", compact=True, action="screen.confirm")
                yield Button("Cancel", compact=True, action="screen.cancel")
                yield ProgressBar(show_eta=False)

    def on_mount(self) -> None:
        workspace = self.app.workspace
        compute(
            self,
            lambda _: Lookups.of(workspace),
            lambda found: self.call_later(self._build, found),
            group="lookups",
        )

    async def _build(self, lookups: Lookups) -> None:
        await self.query_one(".dialog").mount(Form(self._model, self._value, lookups), before="#buttons")
        self.on_resize()
        self.query_one(Form).take_focus()

    def on_resize(self) -> None:
        """The fields scroll within what the frame, the text, the hint and the buttons leave."""
        about = literal(self._texts[2]).get_height({}, _TEXT_WIDTH) if self._texts[2] else 0
        for fields in self.query("_Fields"):
            fields.styles.max_height = max(self.app.size.height - _FRAME_LINES - about, 3)

    def on_form_changed(self, event: Form.Changed) -> None:
        self.unsaved = True
        event.form.flag(None)

    def action_confirm(self) -> None:
        if self._busy or not self.query(Form):
            return
        workspace, bar = self.app.workspace, self.query_one(ProgressBar)
        try:
            answer = parse(self._model, self.query_one(Form).value)
        except BadInput as error:
            self._failed(error)
            return

        self._busy, self._stop_asked, bar.display = True, False, True
        compute(
            self,
            lambda advance: self._work(workspace, answer, advance),
            self._done,
            group="work",
            stop_asked=lambda: self._stop_asked,
            failed=self._failed,
            progress=lambda done, total: bar.update(total=total, progress=done),
        )

    def _done(self, result: T) -> None:
        self.dismiss(result)
        self.app.changed()

    def _failed(self, error: Exception) -> None:
        self._busy = self.query_one(ProgressBar).display = False
        form = self.query_one(Form)
        form.flag(error if isinstance(error, BadInput) else BadInput(self.app.explain(error)))
        form.go_to_error()

    def action_cancel(self) -> None:
        if self._busy:
            self._stop_asked = True
        elif self.unsaved:
            question = Confirm(self._texts[0], "Discard what you have typed?")
            self.app.push_screen(question, self._leave)
        else:
            self._leave(True)

    def _leave(self, agreed: bool | None) -> None:
        if agreed:
            self.dismiss(None)
