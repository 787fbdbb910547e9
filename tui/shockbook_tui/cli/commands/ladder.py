from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    EngineOption,
    FillOption,
    PortfolioOption,
)
from shockbook_tui.cli.parameters import SetOption, parameters


@command("ladder", "ladder SPX --portfolio main --low -30% --high +30% --step 5%")
def ladder(
    call: Call,
    factor: Annotated[str, typer.Argument(metavar="FACTOR", help="The one factor that moves.")],
    portfolio: PortfolioOption,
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
    fill: FillOption = False,
    engine: EngineOption = None,
    assignments: SetOption = None,
) -> Shown:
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
        fill=fill,
    )

    moving = f"All else follows {factor}." if correlated else f"Only {factor} and its drivers move."
    return Shown(result, notes=[moving])
