from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, DryRunOption, command
from shockbook_tui.cli.import_text import FileArgument, report_import


@command("import", "history import spx.csv --factor SPX")
def import_history(
    call: Call,
    file: FileArgument,
    factor: Annotated[str | None, typer.Option(metavar="ID", help="Names a file's only series.")] = None,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The column that holds it.")] = None,
    dry_run: DryRunOption = False,
) -> None:
    """Extend or revise series of levels."""
    report_import(
        call, call.workspace.market.import_history(file, factor=factor, column=column, dry_run=dry_run)
    )
