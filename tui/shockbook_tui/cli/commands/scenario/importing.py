from pathlib import Path
from typing import Annotated

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, NoteOption, command
from shockbook_tui.cli.import_options import FileArgument, Reading, reads_files
from shockbook_tui.cli.import_text import show_import
from shockbook_tui.cli.output import notes, say
from shockbook_tui.cli.version_text import standing


@command("import", "scenario import shocks.xlsx --id risk-off --horizon 1M")
@reads_files()
def import_scenario(
    call: Call,
    reading: Reading,
    file: FileArgument,
    id: Annotated[
        str | None, typer.Option("--id", help="The scenario's id. The default comes from the file.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The scenario's name.")] = None,
    horizon: Annotated[str | None, typer.Option(help="Its horizon, such as 1M.")] = None,
    severity: Annotated[str | None, typer.Option(help="mild, moderate, severe or extreme.")] = None,
    description: Annotated[str | None, typer.Option(help="Its story, in plain language.")] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="Picks one of a table's scenarios.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Also write it as YAML, to edit.")
    ] = None,
    note: NoteOption = "",
) -> None:
    """Save a table of shocks, or another system's scenario, as a draft."""
    if output and output.resolve() == file.resolve():
        raise BadInput(f"-o would replace {file}, which is being read. Name another file.")
    given = {"id": id, "name": name, "horizon": horizon, "severity": severity, "description": description}
    keys = {key: value for key, value in given.items() if value is not None}
    done = call.workspace.market.import_scenario(
        file, keys=keys, column=column, note=note, **reading.arguments
    )
    if output:
        done.write(output)

    def show() -> None:
        show_import(done.report, dry_run=reading.arguments["dry_run"])
        say()
        shocks = f"{done.version.factor_count:,} factors are shocked"
        say(f"{shocks} in {standing(done.version)}." if done.version.record else f"{shocks}.")
        notes(done.version.notes)
        if output:
            say(f"Wrote {output}.")

    call.report(done.to_json(), show)
