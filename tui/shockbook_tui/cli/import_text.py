"""What the import commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shockbook_tui.cli.call import Call
from shockbook_tui.cli.output import notes, say

if TYPE_CHECKING:
    from shockbook.inputs.importing import ImportReport

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The file to read.")]


def report_import(call: Call, report: "ImportReport") -> None:
    def show() -> None:
        outcome = "imported" if report.recorded else "nothing was recorded"
        say(f"Read {report.rows:,} rows of {report.what} from {report.file}: {outcome}.")
        notes(report.notes)

    call.report(report.model_dump(mode="json"), show)
