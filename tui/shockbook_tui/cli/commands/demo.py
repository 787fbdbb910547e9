from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.output import progress
from shockbook_tui.launch import has_terminal, launch

_NEXT = (
    "",
    "Its users are analyst, quant, business and risk. Next, try:",
    "  shockbook                      the terminal UI",
    "  shockbook scenario show one-in-ten",
    "  shockbook pnl risk-off --portfolio main --by desk --as analyst",
    "  shockbook audit replay",
)


@command("demo", "demo --no-tui")
def demo(
    call: Call,
    no_tui: Annotated[
        bool, typer.Option("--no-tui", help="Print the results, and leave the UI shut.")
    ] = False,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Build it anew, dropping any work done in it.")
    ] = False,
) -> None:
    """Build a workspace on real market data, then open it."""
    from shockbook.scenarios.pnl.total import total_columns
    from shockbook.tables import Column, Report, Table, formats
    from shockbook.workspace.demo.build import open_demo

    with progress("Building the demo") as advance:
        workspace = open_demo(call.location, fresh=fresh, progress=advance)
    with workspace:
        if not (no_tui or call.json) and has_terminal():
            workspace.close()
            launch(workspace.location, call.actor or "analyst")
            return
        listed = workspace.scenarios.list()
        totals = {row.id: workspace.pnl.preview(row.id, "main").answer for row in listed}
    columns = (
        Column("Id", "id"),
        Column("Generator", "labels.generator"),
        Column("Status", "status", formats.STATUS),
        *total_columns("P&L", lambda row: totals[row["id"]], "pnl"),
        Column("Name", "name"),
    )
    rows = [{**row.model_dump(mode="json"), "pnl": totals[row.id].total} for row in listed]
    title = f"The demo is at {workspace.location}. P&L is of the portfolio main."
    tables = {"scenarios": Table("", columns, rows, notes=_NEXT)}
    Shown(Report(title, tables, data={"workspace": workspace.location, "scenarios": rows})).deliver(
        call, None
    )
