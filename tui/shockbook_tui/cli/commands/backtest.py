from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import heading, notes, progress, say, table
from shockbook_tui.cli.parameters import parameters

if TYPE_CHECKING:
    from shockbook.analysis.backtest import Backtest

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
) -> None:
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
    call.report(result.to_json(), lambda: _show(result, baseline or "one year of daily changes"))


def _spec(text: str) -> Any:
    return parameters([f"estimator={text}"])["estimator"]


def _show(result: "Backtest", baseline: str) -> None:
    trial, moves = result.trial, "rises" if result.trial.direction == "up" else "falls"
    say(
        f"The {len(result.episodes)} largest {trial.horizon} {moves} of {trial.led_by} since {trial.since}",
        bold=True,
    )
    say(f"Given {', '.join(trial.anchors)}; scored on {len(result.by_factor):,} other factors")
    say(f"Score: mean absolute error over that of the baseline, {baseline}. Lower is better.")
    say()
    headers = ["Estimator", "Score", "Standard error", "Error (sd)", "Episodes won", "In 90% interval"]
    rows = (
        [
            one.label,
            f"{one.score:.3f}",
            f"{one.standard_error:.3f}",
            f"{one.error:.3f}",
            one.wins,
            "" if one.coverage is None else f"{one.coverage:.0%}",
        ]
        for one in result.standings
    )
    table(headers, rows, right=headers[1:])
    heading("Error in each episode")
    labels = ["baseline", *trial.estimators]
    lines = (
        [
            one.start,
            one.end,
            display.shock(one.move, result.unit),
            *(f"{one.errors[key]:.2f}" for key in labels),
        ]
        for one in result.episodes
    )
    table(["Start", "End", "Move", *labels], lines, right=["Move", *labels])
    notes(result.notes)
