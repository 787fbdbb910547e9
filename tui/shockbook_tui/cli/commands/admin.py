"""Move a workspace, and repair what can be repaired."""

from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    NoteOption,
)
from shockbook_tui.cli.output import progress


@command("move", "admin move postgresql://risk@db.example.com/shockbook")
def move(
    call: Call,
    target: Annotated[str, typer.Argument(metavar="TARGET", help="An empty database's URL, or a new file.")],
) -> Shown:
    """Move the workspace to another database, keeping every hash. The old one becomes read-only."""
    from shockbook.governance.locations import label_of

    with progress("Moving") as advance:
        result = call.workspace.admin.move(target, progress=advance)
    label = label_of(target)
    done = (
        f"Moved to {label}. Point SHOCKBOOK_WORKSPACE there: {call.workspace.location} takes no more events."
    )
    return Shown(result, done, keys={"workspace": label})


@command("rebuild", "admin rebuild")
def rebuild(call: Call) -> None:
    """Write the read table anew from the log."""
    with progress("Rebuilding") as advance:
        changed = call.workspace.admin.rebuild(progress=advance)
    call.report({"changed": changed}, f"Rebuilt the read table: {display.count(changed, 'row')} changed.")


@command("correct-clock", "admin correct-clock -m 'The batch server was a year ahead'")
def correct_clock(call: Call, note: NoteOption = "") -> None:
    """Record that the last event was dated by a clock that was ahead, so that work can go on."""
    time = call.workspace.admin.correct_clock(note)
    call.report({"time": time}, f"Events are now dated from {display.moment(time)} UTC.")
