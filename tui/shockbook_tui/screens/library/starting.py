"""The ways into the editor. Each reads in a job, since the editor's imports are slow."""

import importlib
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from shockbook import Workspace, display
from shockbook.model import Progress
from shockbook_tui.screens.dialogs import Ask, Confirm, Pick
from shockbook_tui.screens.editor import recovery
from shockbook_tui.screens.page import Page

if TYPE_CHECKING:
    from shockbook.scenarios.library.drafts import Draft

_EDITOR = "shockbook_tui.screens.editor.page"


def open_editor(page: Page[Any], arguments: Callable[[Workspace], dict[str, Any]]) -> None:
    """`arguments` runs in a thread, and gives those of `EditorPage`."""

    def read(workspace: Workspace, _: Progress) -> tuple[Any, dict[str, Any]]:
        return importlib.import_module(_EDITOR).EditorPage, arguments(workspace)

    page.job("Opening the editor", read, lambda found: page.app.push_screen(found[0](**found[1])))


def _from(draft: "Draft") -> dict[str, Any]:
    return {"definition": draft.scenario.to_json(), "origin": draft.origin, "notes": draft.notes}


def blank(page: Page[Any]) -> None:
    open_editor(page, lambda _: {"definition": {}})


def clone(page: Page[Any], id: str, number: int) -> None:
    open_editor(page, lambda workspace: _from(workspace.library.draft_clone(id, version=number)))


def edit(page: Page[Any], id: str, number: int, waivers: Sequence[dict[str, str]] = ()) -> None:
    def arguments(workspace: Workspace) -> dict[str, Any]:
        definition = workspace.library.definition(id, number).scenario.to_json()
        if waivers:
            definition["waivers"] = [*definition.get("waivers", ()), *waivers]
        return {"definition": definition, "base_version": number, "tab": "overrides" if waivers else "story"}

    open_editor(page, arguments)


def from_template(page: Page[Any]) -> None:
    def read(workspace: Workspace, _: Progress) -> list[tuple[str, str]]:
        missing = workspace.library.missing_roles()

        def gaps(id: str, leads: Sequence[str]) -> str:
            return " ! no factor for its lead" * set(missing[id]).issuperset(leads)

        return [
            (one.id, f"{one.category} · {one.name}{gaps(one.id, one.leads)}")
            for one in workspace.library.templates()
        ]

    def chosen(id: str | None) -> None:
        if id:
            open_editor(page, lambda workspace: _from(workspace.library.draft_template(id)))

    page.job(
        "Reading the templates", read, lambda found: page.app.push_screen(Pick("Templates", found), chosen)
    )


def submit(page: Page[Any], id: str, number: int) -> None:
    """Ask for a note, and submit. If the checks block it, offer the editor and any waiver."""
    from shockbook_tui.screens.editor import submitting

    def answered(note: str | None) -> None:
        if note is not None:
            submitting.submit(page, id, number, note, mend=lambda waivers: edit(page, id, number, waivers))

    page.app.push_screen(Ask(f"Submit {id} version {number}", "A note for the reviewers:"), answered)


def describe(work: recovery.Work) -> str:
    return f"{work.id or 'a new scenario'} ({display.moment(work.time)[:16]} UTC)"


def resume(page: Page[Any], copies: Sequence[recovery.Work]) -> None:
    """Offer each copy to go on with, and all of them to discard."""
    offered = {f"{place}. {describe(work)}": work for place, work in enumerate(copies, 1)}
    discard = "Discard it" if len(copies) == 1 else "Discard them all"

    def discarded(agreed: bool | None) -> None:
        with page.app.guard():
            for work in copies if agreed else ():
                recovery.drop(page.app.workspace.location, work)
        page.reload()

    def chosen(choice: str | None) -> None:
        if work := offered.get(choice or ""):
            arguments = {"definition": work.definition, "base_version": work.base_version}
            open_editor(page, lambda _: arguments | {"origin": work.origin, "resumed": work})
        elif choice:
            page.app.push_screen(Confirm(discard, "What was not saved will be lost. Go on?"), discarded)

    options = [(label, str(work.definition.get("name", ""))) for label, work in offered.items()]
    page.app.push_screen(Pick("Unsaved work", [*options, (discard, "")]), chosen)
