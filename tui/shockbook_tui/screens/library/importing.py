"""Starting from a file: a scenario file, a table of shocks, or another system's scenario."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from shockbook import BadInput, Workspace
from shockbook.errors import bad_field, listing
from shockbook.files.options import ReadOptions
from shockbook.model import Identifier, Model, Progress
from shockbook.units import Horizon
from shockbook_tui.screens.dialogs import Confirm, Pick
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.library.starting import edit, open_editor
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.form import Lookups

if TYPE_CHECKING:
    from shockbook.inputs.report import ImportReport
    from shockbook.inputs.scenario_import import ScenarioImport


class Request(Model):
    id: Identifier | None = None
    """The new scenario's id. The default comes from the file."""
    horizon: Horizon | None = None
    """Such as 1M."""
    column: str | None = None
    """Picks one of a table's scenarios."""
    format: str | None = Field(default=None, json_schema_extra={"format": "reader"})
    """The default goes by the file's content."""
    params: dict[str, Any] = Field(default_factory=dict)
    define: bool = False
    """Propose definitions for the ids that the workspace lacks, for you to confirm."""
    options: ReadOptions = Field(default_factory=ReadOptions)


def from_file(page: Page[Any], path: Path) -> None:
    def read(workspace: Workspace, _: Progress) -> tuple[dict[str, Any] | None, int]:
        definition = _definition_in(path)
        newest = {row.id: row.version for row in workspace.scenarios.list()}
        return definition, newest.get(str(definition.get("id")), 0) if definition else 0

    def then(found: tuple[dict[str, Any] | None, int]) -> None:
        if found[0] is None:
            _ask_how(page, path)
        else:
            _open_definition(page, path, found[0], found[1])

    page.job(f"Reading {path.name}", read, then)


def _definition_in(path: Path) -> dict[str, Any] | None:
    from shockbook.files.documents import read_document

    data = read_document(path).data if path.suffix.lower() in (".yaml", ".yml", ".json") else None
    return dict(data) if isinstance(data, Mapping) and "generator" in data else None


def _open_definition(page: Page[Any], path: Path, definition: dict[str, Any], newest: int) -> None:
    bases = {"A new scenario": 0, f"Version {newest + 1}": newest}

    def start(choice: str | None) -> None:
        if choice:
            arguments = {"definition": definition, "base_version": bases[choice]}
            open_editor(page, lambda _: arguments | {"notes": [f"Read from {path.name}."]})

    if newest:
        about = ["Give it another id in the editor", "The file's content, in place of the newest version's"]
        title = f"There is already a scenario {definition['id']}"
        page.app.push_screen(Pick(title, list(zip(bases, about, strict=True))), start)
    else:
        start("A new scenario")


def _readers(workspace: Workspace) -> Lookups:
    from shockbook.inputs.formats import formats

    lookups, names = Lookups.of(workspace), {one.name for one in formats(workspace.plugins, "scenario")}
    readers = {name: one for name, one in lookups.components.get("reader", {}).items() if one.name in names}
    return replace(lookups, components={**lookups.components, "reader": readers})


def _import(workspace: Workspace, path: Path, request: Request, *, dry_run: bool) -> "ScenarioImport":
    try:
        return workspace.market.import_scenario(
            path,
            keys=request.model_dump(include={"id", "horizon"}, exclude_none=True),
            options=request.options.model_dump(exclude_unset=True),
            dry_run=dry_run,
            **request.model_dump(include={"column", "format", "params", "define"}),
        )
    except BadInput as error:
        error.fields = {
            ("options", *place) if place and place[0] in ReadOptions.model_fields else place: text
            for place, text in error.fields.items()
        }
        raise


def _require_new(workspace: Workspace, id: str) -> None:
    if any(row.id == id for row in workspace.scenarios.list()):
        raise bad_field("id", f"There is already a scenario {id}. Give another id.")


def _ask_how(page: Page[Any], path: Path) -> None:
    def preview(workspace: Workspace, request: Request, _: Progress) -> "tuple[Request, ScenarioImport]":
        found = _import(workspace, path, request, dry_run=True)
        _require_new(workspace, found.version.id)
        return request, found

    def record(request: Request, id: str) -> None:
        def work(workspace: Workspace, _: Progress) -> "ScenarioImport":
            _require_new(workspace, id)
            return _import(workspace, path, request, dry_run=False)

        page.job("Importing", work, lambda done: edit(page, id, done.version.number), writes=True)

    def previewed(answer: "tuple[Request, ScenarioImport] | None") -> None:
        if answer is None:
            return
        request, report, version = answer[0], answer[1].report, answer[1].version
        if not (request.define and report.proposed):
            arguments = {"definition": version.scenario.to_json(), "notes": [_account(report)]}
            open_editor(page, lambda _: arguments)
            return
        proposals = (
            f"{one.id} ({one.definition['asset_class']}, {one.definition['unit']})" for one in report.proposed
        )
        question = f"Define {listing(proposals, 40)}, and save {version.id} as a draft?\n\n{_account(report)}"
        page.app.push_screen(
            Confirm("Import", question), lambda yes: record(request, version.id) if yes else None
        )

    about = "Every field may stay blank. You will see the shocks before anything is saved."
    dialog = FormDialog(f"Import {path.name}", Request, preview, verb="Read", about=about, lookups=_readers)
    page.app.push_screen(dialog, previewed)


def _account(report: "ImportReport") -> str:
    said = [f"Read {report.rows:,} rows of {Path(report.file).name} ({report.format})."]
    if report.skipped:
        said.append(
            f"Skipped: {listing((f'row {one.first} to {one.last} ({one.why})' for one in report.skipped), 3)}."
        )
    if report.left_out:
        said.append(f"Left out, as Sources explains: {listing(report.left_out)}.")
    return " ".join([*said, *report.notes])
