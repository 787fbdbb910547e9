from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import table


@command("log", "audit log --limit 20")
def log(call: Call, limit: Annotated[int, typer.Option(min=1, help="How many events.")] = 50) -> None:
    """List the newest events, newest first."""
    entries = call.workspace.audit.log(limit=limit)
    rows = ([one.position, display.moment(one.time), one.actor, one.summary] for one in entries)
    call.report(
        [one.model_dump(mode="json") for one in entries],
        lambda: table(["Event", "Time (UTC)", "Who", "What"], rows, right=["Event"]),
    )
