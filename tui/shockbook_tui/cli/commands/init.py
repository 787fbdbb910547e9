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
    from shockbook.governance.keys import Keyring
    from shockbook.governance.people import found
    from shockbook.workspace import default_location

    found(default_location(call.location), user, Keyring(), demo=False, passphrase=new_passphrase(protect))
    location, key = call.workspace.location, call.workspace.acting_as(user).people.key_file().path
    call.report(
        {"workspace": location, "user": user, "key": str(key)},
        f"Created {location}. {user} is admin and analyst.\n"
        f"Their private key is {key}. Keep a copy: until there is a second admin, nobody can replace it.",
    )
