"""The ways into the editor. Each reads in a job, since the editor's imports are slow."""

import importlib
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from shockbook import Workspace
from shockbook.model import Progress
from shockbook_tui.screens.dialogs import Ask, Pick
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


def edit(
    page: Page[Any], id: str, number: int, waivers: Sequence[dict[str, str]] = (), fill: bool = False
) -> None:
    def arguments(workspace: Workspace) -> dict[str, Any]:
        definition = workspace.library.definition(id, number).scenario.to_json()
        if waivers:
            definition["waivers"] = [*definition.get("waivers", ()), *waivers]
        if fill:
            definition["fill"] = True
        return {
            "definition": definition,
            "base_version": number,
            "tab": "overrides" if waivers or fill else "story",
        }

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
    from shockbook_tui.screens.editor import submission

    def answered(note: str | None) -> None:
        if note is not None:
            submission.submit(page, id, number, note, mend=lambda remedy: edit(page, id, number, *remedy))

    page.app.push_screen(Ask(f"Submit {id} version {number}", "A note for the reviewers:"), answered)


def resume(page: Page[Any], copies: Sequence[recovery.Work]) -> None:
    def reopen(work: recovery.Work) -> None:
        arguments = {"definition": work.definition, "base_version": work.base_version}
        open_editor(page, lambda _: arguments | {"origin": work.origin, "resumed": work})

    recovery.offer(page, page.app.workspace.location, copies, reopen)
