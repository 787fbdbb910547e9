"""A long form beside what comes of it: for a scenario set, a hedge or an event-safe portfolio."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widget import Widget
from textual.widgets import Static

from shockbook import BadInput, ShockbookError, Workspace
from shockbook.files.documents import read_document, yaml_text
from shockbook.files.output import replacing
from shockbook.model import Progress, parse
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Ask, Pick
from shockbook_tui.screens.editor import recovery
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.form import Form, Lookups
from shockbook_tui.widgets.jobs import Cancelled
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.text import Toned, literal

M = TypeVar("M", bound=BaseModel)
R = TypeVar("R")
DOCUMENTS = (".yaml", ".yml", ".json")
_LEAVING = {
    "Keep editing": "",
    "Write to a file": "As YAML, to import later",
    "Discard": "Lose what is not saved",
}


def read_valid(path: Path, model_of: Callable[[Mapping[str, Any]], type[BaseModel]]) -> tuple[Any, str]:
    """A file's keys, and what is wrong with them, by line. A form could not show a key that it lacks."""
    document = read_document(path)
    try:
        with document.blame():
            parse(model_of(document.data), document.data)
    except BadInput as error:
        return document.data, str(error)
    return document.data, ""


class Workbench(Page[Lookups], Generic[M, R]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "run", "Run", tooltip="Work it out, and record nothing"),
        Binding("ctrl+s", "record", "Record", tooltip="Work it out, and record it in the log"),
        Binding("ctrl+o", "results", "Results", tooltip="Go between the form and its figures"),
        Binding("ctrl+y", "write", "To file", priority=True, tooltip="Write what is in the form as YAML"),
        Binding("f1", "app.help", "Help"),
    ]
    DEFAULT_CSS = """
    Workbench > #title { height: 1; padding: 0 1; text-wrap: nowrap; text-overflow: ellipsis; }
    Workbench #asking { width: 76; padding: 0 1; border: round $foreground 25%; }
    Workbench.-narrow #asking { width: 1fr; }
    Workbench.-narrow #results, Workbench.-narrow.-results #asking { display: none; }
    Workbench.-narrow.-results #results { display: block; }
    Workbench #said { padding: 0 1; }
    """

    model: type[M]
    kind: ClassVar[str]
    copies: ClassVar[str]
    """The name that its recovery copies are kept under."""

    def __init__(
        self,
        value: Mapping[str, Any],
        figures: Widget,
        *,
        fault: str = "",
        resumed: recovery.Work | None = None,
    ) -> None:
        """`fault` is what was wrong with the file that `value` came from. `resumed` is its recovery copy."""
        super().__init__()
        self.form: Form | None = None
        self.base, self._copy = ("", 0), resumed or recovery.Work(definition={})
        self.kept: Mapping[str, Any] | None = {} if resumed else None
        """The form as it was opened, recorded or written to a file."""
        self._value, self._figures, self._fault = value, figures, fault
        self._shown_for: Mapping[str, Any] | None = None
        self._said, self._note = Sheet(id="said"), ""

    def work(self, workspace: Workspace, given: M, note: str | None, progress: Progress) -> R:
        """Runs in a thread. It records the outcome if there is a `note`, even an empty one."""
        raise NotImplementedError

    def draw(self, outcome: R) -> None:
        raise NotImplementedError

    def recorded(self, outcome: R) -> None:
        raise NotImplementedError

    def explain(self, error: ShockbookError) -> list[object]:
        """Why there is no outcome, where no field is at fault."""
        return [Toned(f"✗ {self.app.explain(error)}", "loss")]

    def standing(self) -> list[object]:
        return []

    def body(self) -> ComposeResult:
        self._figures.display = False
        yield Static(id="title")
        with Horizontal():
            yield Vertical(id="asking")
            yield Vertical(self._said, self._figures, id="results")

    def load(self, workspace: Workspace) -> Lookups:
        return Lookups.of(workspace)

    def show(self, data: Lookups) -> None:
        if self.form is None:
            self.form = Form(self.model, self._value, data)
            self.call_next(self._open, self.form)
        else:
            self.retitle()

    async def _open(self, form: Form) -> None:
        await self.query_one("#asking").mount(form)
        self._said.write([Toned("Fill in the form. F5 works it out, and records nothing.", "muted")])
        self.kept = form.draft if self.kept is None else self.kept
        form.take_focus()
        form.flag(BadInput(self._fault) if self._fault else None)
        self.retitle()

    @on(Form.Changed)
    def _edited(self, event: Form.Changed) -> None:
        event.form.flag(None)
        self.retitle()

    def retitle(self) -> None:
        if self.form is None or self.kept is None:
            return
        draft = self.form.draft
        self.unsaved = draft != self.kept
        self._keep_copy(draft if self.unsaved else None)
        stale = self._shown_for is not None and draft != self._shown_for
        parts = [
            Toned(self.kind.capitalize(), "accent"),
            Toned(str(draft.get("id", "")), "strong"),
            Toned("● unsaved", "warning") if self.unsaved else None,
            Toned("! results are out of date", "warning") if stale else None,
            *self.standing(),
        ]
        shown = [literal(part) for part in parts if part is not None]
        self.query_one("#title", Static).update(literal("  ").join(one for one in shown if one.plain))

    def _keep_copy(self, draft: dict[str, Any] | None) -> None:
        place, now = recovery.place_of(self.app.workspace, self.copies), datetime.now(UTC).isoformat()
        changes = {"definition": draft, "base_id": self.base[0], "base_version": self.base[1], "time": now}
        # With no copy, leaving and quitting still ask first.
        with suppress(OSError):
            if draft is None:
                recovery.drop(place, self._copy)
            else:
                recovery.keep(place, self._copy.model_copy(update=changes))

    def offers(self, action: str) -> bool:
        if action not in ("run", "record", "results", "write"):
            return True
        return self.form is not None and self.kept is not None and (action != "record" or self.app.may())

    def given(self) -> M | None:
        """What is in the form, or None with its errors shown."""
        assert self.form is not None
        try:
            return parse(self.model, self.form.value)
        except BadInput as error:
            self.flag(error)
            return None

    def flag(self, error: BadInput) -> None:
        assert self.form is not None
        self._show_results(False)
        self.form.flag(error)
        self.form.go_to_error()

    def action_run(self) -> None:
        if (given := self.given()) is not None:
            self._start(given, None)

    def action_record(self) -> None:
        def answered(note: str | None) -> None:
            if note is not None and given is not None:
                self._note = note
                self._start(given, note)

        if (given := self.given()) is not None:
            title = f"Record the {self.kind} {getattr(given, 'id', '')}"
            self.app.push_screen(Ask(title, "A note for the log:", value=self._note), answered)

    def _start(self, given: M, note: str | None) -> None:
        assert self.form is not None
        draft = self.form.draft
        self.form.flag(None)

        def attempt(workspace: Workspace, progress: Progress) -> R | ShockbookError:
            try:
                return self.work(workspace, given, note, progress)
            except Cancelled:
                raise
            except ShockbookError as error:
                return error

        def then(outcome: R | ShockbookError) -> None:
            failed = isinstance(outcome, ShockbookError)
            self._said.display, self._figures.display = failed, not failed
            self._shown_for = draft
            if isinstance(outcome, ShockbookError):
                self._said.write(self.explain(outcome))
            else:
                self.draw(outcome)
                if note is not None:
                    self.kept, self._note = draft, ""
            self.retitle()
            if isinstance(outcome, BadInput):
                self.flag(outcome)
                return
            self._show_results(True)
            if note is not None and not isinstance(outcome, ShockbookError):
                self.recorded(outcome)

        self.job("Working" if note is None else "Recording", attempt, then, writes=note is not None)

    def action_results(self) -> None:
        self._show_results(not self.query_one("#results").has_focus_within)

    def _show_results(self, shown: bool) -> None:
        self.set_class(shown, "-results")
        results = self.query_one("#results")
        if shown:
            self.set_focus(next((one for one in self.focus_chain if results in one.ancestors), None))
        elif self.form:
            self.form.take_focus()

    def action_write(self, then: Callable[[], object] = lambda: None) -> None:
        assert self.form is not None
        draft, value = self.form.draft, self.form.value

        def write(path: Path) -> Path:
            with replacing(path) as scratch:
                scratch.write_text(yaml_text(value), encoding="utf-8")
            return path

        def written(path: Path) -> None:
            self.kept = draft
            self.retitle()
            self.app.tell(f"Wrote {path}.")
            then()

        def chosen(path: Path | None) -> None:
            if path:
                self.job("Writing", lambda *_: write(path), written)

        name = str(value.get("id") or self.kind).replace(" ", "-").replace("/", "-")
        self.app.push_screen(FilePicker(f"Write the {self.kind}", save=f"{name}.yaml"), chosen)

    def leave(self) -> None:
        self._keep_copy(None)
        if self.is_active:
            self.kept = None
            self.app.pop_screen()
        self.app.changed()

    def action_back(self) -> None:
        def chosen(choice: str | None) -> None:
            if choice == "Discard":
                self.leave()
            elif choice == "Write to a file":
                self.action_write(self.leave)

        if self.has_class("-narrow", "-results"):
            self._show_results(False)
        elif self.unsaved:
            self.app.push_screen(Pick(f"This {self.kind} is not saved", list(_LEAVING.items())), chosen)
        else:
            self.leave()
