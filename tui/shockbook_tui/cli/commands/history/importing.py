from functools import partial
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.import_options import FileArgument, Reading, reads_files


@command("import", "history import spx.csv --factor SPX")
@reads_files()
def import_history(
    call: Call,
    reading: Reading,
    file: FileArgument,
    factor: Annotated[str | None, typer.Option(metavar="ID", help="Names a file's only series.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The column to read; repeat for more.")
    ] = None,
) -> None:
    """Extend or revise series of levels."""
    reading.run(call, partial(call.workspace.market.import_history, file, factor=factor, column=column))
