"""The upside, downside and tail scenarios of an event."""

from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import ApprovedOption


@command("list", "group list")
def list_groups(call: Call) -> Shown:
    """List the events, each with its scenarios."""
    groups = call.workspace.design.groups()
    hint = "Give a scenario a key like `group: {event: election, outcome: downside}`."
    return Shown(groups, notes=[hint] * (not groups))


@command("show", "group show election --portfolio main")
def show_group(
    call: Call,
    event: Annotated[str, typer.Argument(metavar="EVENT", help="The name that the scenarios share.")],
    portfolio: Annotated[str | None, typer.Option(metavar="NAME", help="Price each on this.")] = None,
    approved: ApprovedOption = False,
) -> Shown:
    """Show an event's scenarios side by side. Nothing is recorded."""
    return Shown(call.workspace.design.group(event, portfolio, approved=approved))
