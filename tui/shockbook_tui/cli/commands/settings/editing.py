from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import BadInput
from shockbook_tui.cli.assignments import leaves, read_assignments
from shockbook_tui.cli.call import Call, NoteOption, command
from shockbook_tui.cli.output import heading, notes, say, table

if TYPE_CHECKING:
    from shockbook.inputs.settings import SettingsGroup

KeyArgument = Annotated[str, typer.Argument(metavar="KEY", help="One of those in `settings list`.")]


def _flat(values: dict[str, object]) -> dict[str, str]:
    return dict(row for name, value in values.items() for row in leaves(name, value))


@command("list", "settings list")
def list_settings(call: Call) -> None:
    """List the groups of settings that the platform and the installed plugins read."""
    groups = call.workspace.settings.list()

    def show() -> None:
        rows = [[group.key, ", ".join(group.changed), group.summary] for group in groups]
        table(["Key", "Changed", "What"], rows)
        notes(f"{group.key}: {group.problem}" for group in groups if group.problem)

    call.report([group.to_json() for group in groups], show)


@command("show", "settings show materiality")
def show_settings(call: Call, key: KeyArgument) -> None:
    """Show a group's values, what they mean, and the defaults of those that the firm has changed."""
    group = call.workspace.settings.get(key)

    def show() -> None:
        say(f"{group.key}: {group.summary}", bold=True)
        say(f"Read by: {', '.join(group.used_by) or 'nothing that is installed'}")
        usual = _flat(group.defaults)
        for field, value in group.values.items():
            heading(f"{field}: {group.help.get(field, '')}".removesuffix(": "))
            rows = dict(leaves(field, value))
            width = max(map(len, rows))
            for name, text in rows.items():
                default = f"default {usual[name]}" if name in usual else "added"
                say(f"  {name:{width}}  {text}" + ("" if usual.get(name) == text else f"  ({default})"))
        notes([group.problem] if group.problem else [])

    call.report(group.to_json(), show)


def _report_change(call: Call, old: "SettingsGroup", new: "SettingsGroup") -> None:
    was, now = _flat(old.values), _flat(new.values)
    rows = [[name, was.get(name), now.get(name)] for name in was | now if was.get(name) != now.get(name)]

    def show() -> None:
        if not rows:
            say("No value has changed.")
            return
        table(["Name", "Was", "Now"], rows)
        say("Later calculations use this. Saved versions keep the values that they were built with.")

    call.report(new.to_json(), show)


@command("set", "settings set materiality share=0.02 -m 'Risk committee, March'")
def set_settings(
    call: Call,
    key: KeyArgument,
    changes: Annotated[list[str] | None, typer.Argument(metavar="NAME=VALUE...")] = None,
    file: Annotated[
        Path | None, typer.Option("--file", metavar="FILE", help="The changes, as YAML or JSON.")
    ] = None,
    note: NoteOption = "",
) -> None:
    """Change settings, if they are valid. It needs the role admin or risk."""
    if bool(changes) == bool(file):
        raise BadInput("Give the changes either as NAME=VALUE or with --file.")
    settings = call.workspace.settings
    _report_change(
        call, settings.get(key), settings.change(key, file or read_assignments(changes or ()), note)
    )


@command("reset", "settings reset materiality")
def reset(
    call: Call,
    key: KeyArgument,
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME...]")] = None,
    note: NoteOption = "",
) -> None:
    """Put the named settings, or the whole group, back to their defaults."""
    settings = call.workspace.settings
    _report_change(call, settings.get(key), settings.reset(key, names or (), note))
