"""One trial reading of a file, which ends in a report or in what stands in its way."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shockbook import BadInput, ShockbookError, Workspace
from shockbook.files.options import ReadOptions
from shockbook.inputs.report import ImportReport
from shockbook.model import Progress, parse
from shockbook_tui.screens.data.questions import Edits, questions, run_import
from shockbook_tui.widgets.jobs import Cancelled

_OPENING_BYTES = 20_000


@dataclass(frozen=True)
class ImportAttempt:
    model: type[ReadOptions]
    """The questions for this file, which depend on its format."""
    format: str
    answers: dict[str, Any]
    edits: Edits
    report: ImportReport | None = None
    error: ShockbookError | None = None
    opening: str = ""
    """With an error, the file's first lines, from which to answer it."""
    replaces: str = ""
    """Says so, if the import takes the place of a portfolio or of a scenario's newest version."""


def read(
    workspace: Workspace,
    target: str,
    path: Path,
    answers: Mapping[str, Any],
    edits: Edits,
    progress: Progress,
    before: str | None = None,
) -> ImportAttempt:
    """Records nothing. `before` is the format that the answers' parameters were given for."""
    readers = {one.name: one.params for one in workspace.market.formats(target)}
    format = answers.get("format") or "table"
    if "format" not in answers:
        # Whatever fails here fails again in the reading, which reports it.
        with suppress(BadInput):
            options = {key: value for key, value in answers.items() if key in ReadOptions.model_fields}
            format = workspace.market.format_of(path, target, options)
    kept = {key: value for key, value in answers.items() if key != "params" or format == (before or format)}
    model = questions(target, tuple(readers), readers.get(format))

    def attempt(edits: Edits) -> ImportReport:
        return run_import(workspace, target, path, parse(model, kept), edits, progress, dry_run=True)

    try:
        try:
            report = attempt(edits)
        except BadInput as error:
            if ("define",) not in error.fields:
                raise
            # An answer has changed since, and some of the edited ids are no longer proposed.
            proposed = {"*", *(one.id for one in attempt({}).proposed)}
            edits = {id: own for id, own in edits.items() if id in proposed}
            report = attempt(edits)
    except Cancelled:
        raise
    except ShockbookError as error:
        return ImportAttempt(model, format, kept, edits, error=error, opening=_opening(path))
    return ImportAttempt(model, format, kept, edits, report, replaces=_replaced(workspace, report))


def _opening(path: Path) -> str:
    head = b""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(_OPENING_BYTES)
    lines = [] if b"\0" in head else head.decode("utf-8-sig", "replace").splitlines()[:60]
    return "\n".join(f"{number:>2}  {line[:200].expandtabs()}" for number, line in enumerate(lines, 1))


def _replaced(workspace: Workspace, report: ImportReport) -> str:
    kind, _, name = report.what.partition("/")
    if kind == "portfolio" and any(note.startswith("This replaces") for note in report.notes):
        return f"This replaces the portfolio {name}. Another name adds one, and another date keeps both."
    if kind == "scenario" and any(one.id == name for one in workspace.scenarios.list()):
        return f"This makes a new version of the scenario {name}. Another id adds one."
    return ""


def record(
    workspace: Workspace, target: str, path: Path, seen: ImportAttempt, progress: Progress
) -> ImportReport:
    """Import the file, provided that it still reads as it did in the preview."""
    answers = parse(seen.model, seen.answers)
    if run_import(workspace, target, path, answers, seen.edits, progress, dry_run=True) != seen.report:
        raise BadInput("The file or the workspace has changed since the preview. Check it again.")
    return run_import(workspace, target, path, answers, seen.edits, progress, dry_run=False)
