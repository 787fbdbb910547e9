"""Reading and exporting scenarios."""

from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    AtOption,
    IdArgument,
    NewArgument,
    OldArgument,
    OutputOption,
    TimeOption,
    VersionOption,
)
from shockbook_tui.cli.parameters import SetOption, parameters


@command("list", "scenario list oil --category macro --status in_force")
def list_scenarios(
    call: Call,
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORD]...", help="Each must be in its names, story or tags."),
    ] = None,
    category: Annotated[
        str | None, typer.Option(metavar="NAME", help="regulatory, market, macro or tail.")
    ] = None,
    tag: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Repeat it to need several.")] = None,
    status: Annotated[
        str | None, typer.Option(metavar="NAME", help="The newest version's; or in_review, or in_force.")
    ] = None,
    at: AtOption = None,
) -> Shown:
    """List or search the library."""
    library = (call.workspace.at(at) if at else call.workspace).library
    return Shown(library.search(" ".join(words or ()), category=category, tags=tag or (), status=status))


@command("show", "scenario show risk-off --version approved")
def show(call: Call, id: IdArgument, version: VersionOption = None, at: AtOption = None) -> Shown:
    """Show a version: its tiers, its details, its reviews, its dates and the comments on it."""
    from shockbook.tables import pairs

    workspace = call.workspace.at(at) if at else call.workspace
    found, library = workspace.scenarios.get(id, version), workspace.library
    name, origin, dates = library.name(found), library.origin(found), library.schedule(found)
    comments = library.comments(found)
    facts = {"Name": name, "Started from": origin, "Dates": dates and dates.headline()}
    assert found.record is not None
    return Shown(
        found,
        f"As it stood at event {workspace.position}." * bool(at),
        found.tables() | {"record": found.record.trail(comments), "library": pairs("Library", facts.items())},
        dates.remarks if dates and found.number == found.in_force else (),
        {
            "library_name": name,
            "origin": origin and origin.to_json(),
            "schedule": dates and dates.to_json(),
            "comments": comments.to_json(),
        },
    )


@command("diff", "scenario diff risk-off 1 2")
def diff(
    call: Call,
    id: IdArgument,
    old: OldArgument,
    new: NewArgument = None,
) -> Shown:
    """Show what changed between two versions."""
    return Shown(call.workspace.scenarios.diff(id, old, new))


@command("curves", "scenario curves risk-off")
def curves(call: Call, id: IdArgument, version: VersionOption = None, time: TimeOption = None) -> Shown:
    """Show each shocked curve's levels, before and after."""
    chosen = call.workspace.scenarios.get(id, version)
    found = call.workspace.design.curves(chosen, time=time)
    none = "It shocks no curve. A curve is two or more factors that differ only in tenor."
    return Shown(
        found,
        chosen.status_line,
        {curve.headline(): curve.tables()["points"] for curve in found},
        [none] * (not found),
        data=lambda: {**chosen.identity(), "curves": found.to_json()},
    )


@command("resembles", "scenario resembles risk-off")
def resembles(
    call: Call,
    id: IdArgument,
    version: VersionOption = None,
    count: Annotated[int, typer.Option(metavar="N", help="How many of each to list.")] = 5,
) -> Shown:
    """The library scenarios and the past periods that a scenario is most like."""
    chosen = call.workspace.scenarios.get(id, version)
    return Shown.about(chosen, call.workspace.decisions.resembles(chosen, count=count))


@command("export", "scenario export risk-off --version approved --format csv -o shocks.csv")
def export(
    call: Call,
    id: IdArgument,
    output: OutputOption,
    format: Annotated[
        str | None, typer.Option(help="An exporter. The default goes by the file's ending.")
    ] = None,
    version: VersionOption = None,
    assignments: SetOption = None,
) -> Shown:
    """Write a version to a file."""
    done = call.workspace.scenarios.export(
        id, output, format, version=version, params=parameters(assignments)
    )

    return Shown(done, tables={})
