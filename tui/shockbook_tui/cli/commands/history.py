"""Past levels of factors and drivers."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.import_options import FileArgument, ImportOptions, reads_files


@command("import", "history import spx.csv --factor SPX")
@reads_files()
def import_history(
    call: Call,
    reading: ImportOptions,
    file: FileArgument,
    factor: Annotated[str | None, typer.Option(metavar="ID", help="Names a file's only series.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The column to read; repeat for more.")
    ] = None,
) -> Shown:
    """Extend or revise series of levels."""
    return reading.run(
        call, partial(call.workspace.market.import_history, file, factor=factor, column=column)
    )


DayOption = Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="DATE")]
_LATEST = 20


@command("list", "history list")
def list_series(call: Call) -> Shown:
    """List each series, with its range and its last level."""
    found = call.workspace.market.coverage()
    return Shown(found, notes=["Import some with `shockbook history import`."] * (not found))


@command("show", "history show SPX --start 2008-09-12 --end 2008-09-19")
def show(
    call: Call,
    id: Annotated[str, typer.Argument(metavar="ID", help="A factor or a driver.")],
    start: DayOption = None,
    end: DayOption = None,
) -> Shown:
    """Show a series' levels: the latest, or those from --start to --end."""
    levels = call.workspace.market.levels(id, start, end)
    frame = levels.rename("level").set_axis(levels.index.strftime("%Y-%m-%d")).reset_index()
    last = None if start or len(frame) <= _LATEST else frame[-_LATEST:].to_dict("records")
    shown = Shown.frame(frame, lambda rows: {"id": id, "levels": rows}, brief=last)
    return replace(shown, lead=f"{id}: {len(frame):,} levels{f', the last {_LATEST} shown' * bool(last)}.")


@command("check", "history check WTI")
def check(
    call: Call,
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="The default is all.")] = None,
) -> Shown:
    """Look for jumps, splits, stale runs, gaps and wrong units in the stored history."""
    return Shown(call.workspace.market.flaws(*(ids or ())))
