from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.audit_text import plural, show_verification
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.commands.audit.checking import CheckpointOption
from shockbook_tui.cli.output import progress

OutputOption = Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The file to write.")]


@command("checkpoint", "audit checkpoint -o march.json")
def checkpoint(
    call: Call,
    output: OutputOption,
    unsigned: Annotated[bool, typer.Option("--unsigned", help="Do not sign it, even with a key.")] = False,
) -> None:
    """Note the log's length and last hash. Kept elsewhere, it shows up a cut, restored or rebuilt log."""
    made = call.workspace.audit.checkpoint(output, sign=False if unsigned else None)
    signed = f"signed by {made.actor}" if made.actor else "unsigned"
    call.report(
        made.to_json(),
        f"Wrote {output}: {plural(made.events, 'event')}, ending in {made.head}, {signed}.\n"
        "Keep it where those who can write to the database cannot reach it.",
    )


@command("export", "audit export -o log.zip")
def export(call: Call, output: OutputOption) -> None:
    """Write the whole log and its blobs to a ZIP file that can be verified and restored elsewhere."""
    with progress("Exporting") as advance:
        result = call.workspace.audit.export(output, progress=advance)
    data = {"file": str(output), **result.to_json()}
    call.report(data, lambda: show_verification(result, f"Wrote {output}."), ok=result.ok)


@command("restore", "audit restore log.zip -w copy.db")
def restore(
    call: Call,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An exported log.")],
    checkpoint: CheckpointOption = None,
) -> None:
    """Make a new workspace from an exported log, if that verifies."""
    from shockbook.governance import copies

    with progress("Restoring") as advance:
        result = copies.restore(file, call.location, checkpoint=checkpoint or (), progress=advance)
    location = call.workspace.location
    done = f"Restored {file} into {location}."
    call.report({"workspace": location, **result.to_json()}, lambda: show_verification(result, done))
