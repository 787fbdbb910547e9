from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    DryRunOption,
)
from shockbook_tui.cli.output import progress


@command("recalibrate", "recalibrate --as-of 2024-03-29 --dry-run")
def recalibrate(
    call: Call,
    as_of: Annotated[str, typer.Option(metavar="DATE", help="The last day of data to read.")],
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="The default is every scenario in force.")
    ] = None,
    dry_run: DryRunOption = False,
    betas: Annotated[
        bool | None,
        typer.Option("--betas/--no-betas", help="Fit the drivers' betas first. The default, with no ID."),
    ] = None,
    rows: Annotated[int, typer.Option(min=1, metavar="N", help="The most rows in a table of changes.")] = 8,
) -> Shown:
    """Move approved scenarios to new data. Small changes are applied, and large ones go for review.

    It exits with 1 if any scenario failed, after doing all the others.
    """
    with progress("Recalibrating") as advance:
        done = call.workspace.recalibration.run(
            as_of, ids or (), dry_run=dry_run, betas=betas, progress=advance
        )
    failures = [f"{one.id}: {' '.join(one.reasons)}" for one in done.changes if one.outcome == "failed"]
    for failure in (*done.errors, *failures):
        typer.echo(f"Error: {display.plain(failure)}", err=True)
    return Shown(done, tables=done.tables(rows), ok=done.ok)
