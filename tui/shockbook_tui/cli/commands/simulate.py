from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, DryRunOption, NoteOption, command
from shockbook_tui.cli.output import progress, say
from shockbook_tui.cli.set_text import SchedulerOption, show_set, standing


@command("simulate", "simulate ten-day-set.yaml -o draws.parquet")
def simulate(
    call: Call,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A set's definition, in YAML or JSON.")],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the draws: .csv or .parquet.")
    ] = None,
    note: NoteOption = "",
    base_version: Annotated[
        int | None, typer.Option(metavar="N", help="Refuse unless this is still the newest version.")
    ] = None,
    scheduler: SchedulerOption = None,
    dry_run: DryRunOption = False,
) -> None:
    """Simulate and record a statistical scenario set."""
    sets, before = call.workspace.sets, call.workspace.position
    with progress("Drawing") as bar:
        if dry_run:
            version = sets.preview(file, output, scheduler=scheduler, progress=bar)
        else:
            version = sets.simulate(
                file, output, note, base_version=base_version, scheduler=scheduler, progress=bar
            )
    saved = version.record is not None and version.record.saved.position > before

    def show() -> None:
        done = "Simulated" if dry_run else "Saved" if saved else "Nothing has changed since"
        say(f"{done} {standing(version)}.")
        if output:
            say(f"Wrote {output}.")
        show_set(version, sets.describe(version))

    call.report(call.json and {**version.to_json(), "saved": saved, "file": output and str(output)}, show)
