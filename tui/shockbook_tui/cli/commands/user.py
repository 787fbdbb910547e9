"""Members and their roles."""

from pathlib import Path
from typing import Annotated

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    NoteOption,
)
from shockbook_tui.cli.passphrases import ProtectOption, new_passphrase

NameArgument = Annotated[str, typer.Argument(metavar="NAME")]
KeyOption = Annotated[
    Path | None, typer.Option(metavar="FILE.pub", help="Their public key. Without it, a key is made here.")
]
MADE_HERE = " Their key was made on this machine, and the log says so."

_Roles = list[str] | None


def _roles(given: _Roles) -> list[str]:
    return [one.strip().lower() for text in given or () for one in text.split(",")]


@command("add", "user add quinn --role quant --key quinn.pub")
def add(
    call: Call,
    name: NameArgument,
    role: Annotated[
        list[str], typer.Option(help="admin, analyst, quant, business or risk. Repeat for several.")
    ],
    key: KeyOption = None,
    protect: ProtectOption = False,
) -> None:
    """Add a member."""
    member = call.workspace.people.add(name, _roles(role), key, passphrase=new_passphrase(protect))
    text = f"Added {member.name} as {', '.join(member.roles)}.{'' if key else MADE_HERE}"
    call.report(member.model_dump(mode="json"), text)


@command("list", "user list")
def list_members(call: Call) -> Shown:
    """List the members, and those who have been removed."""
    return Shown(call.workspace.people.members())


@command("roles", "user roles quinn --add risk -m 'Covers for Rick'")
def roles(
    call: Call,
    name: NameArgument,
    role: Annotated[_Roles, typer.Option("--role", metavar="ROLE", help="Exactly these roles.")] = None,
    add: Annotated[_Roles, typer.Option(metavar="ROLE", help="Give this role too.")] = None,
    drop: Annotated[_Roles, typer.Option(metavar="ROLE", help="Take this role away.")] = None,
    note: NoteOption = "",
) -> None:
    """Change a member's roles. The last admin cannot lose that role."""
    if not (role or add or drop):
        raise BadInput("Say what to change, with --role, --add or --drop.")
    member = call.workspace.people.set_roles(name, _roles(role), note, grant=_roles(add), drop=_roles(drop))
    keyless = "" if member.key_id else " They have no key: give them one with `shockbook key replace`."
    call.report(member.model_dump(mode="json"), f"{member.name} is {', '.join(member.roles)}.{keyless}")


@command("remove", "user remove quinn -m 'Left the firm'")
def remove(call: Call, name: NameArgument, note: NoteOption = "") -> None:
    """Take away a member's roles and revoke their key. What they signed before stands."""
    member = call.workspace.people.remove(name, note)
    call.report(member.model_dump(mode="json"), f"Removed {member.name}, and revoked their key.")
