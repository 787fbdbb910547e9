"""Starting from a file. A scenario file opens in the editor, and any other goes to the import screen."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from shockbook import Workspace
from shockbook.errors import bad_field, suggestion
from shockbook.model import Progress
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.library.drafts import open_editor
from shockbook_tui.screens.page import Page

_NEW = "A new scenario"


def from_file(page: Page[Any], path: Path) -> None:
    def read(workspace: Workspace, _: Progress) -> Callable[[], object]:
        """Gives the step to take on the screen's thread."""
        if (definition := _definition_in(path)) is None:
            from shockbook_tui.screens.data.import_page import ImportPage

            return lambda: page.app.push_screen(ImportPage("scenario", path))
        newest = {row.id: row.version for row in workspace.scenarios.list()}
        return lambda: _open_definition(page, path, definition, newest.get(str(definition.get("id")), 0))

    page.job(f"Reading {path.name}", read, lambda step: step())


def _definition_in(path: Path) -> dict[str, Any] | None:
    from shockbook import Scenario
    from shockbook.files.documents import read_document

    document = read_document(path) if path.suffix.lower() in (".yaml", ".yml", ".json") else None
    if document is None or not isinstance(document.data, Mapping) or "generator" not in document.data:
        return None
    # Any other fault can be put right in the editor, but an unknown key has no field there.
    with document.blame():
        if unknown := [str(key) for key in document.data if key not in Scenario.model_fields]:
            raise bad_field(unknown[0], f"Unknown key. {suggestion(unknown[0], Scenario.model_fields)}")
    return dict(document.data)


def _open_definition(page: Page[Any], path: Path, definition: dict[str, Any], newest: int) -> None:
    def start(choice: str | None) -> None:
        if choice:
            arguments = {"definition": definition, "base_version": 0 if choice == _NEW else newest}
            open_editor(page, lambda _: arguments | {"notes": [f"Read from {path.name}."]})

    if not newest:
        start(_NEW)
        return
    choices = [
        (_NEW, "Give it another id in the editor"),
        (f"Version {newest + 1}", "The file's content, in place of the newest version's"),
    ]
    page.app.push_screen(Pick(f"There is already a scenario {definition['id']}", choices), start)
