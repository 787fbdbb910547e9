from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.import_text import records, show_rows


@command("list", "portfolio list")
def list_portfolios(call: Call) -> None:
    """List the portfolios."""
    found = call.workspace.market.portfolios()
    rows = [
        {"name": one.name, "kind": one.kind, "rows": one.rows}
        | ({"imported": display.moment(one.changed.time), "by": one.changed.actor} if one.changed else {})
        for one in found
    ]
    none = "There are no portfolios yet. Import one with `shockbook portfolio import`."
    data = [one.model_dump(mode="json", exclude={"tables"}) for one in found]
    call.report(data, (lambda: show_rows(rows)) if rows else none)


@command("show", "portfolio show main")
def show(
    call: Call,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The portfolio.")],
    rows: Annotated[int, typer.Option(metavar="N", min=1, help="How many rows to print.")] = 50,
) -> None:
    """Show a portfolio's rows."""
    found = records(call.workspace.market.portfolio(name))
    call.report({"name": name, "rows": found}, lambda: show_rows(found, rows))
