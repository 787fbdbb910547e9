"""Starting the terminal UI."""

import sys

from shockbook import BadInput


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def launch(location: str | None, user: str | None) -> None:
    if not has_terminal():
        raise BadInput("The terminal UI needs a terminal. For the commands, see `shockbook --help`.")
    from shockbook import Workspace
    from shockbook_tui.app import ShockbookApp

    with Workspace(location, user=user) as workspace:
        ShockbookApp(workspace).run()
