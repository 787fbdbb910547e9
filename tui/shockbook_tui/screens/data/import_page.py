"""Importing a file: choosing it, seeing how it was read, settling what it leaves open, and recording it."""

import re
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Vertical
from textual.widgets import Input, Static
from textual.worker import get_current_worker

from shockbook import BadInput, Workspace
from shockbook.errors import bad_field
from shockbook.inputs.report import ImportReport, ProposedDefinition
from shockbook.model import Model, Progress
from shockbook_tui.faults import on
from shockbook_tui.screens.data import import_job, proposals
from shockbook_tui.screens.data.import_job import ImportAttempt
from shockbook_tui.screens.data.preview import ImportPreview
from shockbook_tui.screens.data.questions import ALWAYS_ASKED, Edits, fields_named, in_order, reworded
from shockbook_tui.screens.dialogs import Confirm
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.form import Form, Lookups
from shockbook_tui.widgets.jobs import Cancelled
from shockbook_tui.widgets.text import Toned, literal

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

_PAUSE_SECONDS = 0.3
_ROOMY = 120
_last_folder: dict[str, Path] = {}


def start_import(app: "ShockbookApp", target: str) -> None:
    """`target` is history, factors, drivers, portfolio or scenario."""
    location = app.workspace.location

    def picked(path: Path | None) -> None:
        if path is not None:
            _last_folder[location] = path.parent
            app.push_screen(ImportPage(target, path))

    app.push_screen(FilePicker(f"Import {target}", start=_last_folder.get(location), hiding=[".db"]), picked)


class ImportPage(Page[ImportAttempt]):
    """How the file was read. Nothing is recorded until ctrl+s, and then all of it is, or none.

    What a file does not settle is never guessed: the field that settles it appears, and the file is read
    again as you answer. ctrl+o shows every option, with the formats and their parameters.

    A series that the workspace lacks gets a proposed definition. Check its unit and quote under
    Definitions, where enter edits it. Findings about quality stop nothing, and nothing is repaired.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "record", "Import", tooltip="Record what the preview shows"),
        Binding(
            "ctrl+o",
            "options",
            "Options",
            priority=True,
            tooltip="Show all the options, or only those in use",
        ),
    ]
    AUTO_FOCUS = ""
    DEFAULT_CSS = """
    ImportPage #verdict { max-height: 8; }
    ImportPage #parts { height: 1fr; layout: horizontal; }
    ImportPage #asking { width: 56; border: round $secondary; border-title-style: bold; padding: 0 1; }
    ImportPage ImportPreview, ImportPage #raw { width: 1fr; height: 1fr; }
    ImportPage #raw { text-wrap: nowrap; text-overflow: ellipsis; }
    ImportPage.-narrow #parts { layout: vertical; }
    ImportPage.-narrow #asking { width: 1fr; height: 2fr; }
    ImportPage.-narrow #asking.-few, ImportPage.-narrow .-few > Form { height: auto; }
    ImportPage.-narrow .-few > Form > _Fields { height: auto; max-height: 8; }
    ImportPage.-narrow #asking .hint { height: 2; }
    """

    def __init__(self, target: str, path: Path) -> None:
        super().__init__()
        self._target, self._path = target, path
        self._answers: dict[str, Any] = {}
        self._heard: dict[str, Any] = {}
        self._edits: Edits = {}
        self._asked = set(ALWAYS_ASKED.get(target, ()))
        self._all: bool | None = None
        self._built: tuple[object, ...] = ()
        self._lookups: Lookups | None = None
        self._typing = self._current = False

    def body(self) -> ComposeResult:
        yield Static(id="verdict", classes="heading")
        with Container(id="parts"):
            asking = Vertical(id="asking")
            asking.border_title, asking.display = "How to read it", False
            yield asking
            yield ImportPreview()
            raw = Static(id="raw", classes="box muted")
            raw.border_title, raw.display = "The file begins", False
            yield raw

    def reload(self) -> None:
        self._current = False
        self._say(Toned("Reading…", "muted"))
        super().reload()

    def load(self, workspace: Workspace) -> ImportAttempt:
        def still_wanted(*_: int) -> None:
            if get_current_worker().is_cancelled:
                raise Cancelled("Cancelled.")

        answers = self._answers
        time.sleep(_PAUSE_SECONDS * self._typing)
        still_wanted()
        if self._lookups is None:
            self._lookups = Lookups(Lookups.of(workspace).names)
        if self._target == "portfolio" and self.data is None:
            stem = re.sub(r"[^a-z0-9]+", "-", self._path.stem.lower()).strip("-")
            answers = {"name": stem if self._lookups.names["portfolio"] else "main", **answers}
        before = self.data.format if self.data else None
        return import_job.read(
            workspace, self._target, self._path, answers, self._edits, still_wanted, before
        )

    def show(self, data: ImportAttempt) -> None:
        self._answers, self._edits, self._current = data.answers, data.edits, True
        self._asked |= {*data.answers, *(fields_named(data.error) if data.error else ())}
        if data.format != "table":
            self._asked |= {"params", *["define"] * bool(data.report and data.report.proposed)}
        if data.report is None:
            text = reworded(str(data.error)).replace(str(self._path), self._path.name)
            self._say(Toned(f"✗ {text}", "loss"))
        elif not data.report.changes:
            self._say(Toned("✓ The workspace already holds all of this.", "muted"))
        elif data.replaces:
            self._say(Toned(f"! {data.replaces} Press ctrl+s to import.", "warning"))
        else:
            check = "Check the Definitions; " * data.report.defined
            self._say(literal(Toned("✓ Nothing is recorded yet. ", "gain"), f"{check}ctrl+s imports."))
        self.query_one(ImportPreview).show(data.report)
        self.query_one("#raw", Static).update(literal(data.opening))
        self.query_one("#raw").display = bool(data.opening)
        self.call_later(self._ask)

    def _say(self, text: object) -> None:
        title = Toned(f"Import {self._target} from {self._path.name}\n", "strong")
        self.query_one("#verdict", Static).update(literal(title, text))

    async def _ask(self, *, anew: bool = False) -> None:
        """Show the fields that matter now, and put the keys on the one that is needed."""
        if (data := self.data) is None:
            return
        if self._all is None:
            self._all = self.size.width >= _ROOMY
        box, typing, was = self.query_one("#asking"), self._typing, _field_of(self.focused)
        named = fields_named(data.error) if data.error else []
        # A fault that names no option may still be mended by one.
        every = self._all or bool(data.error and not self._asked)
        shown = [name for name in in_order(data.model) if every or name in self._asked]
        self._typing, box.display = False, bool(shown)
        box.set_class(not every, "-few")
        box.border_subtitle = "ctrl+o shows " + ("fewer" if self._all else "all options")
        if rebuilt := anew or self._built != (data.model, shown):
            self._built, opened = (data.model, shown), [*named, *["params"] * self._all]
            await box.remove_children()
            await box.mount(form := Form(data.model, self._answers, self._lookups, only=shown, opened=opened))
            self._heard = form.draft
        paths = data.error.fields if isinstance(data.error, BadInput) else {}
        marked = {path: "See the message above." for path in paths if path and path[0] in shown}
        box.query_one(Form).flag(BadInput("", marked) if marked else None)
        if rebuilt or self.focused is None:
            wanted = [was] * typing + [path[-1] for path in marked] + named + [was]
            self._focus(wanted, typing=typing, on_form=anew or data.report is None)

    def _focus(self, wanted: list[str | None], *, typing: bool, on_form: bool) -> None:
        cells = [one for one in self.query("Form *") if one.focusable]
        chosen = next((one for name in wanted if name for one in cells if _field_of(one) == name), None)
        if chosen or (cells and on_form):
            self.set_focus(chosen or cells[0])
            self.call_after_refresh((chosen or cells[0]).scroll_visible, animate=False)
            if typing and isinstance(chosen, Input):
                self.call_after_refresh(chosen.action_end)
        else:
            self.query_one(ImportPreview).focus_pane()

    @on(Form.Changed)
    def _answered(self, event: Form.Changed) -> None:
        self.unsaved = self._typing = True
        self._heard = event.form.draft
        try:
            self._answers = event.form.value
        except BadInput as error:
            self.workers.cancel_group(self, "load")
            self._current = False
            self._say(Toned(f"✗ {error}", "loss"))
            event.form.flag(error)
        else:
            self.reload()

    async def action_options(self) -> None:
        self._all = not self._all
        await self._ask(anew=True)

    @on(ImportPreview.EditWanted)
    def _edit(self, event: ImportPreview.EditWanted) -> None:
        proposal: ProposedDefinition = event.proposal

        def work(workspace: Workspace, answer: Model, progress: Progress) -> ImportAttempt:
            id = answer.model_dump()["id"].strip()
            if id != proposal.id and self._target != "history":
                raise bad_field("id", "The file's rows use this id. To use one that exists, set “Names”.")
            answers = proposals.renamed(self._answers, proposal, id)
            edits = proposals.edited(self._edits, proposal, answer.model_copy(update={"id": id}))
            tried = import_job.read(workspace, self._target, self._path, answers, edits, progress)
            if tried.error:
                raise BadInput(reworded(str(tried.error)))
            return tried

        def adopt(tried: ImportAttempt | None) -> None:
            if tried is not None:
                if tried.answers != self._answers:
                    self._built = ()
                self._answers, self._edits, self.unsaved = tried.answers, tried.edits, True
                self.reload()

        model, value = proposals.form_of(proposal)
        about = f"Why this was proposed: {proposal.why}." if proposal.why else ""
        self.app.push_screen(
            FormDialog(f"Define {proposal.id}", model, work, value, verb="Keep", about=about), adopt
        )

    def offers(self, action: str) -> bool:
        if action == "record":
            return self.app.may() and bool(self.data and self.data.report and self.data.report.changes)
        return action != "options" or self.data is not None

    def action_record(self) -> None:
        seen = self.data
        # The last keys typed may not have been heard of yet.
        typed = any(form.draft != self._heard for form in self.query(Form))
        if seen is None or seen.report is None or typed or not self._current:
            self.app.tell("The preview is not up to date yet. Look at it first.")
            return

        def go(agreed: bool | None = True) -> None:
            if agreed:
                self.job(
                    "Importing",
                    lambda workspace, told: import_job.record(
                        workspace, self._target, self._path, seen, told
                    ),
                    self._recorded,
                    writes=True,
                )

        if asked := [text for text in (seen.replaces, proposals.in_brief(seen.report)) if text]:
            self.app.push_screen(Confirm("Import?", "\n\n".join(asked)), go)
        else:
            go()

    def _recorded(self, report: ImportReport) -> None:
        self.app.tell(f"Imported {report.what.replace('/', ' ')} from {report.file}.")
        self._leave(True)

    def action_back(self) -> None:
        if self.unsaved:
            self.app.push_screen(
                Confirm("Leave", "Nothing is imported, and your answers will be lost. Leave?"), self._leave
            )
        else:
            self._leave(True)

    def _leave(self, agreed: bool | None) -> None:
        if agreed:
            self.unsaved = False
            if self.is_active:
                self.app.pop_screen()


def _field_of(widget: Any) -> str | None:
    """The key of the form's field that a control edits."""
    return getattr(getattr(widget, "node", None), "key", None)
