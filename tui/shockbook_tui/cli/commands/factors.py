"""The risk factors that scenarios shock."""

from functools import partial
from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.import_options import FileArgument, ImportOptions, reads_files
from shockbook_tui.cli.output import say
from shockbook_tui.cli.parameters import parameters


@command("import", "factors import factors.csv")
@reads_files(defines=False)
def import_factors(call: Call, reading: ImportOptions, file: FileArgument) -> Shown:
    """Add factors, or define them anew."""
    return reading.run(call, partial(call.workspace.market.import_factors, file))


@command("list", "factors list")
def list_factors(call: Call) -> Shown:
    """List the factors and their definitions."""
    none = "There are no factors yet. Import some with `shockbook factors import` or `history import`."
    return Shown.frame(call.workspace.market.factors(), empty=none)


@command("show", "factors show SPX")
def show(call: Call, id: Annotated[str, typer.Argument(metavar="ID", help="The factor's id.")]) -> None:
    """Show a factor: its definition, its history, and what depends on it."""
    found = call.workspace.market.factor(id)

    def show() -> None:
        held = found["history"]
        history = (
            f"{held['levels']:,} levels, {held['first']} to {held['last']}" if held["levels"] else "none"
        )
        for key, value in {**found, "history": history}.items():
            say(f"{display.words(key)}: {display.value(value) or 'none'}")

    call.report(found, show)


@command("select", "factors select asset_class=rates currency=USD")
def select(
    call: Call,
    conditions: Annotated[
        list[str],
        typer.Argument(metavar="COLUMN=VALUE...", help="A value, a pattern, or a list like [a, b]."),
    ],
) -> Shown:
    """Show the factors that a selector picks."""
    return Shown.frame(call.workspace.design.select(parameters(conditions)).reset_index())


@command("roles", "factors roles")
def roles(call: Call) -> Shown:
    """List the roles that templates and checks know, and the factors that play each."""
    return Shown(call.workspace.design.roles())
