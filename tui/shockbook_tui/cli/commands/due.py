from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.output import progress


@command("due", "due --as-of 2020-03-31")
def due(
    call: Call,
    as_of: Annotated[str | None, typer.Option(metavar="DATE", help="The default is today.")] = None,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if anything is due.")] = False,
) -> Shown:
    """List the approved scenarios that are due for recalibration or review, and why."""
    with progress("Checking") as advance:
        status = call.workspace.recalibration.status(as_of, progress=advance)
    return Shown(status, ok=not (check and status.due))
