from functools import partial
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.import_options import FileArgument, Reading, reads_files


@command("import", "portfolio import book.csv --name main")
@reads_files()
def import_portfolio(
    call: Call,
    reading: Reading,
    file: FileArgument,
    name: Annotated[str, typer.Option(help="The portfolio to add or replace.")],
    keep_unknown: Annotated[
        bool, typer.Option("--keep-unknown", help="Keep rows on unknown ids, unshocked.")
    ] = False,
) -> None:
    """Add a portfolio, or replace the one of that name."""
    reading.run(call, partial(call.workspace.market.import_portfolio, file, name, keep_unknown=keep_unknown))
