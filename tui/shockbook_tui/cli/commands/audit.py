"""Read, verify, replay and export the log."""

import json
from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    OutputOption,
)
from shockbook_tui.cli.output import progress

CheckpointOption = Annotated[
    list[Path] | None,
    typer.Option("--checkpoint", metavar="FILE", help="The log must continue this one. Repeat for several."),
]


@command("verify", "audit verify --checkpoint march.json")
def verify(
    call: Call,
    checkpoint: CheckpointOption = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check this exported log, and no workspace.")
    ] = None,
) -> Shown:
    """Check every hash, signature, rule and blob, and the read table."""
    from shockbook.governance.copies import verify_export

    with progress("Verifying") as advance:
        if export:
            result = verify_export(export, checkpoint=checkpoint or (), progress=advance)
        else:
            result = call.workspace.audit.verify(checkpoint=checkpoint or (), progress=advance)
    return Shown(result, ok=result.ok)


@command("replay", "audit replay")
def replay(
    call: Call,
    checkpoint: CheckpointOption = None,
    since: Annotated[
        str | None, typer.Option(metavar="POSITION_OR_TIME", help="Compute only the results from then on.")
    ] = None,
) -> Shown:
    """Verify, then compute every recorded result again. Exits with 1 if any differs or is not checked."""
    with progress("Replaying") as advance:
        result = call.workspace.audit.replay(checkpoint=checkpoint or (), since=since, progress=advance)

    return Shown(result, ok=result.ok)


@command("checkpoint", "audit checkpoint -o march.json")
def checkpoint(
    call: Call,
    output: OutputOption,
    unsigned: Annotated[bool, typer.Option("--unsigned", help="Do not sign it, even with a key.")] = False,
) -> None:
    """Note the log's length and last hash. Kept elsewhere, it shows up a cut, restored or rebuilt log."""
    made = call.workspace.audit.checkpoint(output, sign=False if unsigned else None)
    call.report(
        made.to_json(),
        f"Wrote {output}: {made.headline()}.\n"
        "Keep it where those who can write to the database cannot reach it.",
    )


@command("export", "audit export -o log.zip")
def export(call: Call, output: OutputOption) -> Shown:
    """Write the whole log and its blobs to a ZIP file that can be verified and restored elsewhere."""
    with progress("Exporting") as advance:
        result = call.workspace.audit.export(output, progress=advance)
    return Shown(result, f"Wrote {output}.", keys={"file": str(output)}, ok=result.ok)


@command("restore", "audit restore log.zip -w copy.db")
def restore(
    call: Call,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An exported log.")],
    checkpoint: CheckpointOption = None,
) -> Shown:
    """Make a new workspace from an exported log, if that verifies."""
    from shockbook.governance import copies

    with progress("Restoring") as advance:
        result = copies.restore(file, call.location, checkpoint=checkpoint or (), progress=advance)
    location = call.workspace.location
    return Shown(result, f"Restored {file} into {location}.", keys={"workspace": location})


Text = str | None


@command("log", "audit log --scenario risk-off --since 2025-01-01")
def log(
    call: Call,
    scenario: Annotated[Text, typer.Option(metavar="ID", help="Its versions, reviews and runs.")] = None,
    user: Annotated[Text, typer.Option(metavar="NAME", help="Signed by this member.")] = None,
    type: Annotated[
        Text, typer.Option("--type", metavar="TYPE", help="Such as version.approved, or all of `version`.")
    ] = None,
    since: Annotated[Text, typer.Option(metavar="TIME", help="From this day or time, in UTC.")] = None,
    until: Annotated[Text, typer.Option(metavar="TIME", help="Up to and including it.")] = None,
    limit: Annotated[int, typer.Option(min=1, metavar="N", help="How many events.")] = 50,
    before: Annotated[int | None, typer.Option(min=1, metavar="N", help="Page back from this event.")] = None,
) -> Shown:
    """List the newest events, newest first."""
    filters = {"scenario": scenario, "actor": user, "type": type, "since": since, "until": until}
    audit = call.workspace.audit
    entries = audit.log(limit=limit, before=before, **filters)
    notes = []
    if len(entries) == limit and audit.log(limit=1, before=(last := entries[-1].position), **filters):
        notes.append(
            f"These are {limit:,} of {audit.count(**filters):,}. For older ones, add --before {last}."
        )
    return Shown(entries, notes=notes)


@command("show", "audit show 42")
def show_event(call: Call, position: Annotated[int, typer.Argument(metavar="N")]) -> None:
    """Show one event in full."""
    entry = call.workspace.audit.event(position)
    call.report(entry.to_json(), f"{entry}\n{json.dumps(entry.payload, indent=2, ensure_ascii=False)}")
