from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, IdArgument, NoteOption, VersionOption, command
from shockbook_tui.cli.draft_text import DefinitionFile, NameOption, save_draft, write_draft


@command("clone", "scenario clone risk-off risk-off-asia --version approved")
def clone(
    call: Call,
    id: IdArgument,
    new_id: Annotated[str, typer.Argument(metavar="NEW_ID", help="The copy's id.")],
    version: VersionOption = None,
    name: NameOption = None,
    note: NoteOption = "",
) -> None:
    """Save a copy of a version as a new draft, and record where it came from."""
    save_draft(call, call.workspace.library.draft_clone(id, new_id, version=version, name=name), note)


@command("definition", "scenario definition risk-off -o risk-off.yaml")
def definition(
    call: Call, id: IdArgument, version: VersionOption = None, output: DefinitionFile = None
) -> None:
    """Print a version's definition as a YAML file, to edit and save again."""
    draft, newest = call.workspace.library.definition(id, version), len(call.workspace.scenarios.versions(id))
    write_draft(call, draft, output, f"scenario save {output} --base-version {newest}")
