"""What the list of sets and a set's own page can both do. Each reads in a job, since the imports are slow."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from shockbook import Workspace
from shockbook.model import Progress
from shockbook_tui.screens.dialogs import Ask
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.text import Toned

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

_SCHEDULERS: "WeakKeyDictionary[ShockbookApp, str]" = WeakKeyDictionary()


def scheduler(app: "ShockbookApp") -> str | None:
    """The one that the user has named since the UI started, if any."""
    return _SCHEDULERS.get(app) or None


def where(app: "ShockbookApp") -> Toned:
    return Toned(f"on the scheduler {scheduler(app)}" if scheduler(app) else "", "warning")


def ask_scheduler(app: "ShockbookApp") -> None:
    def answered(address: str | None) -> None:
        if address is not None:
            _SCHEDULERS[app] = address.strip()
            app.changed()

    question = "The address of a Dask scheduler, or local for processes on this machine. Blank uses neither."
    app.push_screen(
        Ask("Where sets are simulated and priced", question, value=scheduler(app) or ""), answered
    )


def open_editor(page: Page[Any], make: Callable[[Any, Workspace], dict[str, Any]]) -> None:
    """`make` runs in a thread with the editor's module, and gives the arguments of `SetEditor`."""

    def read(workspace: Workspace, _: Progress) -> tuple[Any, dict[str, Any]]:
        module = importlib.import_module(f"{__package__}.editor")
        return module.SetEditor, make(module, workspace)

    page.job("Opening the editor", read, lambda found: page.app.push_screen(found[0](**found[1])))


def new(page: Page[Any]) -> None:
    open_editor(page, lambda editor, _: {"definition": editor.STARTER})


def edit(page: Page[Any], id: str, number: int, *, clone: bool = False) -> None:
    def arguments(_: object, workspace: Workspace) -> dict[str, Any]:
        definition = workspace.sets.get(id, number).definition.to_json()
        if clone:
            return {"definition": definition | {"id": f"{id}-copy"}}
        return {"definition": definition, "base": (id, number)}

    open_editor(page, arguments)


def from_file(page: Page[Any]) -> None:
    def chosen(path: Path | None) -> None:
        if path:
            open_editor(page, lambda editor, workspace: editor.from_file(workspace, path))

    page.app.push_screen(FilePicker("Import a scenario set", suffixes=(".yaml", ".yml", ".json")), chosen)


def export(page: Page[Any], id: str, number: int) -> None:
    cluster = scheduler(page.app)

    def chosen(path: Path | None) -> None:
        if path:
            page.job(
                "Drawing",
                lambda workspace, progress: workspace.sets.export(
                    id, path, version=number, scheduler=cluster, progress=progress
                ),
                lambda version: page.app.tell(f"Wrote {version.outcome.draws:,} draws to {path}."),
            )

    about = "End the name in .csv or .parquet."
    page.app.push_screen(FilePicker("Export the draws", save=f"{id}-v{number}.csv", about=about), chosen)
