from typing import Annotated

import typer

from shockbook.errors import listing
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import table
from shockbook_tui.cli.parameters import parameters


@command("select", "factors select asset_class=rates currency=USD")
def select(
    call: Call,
    conditions: Annotated[
        list[str],
        typer.Argument(metavar="COLUMN=VALUE...", help="A value, a pattern, or a list like [a, b]."),
    ],
) -> None:
    """Show the factors that a selector picks."""
    factors = call.workspace.design.select(parameters(conditions)).reset_index()
    shown = [column for column in factors if factors[column].astype(bool).any()]
    rows = factors[shown].replace({True: "yes", False: ""}).to_numpy()
    call.report(factors.to_dict("records"), lambda: table(shown, rows))


@command("roles", "factors roles")
def roles(call: Call) -> None:
    """List the roles that templates and checks know, and the factors that play each."""
    found = call.workspace.design.roles()
    rows = (
        [
            one["role"],
            one["meaning"],
            listing([*one["factors"], *(f"{id} (inverse)" for id in one["inverse"])], 4),
        ]
        for one in found
    )
    call.report(found, lambda: table(["Role", "Meaning", "Factors"], rows))
