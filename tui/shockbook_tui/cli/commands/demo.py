from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import progress, say, table
from shockbook_tui.launch import has_terminal, launch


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
    from shockbook.workspace.demo.build import open_demo

    with progress("Building the demo") as advance:
        workspace = open_demo(call.location, fresh=fresh, progress=advance)
    with workspace:
        if not (no_tui or call.json) and has_terminal():
            workspace.close()
            launch(workspace.location, call.actor or "analyst")
            return
        listed = workspace.scenarios.list()
        totals = [workspace.pnl.preview(workspace.scenarios.get(row.id), "main").total for row in listed]
        data = [
            {**row.model_dump(mode="json"), "pnl": total} for row, total in zip(listed, totals, strict=True)
        ]

    def show() -> None:
        say(f"The demo is at {workspace.location}. P&L is of the portfolio main, in millions of dollars.\n")
        rows = (
            [
                row.id,
                row.labels["generator"],
                display.words(row.status),
                display.number(total, signed=True),
                row.name,
            ]
            for row, total in zip(listed, totals, strict=True)
        )
        table(["Id", "Generator", "Status", "P&L", "Name"], rows, right=["P&L"])
        say("\nIts users are analyst, quant, business and risk. Next, try:")
        say("  shockbook                      the terminal UI")
        say("  shockbook scenario show one-in-ten")
        say("  shockbook pnl risk-off --portfolio main --by desk --as analyst")
        say("  shockbook audit replay")

    call.report({"workspace": workspace.location, "scenarios": data}, show)
