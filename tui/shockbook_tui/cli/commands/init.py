from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, command


@command("init", "init --user alice")
def init(call: Call, user: Annotated[str, typer.Option(metavar="NAME", help="The first member.")]) -> None:
    """Create a workspace. Its first member is admin and analyst, and gets a key on this machine."""
    from shockbook import Workspace

    with Workspace.create(call.location, user=user) as workspace:
        data = {"workspace": workspace.location, "user": user}
        call.report(data, f"Created {workspace.location}. {user} is admin and analyst.")
