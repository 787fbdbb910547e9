from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    DayOption,
    DryRunOption,
    EngineOption,
    FailOption,
    FillOption,
    IdArgument,
    PortfolioOption,
    TimeOption,
    VersionOption,
    WhereOption,
    conditions,
)
from shockbook_tui.cli.parameters import SetOption, parameters

_BY = (
    "A column, asset_class, root (factors behind drivers), origin (anchors or implied) or part. Commas drill."
)


@command("pnl", "pnl risk-off --portfolio main --by desk")
def pnl(
    call: Call,
    id: IdArgument,
    portfolio: PortfolioOption,
    engine: EngineOption = None,
    by: Annotated[str, typer.Option(metavar="COLUMN", help=_BY)] = "position",
    where: WhereOption = None,
    time: TimeOption = None,
    top: Annotated[int, typer.Option(metavar="N", min=0, help="Rows of text to show; 0 for all.")] = 40,
    version: VersionOption = None,
    assignments: SetOption = None,
    as_of: DayOption = None,
    fill: FillOption = False,
    fail_on_breach: FailOption = False,
    dry_run: DryRunOption = False,
) -> Shown:
    """Price a scenario on a portfolio, and record the run. A loss is negative."""
    params, part = parameters(assignments), conditions(where)
    columns = ["_".join(name.lower().replace("-", " ").split()) for name in by.split(",")]
    result = call.workspace.pnl.run(
        id,
        portfolio,
        engine,
        version=version,
        params=params,
        by=columns,
        where=part,
        time=time,
        record=not dry_run,
        fill=fill,
        as_of=as_of,
    )
    return Shown(
        result,
        tables=result.tables(top or None),
        data=lambda: {**result.to_json(columns), "where": part},
        ok=not (fail_on_breach and any(use.fails for use in result.limits)),
    )
