from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.output import notes, say
from shockbook_tui.cli.parameters import SetOption, parameters
from shockbook_tui.cli.version_text import standing


@command("export", "scenario export risk-off --version approved --format csv -o shocks.csv")
def export(
    call: Call,
    id: IdArgument,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The file to write.")],
    format: Annotated[
        str | None, typer.Option(help="An exporter. The default goes by the file's ending.")
    ] = None,
    version: VersionOption = None,
    assignments: SetOption = None,
) -> None:
    """Write a version to a file."""
    done = call.workspace.scenarios.export(
        id, output, format, version=version, params=parameters(assignments)
    )

    def show() -> None:
        say(f"Wrote {done.path} from {standing(done.version)}.")
        notes(done.notes)

    call.report(
        {**done.version.identity(), "file": str(done.path), "format": done.format, "notes": done.notes}, show
    )
