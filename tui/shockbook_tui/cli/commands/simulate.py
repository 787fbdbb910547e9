from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    BaseVersionOption,
    DryRunOption,
    NoteOption,
    SchedulerOption,
)
from shockbook_tui.cli.output import progress


@command("simulate", "simulate ten-day-set.yaml -o draws.parquet")
def simulate(
    call: Call,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A set's definition, in YAML or JSON.")],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the draws: .csv or .parquet.")
    ] = None,
    note: NoteOption = "",
    base_version: BaseVersionOption = None,
    scheduler: SchedulerOption = None,
    dry_run: DryRunOption = False,
) -> Shown:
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

    done = "Simulated." if dry_run else "Saved." if saved else "Nothing has changed."
    tables = sets.describe(version).tables() | version.tables()
    keys = {"saved": saved, "file": output and str(output)}
    return Shown(version, done + f" Wrote {output}." * bool(output), tables, keys=keys)
