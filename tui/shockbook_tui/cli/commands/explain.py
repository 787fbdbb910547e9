from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    FillOption,
    IdArgument,
    TimeOption,
    VersionOption,
)


@command("explain", "explain risk-off AUTO_B_5Y")
def explain(
    call: Call,
    id: IdArgument,
    target: Annotated[str, typer.Argument(metavar="DRIVER", help="A driver, or a factor.")],
    version: VersionOption = None,
    time: TimeOption = None,
    fill: FillOption = False,
) -> Shown:
    """Show how a driver got its shock, from the anchors on, with the inputs that the version pinned."""
    chosen = call.workspace.scenarios.get(id, version)
    return Shown(call.workspace.drivers.explain(chosen, target, time=time, fill=fill), chosen.status_line)
