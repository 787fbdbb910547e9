from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.passphrases import ProtectOption, new_passphrase


@command("init", "init --user alice")
def init(
    call: Call,
    user: Annotated[str, typer.Option(metavar="NAME", help="The first member.")],
    protect: ProtectOption = False,
) -> None:
    """Create a workspace. Its first member is admin and analyst, and gets a key on this machine."""
    from shockbook import Workspace

    with Workspace.create(call.location, user=user, passphrase=new_passphrase(protect)) as workspace:
        location, key = workspace.location, workspace.people.key_file().path
    call.report(
        {"workspace": location, "user": user, "key": str(key)},
        f"Created {location}. {user} is admin and analyst.\n"
        f"Their private key is {key}. Keep a copy: until there is a second admin, nobody can replace it.",
    )
