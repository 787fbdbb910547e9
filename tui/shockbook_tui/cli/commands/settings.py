"""The multipliers, bands and thresholds that a firm edits."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import BadInput
from shockbook.tables.details import leaves
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    NoteOption,
)
from shockbook_tui.cli.parameters import read_assignments

if TYPE_CHECKING:
    from shockbook.inputs.settings import SettingsGroup

KeyArgument = Annotated[str, typer.Argument(metavar="KEY", help="One of those in `settings list`.")]


@command("list", "settings list")
def list_settings(call: Call) -> Shown:
    """List the groups of settings that the platform and the installed plugins read."""
    groups = call.workspace.settings.list()
    return Shown(groups, notes=[f"{group.key}: {group.problem}" for group in groups if group.problem])


@command("show", "settings show materiality")
def show_settings(call: Call, key: KeyArgument) -> Shown:
    """Show a group's values, what they mean, and the defaults of those that the firm has changed."""
    return Shown(call.workspace.settings.get(key))


def _changes(old: "SettingsGroup", new: "SettingsGroup") -> Shown:
    from shockbook.scenarios.diff import FIELD_COLUMNS, field_changes
    from shockbook.tables import Rows

    changes = field_changes(leaves(old.values), leaves(new.values))
    later = "Later calculations use this. Saved versions keep the values that they were built with."
    rows = Rows.of(changes, "change", FIELD_COLUMNS, empty="No value has changed.")
    return Shown(rows, notes=[*new.warnings, *[later] * bool(changes)], data=new.to_json)


@command("set", "settings set materiality share=0.02 -m 'Risk committee, March'")
def set_settings(
    call: Call,
    key: KeyArgument,
    changes: Annotated[list[str] | None, typer.Argument(metavar="NAME=VALUE...")] = None,
    file: Annotated[
        Path | None, typer.Option("--file", metavar="FILE", help="The changes, as YAML or JSON.")
    ] = None,
    note: NoteOption = "",
) -> Shown:
    """Change settings, if they are valid. It needs the role admin or risk."""
    if bool(changes) == bool(file):
        raise BadInput("Give the changes either as NAME=VALUE or with --file.")
    settings = call.workspace.settings
    return _changes(settings.get(key), settings.change(key, file or read_assignments(changes or ()), note))


@command("reset", "settings reset materiality")
def reset(
    call: Call,
    key: KeyArgument,
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME...]")] = None,
    note: NoteOption = "",
) -> Shown:
    """Put the named settings, or the whole group, back to their defaults."""
    settings = call.workspace.settings
    return _changes(settings.get(key), settings.reset(key, names or (), note))
