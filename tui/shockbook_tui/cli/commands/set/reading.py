from pathlib import Path
from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, VersionOption, command
from shockbook_tui.cli.output import heading, progress, say, table
from shockbook_tui.cli.set_text import SchedulerOption, SetId, show_set, standing


@command("list", "set list")
def list_sets(call: Call) -> None:
    """List the sets."""
    listed = call.workspace.sets.list()
    rows = (
        [row.id, row.version, display.words(row.status), row.in_force, f"{row.labels['draws']:,}", row.name]
        for row in listed
    )
    headers = ["Id", "Version", "Status", "In force", "Draws", "Name"]
    call.report(
        [row.model_dump(mode="json") for row in listed],
        lambda: table(headers, rows, right=["Version", "In force", "Draws"]),
    )


@command("show", "set show ten-day --level 3")
def show(
    call: Call,
    id: SetId,
    level: Annotated[
        int, typer.Option(metavar="1|2|3", help="For anyone, with its sub-components, or with every figure.")
    ] = 2,
    version: VersionOption = None,
    at: Annotated[str | None, typer.Option(metavar="POSITION_OR_TIME", help="As it stood then.")] = None,
) -> None:
    """Describe a version, with its statistics and its reviews."""
    sets = (call.workspace.at(at) if at else call.workspace).sets
    found = sets.get(id, version)
    description = sets.describe(found, level)

    def show() -> None:
        say(standing(found))
        show_set(found, description)
        if found.record and found.record.reviews:
            heading("Reviews")
            rows = (
                [
                    display.moment(one.stamp.time),
                    one.stamp.actor,
                    one.action,
                    display.words(one.stage),
                    one.note,
                ]
                for one in found.record.reviews
            )
            table(["When", "Who", "Action", "At", "Note"], rows)

    call.report({**found.to_json(), "description": description.model_dump(mode="json")}, show)


@command("check", "set check ten-day")
def check(call: Call, id: SetId, version: VersionOption = None) -> None:
    """Run the checks that submission runs."""
    findings = call.workspace.sets.check(id, version)
    lines = "\n".join(f"{one.level} ({one.rule}): {one.message}" for one in findings)
    passed = all(one.level != "error" for one in findings)
    call.report({"findings": [one.model_dump() for one in findings]}, lines or "No findings.", ok=passed)


@command("diff", "set diff ten-day 1 2")
def diff(
    call: Call,
    id: SetId,
    old: Annotated[str, typer.Argument(metavar="N", help="A number, or `approved`.")],
    new: Annotated[str | None, typer.Argument(metavar="M", help="The default is the newest.")] = None,
) -> None:
    """Show what changed between two versions."""
    changes = call.workspace.sets.diff(id, old, new)
    rows = ([one.field, *(f"{'' if it is None else it!s:.70}" for it in one[1:])] for one in changes)
    call.report(
        {"id": id, "fields": [one._asdict() for one in changes]}, lambda: table(["Field", "Was", "Now"], rows)
    )


@command("export", "set export ten-day --version approved -o draws.csv")
def export(
    call: Call,
    id: SetId,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="A .csv or .parquet file.")],
    version: VersionOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Make a version's draws again from its pinned inputs, and write them."""
    with progress("Drawing") as bar:
        found = call.workspace.sets.export(id, output, version=version, scheduler=scheduler, progress=bar)
    call.report({**found.identity(), "file": str(output)}, f"Wrote {output} from {standing(found)}.")


@command("fan", "set fan ten-day SPX UST_10Y")
def fan(
    call: Call,
    id: SetId,
    factors: Annotated[list[str], typer.Argument(metavar="FACTOR...", help="Factors of the set.")],
    version: VersionOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Show the quantiles of factors' shocks through time."""
    with progress("Drawing") as bar:
        draws = call.workspace.sets.draws(id, factors, version=version, scheduler=scheduler, progress=bar)

    def show() -> None:
        say(standing(draws.version))
        for factor, unit in zip(draws.ids, draws.units, strict=True):
            heading(factor)
            one = draws.fan(factor)
            headers = [*(f"{100 * level:g}%" for level in one.levels), "Mean"]
            lines = list(zip(one.times, *one.quantiles, one.mean, strict=True))[1:]
            rows = ([time, *(display.shock(value, unit) for value in values)] for time, *values in lines)
            table(["Time", *headers], rows, right=headers)

    call.report(draws.to_json(), show)
