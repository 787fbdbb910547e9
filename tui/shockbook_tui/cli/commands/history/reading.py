from datetime import datetime
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.import_text import show_flaws, show_rows
from shockbook_tui.cli.output import say

DayOption = Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="DATE")]
_LATEST = 20


@command("list", "history list")
def list_series(call: Call) -> None:
    """List each series, with its range and its last level."""
    rows = [one.model_dump(mode="json") for one in call.workspace.market.coverage()]
    none = "There is no history yet. Import some with `shockbook history import`."
    call.report(rows, (lambda: show_rows(rows)) if rows else none)


@command("show", "history show SPX --start 2008-09-12 --end 2008-09-19")
def show(
    call: Call,
    id: Annotated[str, typer.Argument(metavar="ID", help="A factor or a driver.")],
    start: DayOption = None,
    end: DayOption = None,
) -> None:
    """Show a series' levels: the latest, or those from --start to --end."""
    levels = call.workspace.market.levels(id, start and start.date(), end and end.date())
    rows = [{"date": day.date().isoformat(), "level": level} for day, level in levels.items()]

    def show() -> None:
        shown = rows if start else rows[-_LATEST:]
        say(
            f"{id}: {len(rows):,} levels" + (f", the last {_LATEST} shown." if shown != rows else "."),
            bold=True,
        )
        show_rows(shown)

    call.report({"id": id, "levels": rows}, show)


@command("check", "history check WTI")
def check(
    call: Call,
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="The default is all.")] = None,
) -> None:
    """Look for jumps, splits, stale runs, gaps and wrong units in the stored history."""
    flaws = call.workspace.market.flaws(*(ids or ()))
    data = [one.model_dump(mode="json") for one in flaws]
    call.report(data, (lambda: show_flaws(flaws, None)) if flaws else "Nothing looks wrong.")
