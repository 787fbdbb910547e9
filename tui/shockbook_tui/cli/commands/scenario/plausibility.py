from typing import Annotated, Literal

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    IdArgument,
    VersionOption,
)
from shockbook_tui.cli.output import progress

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
) -> Shown:
    """Scenario Z and its parts, each anchor's share in it, and how often the past exceeded it."""
    chosen = call.workspace.scenarios.get(id, version)
    return Shown.about(chosen, call.workspace.analysis.plausibility(chosen, factors=factors, years=years))


@command("exceedance", "scenario exceedance taper")
def exceedance(
    call: Call,
    id: IdArgument,
    version: VersionOption = None,
    factors: FactorOption = None,
    years: YearsOption = 15,
) -> Shown:
    """How the scenario's Z and exceedance have moved through time. --json has every date."""
    chosen = call.workspace.scenarios.get(id, version)
    with progress("Scoring past dates") as report:
        return Shown.about(
            chosen, call.workspace.analysis.timeline(chosen, factors=factors, years=years, progress=report)
        )


@command("ruler", "scenario ruler taper")
def ruler(call: Call, id: IdArgument, version: VersionOption = None, factors: FactorOption = None) -> Shown:
    """The scenario's Z beside those of past crises, on the same anchors, in three calibrations."""
    chosen = call.workspace.scenarios.get(id, version)
    with progress("Scoring crises") as report:
        result = call.workspace.analysis.ruler(chosen, factors=factors, progress=report)

    return Shown.about(chosen, result)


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
) -> Shown:
    """Find the past dates whose covariance fits the scenario's anchors best."""
    chosen = call.workspace.scenarios.get(id, version)
    with progress("Trying dates") as report:
        result = call.workspace.analysis.best_dates(
            chosen, factors=factors, by=by, since=since, count=count, progress=report
        )
    return Shown.about(chosen, result)
