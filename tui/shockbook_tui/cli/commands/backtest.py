from typing import Annotated, Any, Literal

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.output import progress
from shockbook_tui.cli.parameters import parameters

_SPEC = "a name, or a `covariance` key such as '{estimator: ewma, half_life: 60}'"


def _ids(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="ID", help=f"{help}; repeat for more.")


@command("backtest", "backtest --estimator standard --estimator similarity --anchor SPX --anchor EURUSD")
def backtest(
    call: Call,
    estimators: Annotated[
        list[str] | None,
        typer.Option("--estimator", metavar="SPEC", help=f"What to score: {_SPEC}; repeat for more."),
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(metavar="SPEC", help="What scores 1. The default is a year of daily data.")
    ] = None,
    led_by: Annotated[
        str | None, typer.Option(metavar="ID", help="The factor whose largest moves are the episodes.")
    ] = None,
    direction: Annotated[
        Literal["down", "up"] | None, typer.Option(help="The default is down for a factor in %, else up.")
    ] = None,
    anchors: Annotated[list[str] | None, _ids("--anchor", "A factor whose real move is given")] = None,
    exclude: Annotated[list[str] | None, _ids("--exclude", "A factor not to score")] = None,
    episodes: Annotated[int, typer.Option(metavar="N", help="How many episodes.")] = 20,
    horizon: Annotated[str, typer.Option(metavar="LENGTH", help="The length of each.")] = "1M",
    since: Annotated[str | None, typer.Option(metavar="DATE", help="The earliest start.")] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="The latest end.")] = None,
) -> Shown:
    """Score covariance estimators on past crises, each with only the data before it."""
    given = {
        "estimators": estimators and {text: _spec(text) for text in estimators},
        "baseline": baseline and _spec(baseline),
        "led_by": led_by,
        "direction": direction,
        "anchors": anchors,
        "exclude": exclude,
        "episodes": episodes,
        "horizon": horizon,
        "since": since,
        "until": until,
    }
    with progress("Replaying episodes") as report:
        trial = {key: value for key, value in given.items() if value is not None}
        result = call.workspace.analysis.backtest(trial, report)
    return Shown(result, notes=[f"The baseline is {baseline or 'one year of daily changes'}."])


def _spec(text: str) -> Any:
    return parameters([f"estimator={text}"])["estimator"]
