"""Make, rotate and revoke the keys that sign events."""

from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.commands.user import MADE_HERE, KeyOption, NameArgument
from shockbook_tui.cli.options import (
    NoteOption,
)
from shockbook_tui.cli.passphrases import ProtectOption, new_passphrase


@command("new", "key new quinn --passphrase")
def new(call: Call, name: NameArgument, protect: ProtectOption = False) -> None:
    """Make a key on this machine, for an admin to add. It needs no workspace."""
    from shockbook.governance.keys import Keyring

    file = Keyring().create(name, new_passphrase(protect))
    call.report(
        {**file.model_dump(mode="json"), "public_path": str(file.public_path)},
        f"Made key {file.key_id}.\nSend {file.public_path} to an admin, and keep {file.path} to yourself.",
    )


@command("list", "key list")
def list_keys(call: Call) -> Shown:
    """List every key that is or was on record."""
    return Shown(call.workspace.people.key_history())


@command("rotate", "key rotate -m 'Yearly change'")
def rotate(
    call: Call,
    key: Annotated[
        Path | None,
        typer.Option(metavar="FILE.pub", help="A key in your key folder. Without it, one is made."),
    ] = None,
    protect: ProtectOption = False,
    note: NoteOption = "",
) -> None:
    """Change your own key. If the old one has a passphrase, you are asked for one for the new."""
    people = call.workspace.people
    people.unlock()
    protect = protect or (key is None and people.key_file().protected)
    member = people.rotate_key(key, note, passphrase=new_passphrase(protect))
    text = f"{member.name} now signs with {member.key_id}, in {people.key_file().path}."
    call.report(member.model_dump(mode="json"), text)


@command("revoke", "key revoke quinn -m 'Laptop stolen'")
def revoke(call: Call, name: NameArgument, note: NoteOption = "") -> None:
    """Stop a key from signing: your own or, as an admin, anyone's. The reason is required."""
    member = call.workspace.people.revoke_key(name, note)
    call.report(
        member.model_dump(mode="json"),
        f"Revoked {name}'s key. What it signed before stands: see `shockbook audit log --user {name}`.",
    )


@command("replace", "key replace quinn --key quinn.pub -m 'New laptop'")
def replace(
    call: Call,
    name: NameArgument,
    key: KeyOption = None,
    protect: ProtectOption = False,
    note: NoteOption = "",
) -> None:
    """As an admin, give a member a key in place of one that is lost or revoked. The reason is required."""
    member = call.workspace.people.replace_key(name, key, note, passphrase=new_passphrase(protect))
    text = f"{member.name} now signs with {member.key_id}.{'' if key else MADE_HERE}"
    call.report(member.model_dump(mode="json"), text)


@command("passphrase", "key passphrase")
def passphrase(
    call: Call, remove: Annotated[bool, typer.Option("--remove", help="Leave the key unprotected.")] = False
) -> None:
    """Set or change the passphrase of your key: asked for, or SHOCKBOOK_NEW_PASSPHRASE."""
    people = call.workspace.people
    people.unlock()
    file = people.change_passphrase(new_passphrase(not remove))
    call.report(file.model_dump(mode="json"), f"{file.path} now has {'no' if remove else 'that'} passphrase.")
