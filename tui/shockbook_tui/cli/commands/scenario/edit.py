"""Writing scenarios."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.drafts import DefinitionFile, NameOption, save_draft, write_draft
from shockbook_tui.cli.import_options import FileArgument, ImportOptions, reads_files
from shockbook_tui.cli.options import (
    BaseVersionOption,
    DryRunOption,
    IdArgument,
    NoteOption,
    VersionOption,
)
from shockbook_tui.cli.output import notes, say
from shockbook_tui.cli.parameters import parameters

ScenarioFile = Annotated[Path, typer.Argument(metavar="FILE", help="A scenario, in YAML or JSON.")]
EncodingOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text's encoding, such as cp1251.")
]


@command("preview", "scenario preview risk-off.yaml")
def preview(call: Call, file: ScenarioFile, encoding: EncodingOption = None) -> Shown:
    """Compute a scenario, and record nothing."""
    return Shown(call.workspace.scenarios.preview(file, encoding=encoding))


@command("save", "scenario save risk-off.yaml -m 'Wider spreads' --base-version 1")
def save(
    call: Call,
    file: ScenarioFile,
    note: NoteOption = "",
    base_version: BaseVersionOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Record a new scenario, or a new draft of one."""
    before = call.workspace.position
    version = call.workspace.scenarios.save(file, note, base_version=base_version, encoding=encoding)
    saved = version.record is not None and version.record.saved.position > before

    def show() -> None:
        say(f"{'Saved' if saved else 'Nothing has changed since'} {version.status_line}.")
        notes(version.notes)

    call.report({**version.to_json(), "saved": saved}, show)


@command("import", "scenario import shocks.xlsx --id risk-off --horizon 1M")
@reads_files()
def import_scenario(
    call: Call,
    reading: ImportOptions,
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
    fill: Annotated[
        bool, typer.Option("--fill", help="Give it `fill: true`, to reach the factors that the file lacks.")
    ] = False,
    note: NoteOption = "",
) -> Shown:
    """Save a table of shocks, or another system's scenario, as a draft."""
    if output and output.resolve() == file.resolve():
        raise BadInput(f"-o would replace {file}, which is being read. Name another file.")
    given = {"id": id, "name": name, "horizon": horizon, "severity": severity, "description": description}
    keys = {key: value for key, value in {**given, "fill": fill or None}.items() if value is not None}
    done = call.workspace.market.import_scenario(
        file, keys=keys, column=column, note=note, **reading.arguments
    )
    if output:
        done.write(output)

    shown = reading.shown(done, done.report)
    return replace(shown, notes=[*shown.notes, *[f"Wrote {output}."] * bool(output)])


@command("size", "scenario size risk-off exceedance=1% rationale='One month in a hundred'")
def size(
    call: Call,
    id: IdArgument,
    sizing: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="KEY=VALUE...", help="Keys of `sizing`, such as multiple=1.5, severity=extreme or z=3."
        ),
    ] = None,
    unsized: Annotated[bool, typer.Option("--unsized", help="Remove its sizing.")] = False,
    version: VersionOption = None,
    note: NoteOption = "",
    dry_run: DryRunOption = False,
) -> Shown:
    """Save a new draft of a scenario, with this sizing in place of any that it has."""
    if bool(sizing) == unsized:
        raise BadInput("Give the sizing, such as multiple=1.5 or z=3, or else --unsized.")
    scenarios = call.workspace.scenarios
    newest = scenarios.versions(id)[-1].number
    result = call.workspace.design.resize(id, parameters(sizing) or None, version or newest)
    if not dry_run:
        result = scenarios.save(result.scenario, note, base_version=newest)
    saved = result.number > newest

    done = (
        "" if dry_run else f"Saved {result.title}." if saved else f"Nothing has changed since {result.title}."
    )
    return Shown(result, done, keys={"saved": saved})


@command("clone", "scenario clone risk-off risk-off-asia --version approved")
def clone(
    call: Call,
    id: IdArgument,
    new_id: Annotated[str, typer.Argument(metavar="NEW_ID", help="The copy's id.")],
    version: VersionOption = None,
    name: NameOption = None,
    note: NoteOption = "",
) -> None:
    """Save a copy of a version as a new draft, and record where it came from."""
    save_draft(call, call.workspace.library.draft_clone(id, new_id, version=version, name=name), note)


@command("definition", "scenario definition risk-off -o risk-off.yaml")
def definition(
    call: Call, id: IdArgument, version: VersionOption = None, output: DefinitionFile = None
) -> None:
    """Print a version's definition as a YAML file, to edit and save again."""
    draft, newest = call.workspace.library.definition(id, version), len(call.workspace.scenarios.versions(id))
    write_draft(call, draft, output, f"scenario save {output} --base-version {newest}")
