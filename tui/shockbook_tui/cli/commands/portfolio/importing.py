from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, DryRunOption, command
from shockbook_tui.cli.import_text import FileArgument, report_import


@command("import", "portfolio import book.csv --name main")
def import_portfolio(
    call: Call,
    file: FileArgument,
    name: Annotated[str, typer.Option(help="The portfolio to add or replace.")],
    keep_unknown: Annotated[
        bool, typer.Option("--keep-unknown", help="Keep rows on unknown ids, unshocked.")
    ] = False,
    dry_run: DryRunOption = False,
) -> None:
    """Add a portfolio, or replace the one of that name."""
    report_import(
        call, call.workspace.market.import_portfolio(file, name, keep_unknown=keep_unknown, dry_run=dry_run)
    )
