"""Starting the terminal UI."""

import os
import shlex
import sys

from shockbook import BadInput
from shockbook.display import plain


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def launch(location: str | None, user: str | None) -> None:
    if not has_terminal():
        raise BadInput("The terminal UI needs a terminal. For the commands, see `shockbook --help`.")
    from shockbook.governance.locations import default_location, is_vacant
    from shockbook.workspace import Workspace
    from shockbook_tui.app import ShockbookApp
    from shockbook_tui.faults import keep_running

    location, elsewhere = default_location(location), False
    if not is_vacant(location):
        workspace = Workspace(location, user=user)
    else:
        from shockbook_tui.screens.welcome.app import WelcomeApp

        if (chosen := keep_running(lambda: WelcomeApp(location, user))) is None:
            return
        workspace, elsewhere = chosen, os.path.abspath(chosen.location) != os.path.abspath(location)
    with workspace:
        keep_running(lambda: ShockbookApp(workspace, first_section(workspace.position)))
    if elsewhere:
        print(f"To come back to this workspace: shockbook -w {plain(shlex.quote(workspace.location))}")


def first_section(position: int) -> str | None:
    """A workspace that has only been founded has nothing to show but what to import."""
    from shockbook_tui.screens.data import SECTION

    return SECTION.key if position == 1 else None
