from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, DryRunOption, IdArgument, VersionOption, command
from shockbook_tui.cli.output import heading, notes, say, table
from shockbook_tui.cli.parameters import SetOption, parameters
from shockbook_tui.cli.version_text import standing


@command("pnl", "pnl risk-off --portfolio main --by desk")
def pnl(
    call: Call,
    id: IdArgument,
    portfolio: Annotated[str, typer.Option(metavar="NAME", help="The portfolio to price.")],
    engine: Annotated[str | None, typer.Option(metavar="NAME", help="The default is delta_gamma.")] = None,
    by: Annotated[str, typer.Option(metavar="COLUMN", help="A column of the portfolio.")] = "position",
    version: VersionOption = None,
    assignments: SetOption = None,
    dry_run: DryRunOption = False,
) -> None:
    """Price a scenario on a portfolio, and record the run. A loss is negative."""
    workspace, params = call.workspace, parameters(assignments)
    if dry_run:
        result = workspace.pnl.preview(workspace.scenarios.get(id, version), portfolio, engine, params=params)
    else:
        result = workspace.pnl.run(id, portfolio, engine, version=version, by=by, params=params)

    def show() -> None:
        say(standing(result.version))
        heading(f"P&L of {portfolio}, by {result.engine}")
        rows = [*result.by(by).items(), ("Total", result.total)]
        table([by, "P&L"], ([key, display.number(value, signed=True)] for key, value in rows), right=["P&L"])
        if result.unshocked:
            heading("Exposures with no shock")
            sizes = ([id, display.number(size)] for id, size in result.unshocked.items())
            table(["Id", "Size"], sizes, right=["Size"])
        notes(result.notes)

    call.report(result.to_json(by), show)
