from typing import Annotated, Literal

import typer

from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.output import heading, notes, progress, say, table
from shockbook_tui.cli.plausibility_text import percent, show_plausibility
from shockbook_tui.cli.version_text import standing

FactorOption = Annotated[
    list[str] | None,
    typer.Option("--factor", metavar="ID", help="Measure on this factor, not the anchors; repeat for more."),
]
YearsOption = Annotated[float, typer.Option(metavar="N", help="How far back exceedance is counted.")]


@command("plausibility", "scenario plausibility lehman --factor SPX --factor WTI")
def plausibility(
    call: Call,
    id: IdArgument,
    version: VersionOption = None,
    factors: FactorOption = None,
    years: YearsOption = 15,
) -> None:
    """Scenario Z and its parts, each anchor's share in it, and how often the past exceeded it."""
    chosen = call.workspace.scenarios.get(id, version)
    result = call.workspace.analysis.plausibility(chosen, factors=factors, years=years)

    def show() -> None:
        say(standing(chosen), bold=True)
        show_plausibility(result.to_json())
        notes(result.remarks())

    call.report({**chosen.identity(), **result.to_json()}, show)


@command("exceedance", "scenario exceedance taper")
def exceedance(
    call: Call,
    id: IdArgument,
    version: VersionOption = None,
    factors: FactorOption = None,
    years: YearsOption = 15,
) -> None:
    """How the scenario's Z and exceedance have moved through time. --json has every date."""
    chosen = call.workspace.scenarios.get(id, version)
    with progress("Scoring past dates") as report:
        data = call.workspace.analysis.timeline(
            chosen, factors=factors, years=years, progress=report
        ).to_json()

    def show() -> None:
        say(standing(chosen), bold=True)
        heading("Under the covariance of each date")
        ends = {row["date"][:4]: row for row in data["dates"]}
        lowest, highest = (pick(data["dates"], key=lambda row: row["z"]) for pick in (min, max))
        marked = [*((row, "") for row in ends.values()), (lowest, "likeliest"), (highest, "least likely")]
        rows = ([row["date"], f"{row['z']:.2f}", percent(row["exceedance"]), mark] for row, mark in marked)
        table(["Date", "Z", "Exceedance", ""], rows, right=["Z", "Exceedance"])
        notes(data["notes"])

    call.report({**chosen.identity(), **data}, show)


@command("ruler", "scenario ruler taper")
def ruler(call: Call, id: IdArgument, version: VersionOption = None, factors: FactorOption = None) -> None:
    """The scenario's Z beside those of past crises, on the same anchors, in three calibrations."""
    chosen = call.workspace.scenarios.get(id, version)
    with progress("Scoring crises") as report:
        result = call.workspace.analysis.ruler(chosen, factors=factors, progress=report)

    def show() -> None:
        say(standing(chosen), bold=True)
        heading("Risk ruler")
        marks = sorted([result.scenario, *result.crises], key=lambda one: (one.slow is None, one.slow or 0))
        rows = (
            [
                f"> {one.name}" if one is result.scenario else one.name,
                one.start,
                one.days,
                *("" if z is None else f"{z:.2f}" for z in (one.slow, one.fast, one.recent)),
                one.title,
            ]
            for one in marks
        )
        headers = ["Name", "Start", "Days", "Slow", "Fast", "Recent", "What"]
        table(headers, rows, right=headers[2:6])
        say()
        say("Slow and fast: Z under five years, and one year, of weekly changes before the start.")
        say(f"Recent: Z under the five years to {result.as_of}.")
        notes([*(f"{name} is left out: {why}." for name, why in result.left_out.items()), *result.notes])

    call.report({**chosen.identity(), **result.to_json()}, show)


@command("best-date", "scenario best-date taper --by correlation_z")
def best_date(
    call: Call,
    id: IdArgument,
    version: VersionOption = None,
    factors: FactorOption = None,
    by: Annotated[
        Literal["likelihood", "z", "correlation_z"], typer.Option(help="What a date should be best at.")
    ] = "likelihood",
    since: Annotated[str | None, typer.Option(metavar="DATE", help="The first date to try.")] = None,
    count: Annotated[int, typer.Option(metavar="N", min=1, help="How many dates to list.")] = 5,
) -> None:
    """Find the past dates whose covariance fits the scenario's anchors best."""
    chosen = call.workspace.scenarios.get(id, version)
    with progress("Trying dates") as report:
        data = call.workspace.analysis.best_dates(
            chosen, factors=factors, by=by, since=since, count=count, progress=report
        ).to_json()

    def show() -> None:
        say(standing(chosen), bold=True)
        heading(f"The best of {data['dates_tried']:,} dates, by {by}")
        marked = [*enumerate(data["best"], 1), ("latest", data["latest"])]
        keys, headers = ("z", "correlation_z", "likelihood"), ["Z", "Correlation Z", "Log-likelihood"]
        rows = ([rank, row["date"], *(f"{row[key]:.2f}" for key in keys)] for rank, row in marked)
        table(["Rank", "Date", *headers], rows, right=headers)
        say()
        say("To use one, make it the `as_of` of the scenario's covariance.")
        notes(data["notes"])

    call.report({**chosen.identity(), **data}, show)
