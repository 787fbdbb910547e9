from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    IdArgument,
    VersionOption,
)
from shockbook_tui.cli.output import progress


@command("review", "review risk-off")
def review(
    call: Call,
    id: IdArgument,
    version: VersionOption = None,
    is_set: Annotated[bool, typer.Option("--set", help="ID names a scenario set.")] = False,
) -> Shown:
    """Show a reviewer's evidence: the changes since the last approval, findings and P&L effect."""
    with progress("Pricing") as advance:
        found = call.workspace.review.briefing(
            id, version, subject="set" if is_set else "scenario", progress=advance
        )
    return Shown(found)
