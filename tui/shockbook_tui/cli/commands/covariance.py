"""Volatilities and correlations."""

from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.parameters import SetOption, parameters


@command("show", "covariance show SPX WTI EURUSD --set estimator=ewma --set half_life=40")
def show(
    call: Call,
    factors: Annotated[
        list[str] | None, typer.Argument(metavar="[FACTOR]...", help="The default is all.")
    ] = None,
    horizon: Annotated[str, typer.Option(metavar="LENGTH", help="What volatilities are scaled to.")] = "1M",
    assignments: SetOption = None,
) -> Shown:
    """Estimate volatilities and correlations. --set takes the keys of a scenario's `covariance`."""
    return Shown(call.workspace.analysis.covariance(factors or (), parameters(assignments), horizon))


@command("repair", "covariance repair view.csv -o valid.csv")
def repair(
    call: Call,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The header and first column name the factors.")
    ],
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write CSV.")] = None,
    floor: Annotated[float, typer.Option(metavar="X", help="The least eigenvalue to allow.")] = 0.0,
) -> Shown:
    """Find the nearest valid correlation matrix. It needs no workspace."""
    from shockbook.workspace.analysis import AnalysisApi

    return Shown(AnalysisApi.repair(file, output, floor), notes=[f"Wrote {output}."] * bool(output))
