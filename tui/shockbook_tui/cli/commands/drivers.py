"""The granular risk drivers that follow the factors."""

from dataclasses import replace
from functools import partial
from typing import Annotated

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.import_options import FileArgument, ImportOptions, reads_files
from shockbook_tui.cli.options import (
    DryRunOption,
    NoteOption,
    TimeOption,
    VersionOption,
    WhereOption,
    conditions,
)
from shockbook_tui.cli.output import progress
from shockbook_tui.cli.parameters import SetOption, parameters


@command("import", "drivers import drivers.csv")
@reads_files()
def import_drivers(call: Call, reading: ImportOptions, file: FileArgument) -> Shown:
    """Add drivers, or define them anew."""
    return reading.run(call, partial(call.workspace.market.import_drivers, file))


@command("list", "drivers list --scenario risk-off --where state=unshocked")
def list_drivers(
    call: Call,
    scenario: Annotated[str | None, typer.Option(metavar="ID", help="With this scenario's shocks.")] = None,
    version: VersionOption = None,
    time: TimeOption = None,
    where: WhereOption = None,
    search: Annotated[str, typer.Option(metavar="WORDS", help="Only rows that hold these words.")] = "",
    sort: Annotated[str | None, typer.Option(metavar="COLUMN", help="A column, or `size`.")] = None,
    descending: Annotated[bool, typer.Option("--descending", help="Sort the largest first.")] = False,
    offset: Annotated[int, typer.Option(metavar="N", min=0, help="Rows to skip.")] = 0,
    limit: Annotated[int, typer.Option(metavar="N", min=0, help="Rows to give; 0 for all.")] = 50,
) -> Shown:
    """List the drivers as they stand, or as a version shocks them."""
    if scenario is None and (version or time):
        raise BadInput("--version and --time are of a scenario. Name one with --scenario.")
    chosen = call.workspace.scenarios.get(scenario, version) if scenario else None
    found = call.workspace.drivers.table(chosen, time=time).filter(conditions(where), search)
    ordered = found.sort(sort, descending=descending) if sort else found
    page = replace(found, frame=ordered.frame.iloc[offset : offset + limit if limit else None])
    keys = {**(chosen.identity() if chosen else {}), "count": len(found)}
    more = [f"These are {len(page):,} of {len(found):,} drivers."] * (len(page) < len(found))
    return Shown(page, chosen.status_line if chosen else "", notes=more, keys=keys)


@command("calibrate", "drivers calibrate --as-of 2018-12-31 --set stress_weight=3 --dry-run")
def calibrate(
    call: Call,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day of history to read.")
    ] = None,
    assignments: SetOption = None,
    note: NoteOption = "",
    dry_run: DryRunOption = False,
) -> Shown:
    """Fit betas to the drivers' history, and replace those that moved by more than the threshold.

    --set takes window, step, stress_weight, stress_share, stress_periods, target, select, threshold and
    min_observations. No saved version changes.
    """
    drivers = call.workspace.drivers
    params = parameters([*(assignments or ()), *([f"as_of={as_of}"] if as_of else [])])
    with progress("Fitting") as told:
        fit = (
            drivers.fit(params, progress=told) if dry_run else drivers.calibrate(params, note, progress=told)
        )
    if fit.fits.empty:
        raise BadInput(f"No driver could be fitted. {' '.join(fit.notes) or 'None has the beta method.'}")
    return Shown(fit)


@command("calibrations", "drivers calibrations")
def calibrations(
    call: Call,
    position: Annotated[int | None, typer.Argument(metavar="[EVENT]", help="Show this one's betas.")] = None,
) -> Shown:
    """List the recorded calibrations of betas, or show one."""
    drivers = call.workspace.drivers
    return Shown(drivers.calibrations() if position is None else drivers.calibration(position))
