"""What a factor follows when a scenario should have shocked it and did not."""

from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import NoteOption

FactorArgument = Annotated[str, typer.Argument(metavar="FACTOR", help="The factor that may have no shock.")]


@command("add", "proxy add HY_OAS SPX --beta -12")
def add(
    call: Call,
    factor: FactorArgument,
    follows: Annotated[str, typer.Argument(metavar="FOLLOWS", help="The factor that stands in for it.")],
    beta: Annotated[float, typer.Option(metavar="B", help="Its move for each unit of the other's.")] = 1.0,
    note: NoteOption = "",
) -> Shown:
    """Record a factor's proxy, in place of any that it has. It needs the role admin or risk."""
    return Shown(call.workspace.settings.set_proxy(factor, follows, beta, note))


@command("list", "proxy list")
def list_proxies(call: Call) -> Shown:
    """List the proxies."""
    return Shown(call.workspace.settings.proxies())


@command("remove", "proxy remove HY_OAS")
def remove(call: Call, factor: FactorArgument, note: NoteOption = "") -> Shown:
    """Remove a factor's proxy. Recorded results keep the one that they used."""
    return Shown(call.workspace.settings.set_proxy(factor, None, note=note))
