"""An unsaved definition, printed, written to a file or saved."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shockbook_tui.cli.call import Call
from shockbook_tui.cli.output import notes, say

if TYPE_CHECKING:
    from shockbook.scenarios.library.drafts import Draft

DefinitionFile = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="FILE", help="A YAML file to write, in place of printing."),
]
NameOption = Annotated[str | None, typer.Option("--name", metavar="TITLE", help="The new scenario's title.")]


def write_draft(call: Call, draft: "Draft", output: Path | None, then: str) -> None:
    """With no file, standard output holds only the YAML, so that it can be redirected."""
    if output:
        draft.write(output)

    def show() -> None:
        if output:
            say(f"Wrote {output} from {draft.origin}. Edit it, then run `shockbook {then}`.")
            notes(draft.notes)
        else:
            say(draft.yaml().rstrip("\n"))

    call.report({**draft.to_json(), "file": output and str(output)}, show)


def save_draft(call: Call, draft: "Draft", note: str) -> None:
    version = call.workspace.library.save(draft, note)
    remarks = [*draft.notes, *version.notes]

    def show() -> None:
        say(f"Saved {version.status_line}. It starts from {draft.origin}.")
        notes(remarks)

    call.report({**draft.to_json(), **version.to_json(), "notes": remarks}, show)
