from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.output import progress


@command("backup", "backup -o backups/2025-03-31.db")
def backup(
    call: Call,
    output: Annotated[
        str, typer.Option("-o", "--output", metavar="FILE", help="A new file, or an empty database's URL.")
    ],
) -> Shown:
    """Copy the workspace, safely while others write, and verify the copy. The copy is a workspace."""
    from shockbook.governance.locations import label_of

    with progress("Backing up") as advance:
        result = call.workspace.admin.backup(output, progress=advance)
    done = f"Copied {call.workspace.location} to {label_of(output)}."
    return Shown(result, done, keys={"backup": label_of(output)}, ok=result.ok)
