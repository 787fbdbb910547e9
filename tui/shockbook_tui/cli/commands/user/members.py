from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import table


@command("add", "user add quinn --role quant --key quinn.pub")
def add(
    call: Call,
    name: Annotated[str, typer.Argument(metavar="NAME")],
    role: Annotated[
        list[str], typer.Option(help="admin, analyst, quant, business or risk. Repeat for several.")
    ],
    key: Annotated[
        Path | None, typer.Option(help="Their public key. Without it, a key is made here.")
    ] = None,
) -> None:
    """Add a member."""
    roles = [one.strip().lower() for given in role for one in given.split(",")]
    member = call.workspace.people.add(name, roles, key)
    origin = "" if key else " Their key was made on this machine, and the log says so."
    call.report(member.model_dump(mode="json"), f"Added {member.name} as {', '.join(member.roles)}.{origin}")


@command("list", "user list")
def list_members(call: Call) -> None:
    """List the members."""
    members = call.workspace.people.members()
    rows = [[member.name, ", ".join(member.roles), member.key_id] for member in members]
    call.report(
        [member.model_dump(mode="json") for member in members], lambda: table(["Name", "Roles", "Key"], rows)
    )
