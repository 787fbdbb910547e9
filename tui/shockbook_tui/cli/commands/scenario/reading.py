from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.output import heading, say, table
from shockbook_tui.cli.version_text import show_version

AtOption = Annotated[
    str | None, typer.Option(metavar="POSITION_OR_TIME", help="As it stood then. A time with no zone is UTC.")
]


@command("list", "scenario list")
def list_scenarios(call: Call, at: AtOption = None) -> None:
    """List the library."""
    listed = (call.workspace.at(at) if at else call.workspace).scenarios.list()
    rows = ([row.id, row.version, display.words(row.status), row.in_force, row.name] for row in listed)
    call.report(
        [row.model_dump(mode="json") for row in listed],
        lambda: table(["Id", "Version", "Status", "In force", "Name"], rows, right=["Version", "In force"]),
    )


@command("show", "scenario show risk-off --version approved")
def show(call: Call, id: IdArgument, version: VersionOption = None, at: AtOption = None) -> None:
    """Show a version: its tiers, its details and its reviews."""
    workspace = call.workspace.at(at) if at else call.workspace
    found = workspace.scenarios.get(id, version)

    def show() -> None:
        if at:
            say(f"As it stood at event {workspace.position}.")
        show_version(found)

    call.report(found.to_json(), show)


@command("diff", "scenario diff risk-off 1 2")
def diff(
    call: Call,
    id: IdArgument,
    old: Annotated[str, typer.Argument(metavar="N", help="A number, or `approved`.")],
    new: Annotated[str | None, typer.Argument(metavar="M", help="The default is the newest.")] = None,
) -> None:
    """Show what changed between two versions."""
    changes = call.workspace.scenarios.diff(id, old, new)

    def shock(value: float | None, unit: str) -> str:
        return "none" if value is None else display.shock(value, unit)

    def show() -> None:
        say(f"{id}, from version {changes.old.number} to {changes.new.number}", bold=True)
        if changes.fields:
            table(["Field", "Was", "Now"], ([one.field, one.old, one.new] for one in changes.fields))
        heading(f"Shocks changed: {len(changes.shocks):,}")
        if changes.shocks:
            rows = (
                [
                    " at ".join(filter(None, (one.id, one.time))),
                    shock(one.old, one.unit),
                    shock(one.new, one.unit),
                ]
                for one in changes.shocks
            )
            table(["Id", "Was", "Now"], rows, right=["Was", "Now"])

    call.report(changes.to_json(), show)
