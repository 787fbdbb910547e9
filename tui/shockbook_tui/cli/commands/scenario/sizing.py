from typing import Annotated

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, DryRunOption, IdArgument, NoteOption, VersionOption, command
from shockbook_tui.cli.output import say
from shockbook_tui.cli.parameters import parameters
from shockbook_tui.cli.version_text import show_version


@command("size", "scenario size risk-off exceedance=1% rationale='One month in a hundred'")
def size(
    call: Call,
    id: IdArgument,
    sizing: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="KEY=VALUE...", help="Keys of `sizing`, such as multiple=1.5, severity=extreme or z=3."
        ),
    ] = None,
    unsized: Annotated[bool, typer.Option("--unsized", help="Remove its sizing.")] = False,
    version: VersionOption = None,
    note: NoteOption = "",
    dry_run: DryRunOption = False,
) -> None:
    """Save a new draft of a scenario, with this sizing in place of any that it has."""
    if bool(sizing) == unsized:
        raise BadInput("Give the sizing, such as multiple=1.5 or z=3, or else --unsized.")
    scenarios = call.workspace.scenarios
    newest = scenarios.versions(id)[-1].number
    result = call.workspace.design.resize(id, parameters(sizing) or None, version or newest)
    if not dry_run:
        result = scenarios.save(result.scenario, note, base_version=newest)
    saved = result.number > newest

    def show() -> None:
        show_version(result)
        if not dry_run:
            say(f"\nSaved {result.title}." if saved else f"\nNothing has changed since {result.title}.")

    call.report({**result.to_json(), "saved": saved}, show)
