from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import notes, say, table
from shockbook_tui.cli.parameters import SetOption, parameters
from shockbook_tui.cli.plausibility_text import covariance_line

_WIDEST = 12


@command("show", "covariance show SPX WTI EURUSD --set estimator=ewma --set half_life=40")
def show(
    call: Call,
    factors: Annotated[
        list[str] | None, typer.Argument(metavar="[FACTOR]...", help="The default is all.")
    ] = None,
    horizon: Annotated[str, typer.Option(metavar="LENGTH", help="What volatilities are scaled to.")] = "1M",
    assignments: SetOption = None,
) -> None:
    """Estimate volatilities and correlations. --set takes the keys of a scenario's `covariance`."""
    result = call.workspace.analysis.covariance(factors or (), parameters(assignments), horizon)

    def text() -> None:
        say(covariance_line(result.details))
        say()
        sds = [display.number(sd) + unit for sd, unit in zip(result.volatilities, result.units, strict=True)]
        _matrix(result.factors, result.correlations, {f"sd over {result.horizon_days}d": sds})
        notes([*(f"{id} is left out: {why}." for id, why in result.left_out.items()), *result.notes])

    call.report(result.to_json(), text)


@command("repair", "covariance repair view.csv -o valid.csv")
def repair(
    call: Call,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The header and first column name the factors.")
    ],
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write CSV.")] = None,
    floor: Annotated[float, typer.Option(metavar="X", help="The least eigenvalue to allow.")] = 0.0,
) -> None:
    """Find the nearest valid correlation matrix. It needs no workspace."""
    from shockbook.workspace.analysis import AnalysisApi

    result = AnalysisApi.repair(file, output, floor)

    def text() -> None:
        say(result.message)
        say()
        _matrix(result.factors, result.correlations, {})
        if output:
            say(f"Wrote {output}")

    call.report(result.to_json(), text)


def _matrix(ids: Sequence[str], correlations: list[list[float]], columns: dict[str, list[str]]) -> None:
    headers = [*columns, *ids[:_WIDEST]]
    rows = (
        [
            id,
            *(cells[at] for cells in columns.values()),
            *(f"{cell:.2f}" for cell in correlations[at][:_WIDEST]),
        ]
        for at, id in enumerate(ids)
    )
    table(["", *headers], rows, right=headers)
    if len(ids) > _WIDEST:
        say(f"The first {_WIDEST} of {len(ids):,} columns; --json has them all.")
