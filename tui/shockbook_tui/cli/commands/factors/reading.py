from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.import_text import records, show_rows
from shockbook_tui.cli.output import say


@command("list", "factors list")
def list_factors(call: Call) -> None:
    """List the factors and their definitions."""
    rows = records(call.workspace.market.factors())
    none = "There are no factors yet. Import some with `shockbook factors import` or `history import`."
    call.report(rows, (lambda: show_rows(rows)) if rows else none)


@command("show", "factors show SPX")
def show(call: Call, id: Annotated[str, typer.Argument(metavar="ID", help="The factor's id.")]) -> None:
    """Show a factor: its definition, its history, and what depends on it."""
    found = call.workspace.market.factor(id)

    def show() -> None:
        held = found["history"]
        history = (
            f"{held['levels']:,} levels, {held['first']} to {held['last']}" if held["levels"] else "none"
        )
        for key, value in {**found, "history": history}.items():
            say(f"{display.words(key)}: {display.value(value) or 'none'}")

    call.report(found, show)
