from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import notes, say, table
from shockbook_tui.cli.parameters import SetOption, parameters


@command("ladder", "ladder SPX --portfolio main --low -30% --high +30% --step 5%")
def ladder(
    call: Call,
    factor: Annotated[str, typer.Argument(metavar="FACTOR", help="The one factor that moves.")],
    portfolio: Annotated[str, typer.Option(metavar="NAME", help="The portfolio to price.")],
    low: Annotated[str | None, typer.Option(metavar="SHOCK", help="The first rung.")] = None,
    high: Annotated[str | None, typer.Option(metavar="SHOCK", help="The last rung.")] = None,
    step: Annotated[str | None, typer.Option(metavar="SHOCK", help="From one rung to the next.")] = None,
    rung: Annotated[
        list[str] | None, typer.Option(metavar="SHOCK", help="One rung; repeat for more.")
    ] = None,
    correlated: Annotated[
        bool, typer.Option("--correlated", help="The other factors follow, as they usually do.")
    ] = False,
    horizon: Annotated[str, typer.Option(metavar="TIME", help="What a standard deviation is over.")] = "1M",
    engine: Annotated[str | None, typer.Option(metavar="NAME", help="The default is delta_gamma.")] = None,
    assignments: SetOption = None,
) -> None:
    """Price a portfolio at each size of one factor's shock: by default -4sd to +4sd. Nothing is recorded."""
    params = parameters(assignments)
    result = call.workspace.design.ladder(
        factor,
        portfolio,
        low,
        high,
        step,
        rungs=rung or (),
        correlated=correlated,
        horizon=horizon,
        engine=engine,
        params=params,
    )

    def show() -> None:
        moving = f"all else following {factor}" if correlated else f"only {factor} and its drivers moving"
        say(f"P&L of {portfolio}, by {result.engine}, with {moving}", bold=True)
        rows = (
            [one.label, display.shock(one.shock, result.unit), display.number(one.pnl, signed=True)]
            for one in result.rungs
        )
        table(["Rung", "Shock", "P&L"], rows, right=["Rung", "Shock", "P&L"])
        notes(result.notes)

    call.report(result.to_json(), show)
