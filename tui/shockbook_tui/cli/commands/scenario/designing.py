from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, NoteOption, command
from shockbook_tui.cli.output import notes, say
from shockbook_tui.cli.version_text import show_version, standing

ScenarioFile = Annotated[Path, typer.Argument(metavar="FILE", help="A scenario, in YAML or JSON.")]
EncodingOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text's encoding, such as cp1251.")
]


@command("preview", "scenario preview risk-off.yaml")
def preview(call: Call, file: ScenarioFile, encoding: EncodingOption = None) -> None:
    """Compute a scenario, and record nothing."""
    version = call.workspace.scenarios.preview(file, encoding=encoding)
    call.report(version.to_json(), lambda: show_version(version))


@command("save", "scenario save risk-off.yaml -m 'Wider spreads' --base-version 1")
def save(
    call: Call,
    file: ScenarioFile,
    note: NoteOption = "",
    base_version: Annotated[
        int | None, typer.Option(metavar="N", help="Refuse unless this is still the newest version.")
    ] = None,
    encoding: EncodingOption = None,
) -> None:
    """Record a new scenario, or a new draft of one."""
    before = call.workspace.position
    version = call.workspace.scenarios.save(file, note, base_version=base_version, encoding=encoding)
    saved = version.record is not None and version.record.saved.position > before

    def show() -> None:
        say(f"{'Saved' if saved else 'Nothing has changed since'} {standing(version)}.")
        notes(version.notes)

    call.report({**version.to_json(), "saved": saved}, show)
