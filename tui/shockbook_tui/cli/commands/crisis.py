"""Named windows of past market stress."""

from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    NoteOption,
)

NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="The window's name, such as lehman.")]


@command("list", "crisis list")
def list_crises(call: Call) -> Shown:
    """List the named windows, and how many factors have history for each."""
    return Shown(call.workspace.design.crises())


@command("show", "crisis show lehman")
def show(
    call: Call,
    name: NameArgument,
    reference: Annotated[
        bool, typer.Option("--reference", help="Its rounded reference values, in place of measured moves.")
    ] = False,
) -> Shown:
    """Show every factor's move in a window."""
    return Shown(call.workspace.design.crisis(name, "reference" if reference else "measured"))


@command("add", "crisis add gilts-2022 --start 2022-09-22 --end 2022-09-27 --title 'The mini-budget'")
def add(
    call: Call,
    name: NameArgument,
    start: Annotated[str, typer.Option(metavar="DATE", help="The close that moves are measured from.")],
    end: Annotated[str, typer.Option(metavar="DATE", help="The close that they are measured to.")],
    title: Annotated[str, typer.Option(metavar="TEXT", help="What happened.")] = "",
    replace: Annotated[bool, typer.Option("--replace", help="Change a window that has this name.")] = False,
    note: NoteOption = "",
) -> None:
    """Name a window, for scenarios to replay and to be measured against."""
    added = call.workspace.design.add_crisis(name, start, end, title, note=note, replace=replace)
    call.report(added.to_json(), added.headline())


@command("remove", "crisis remove gilts-2022")
def remove(call: Call, name: NameArgument, note: NoteOption = "") -> None:
    """Remove a window. Saved versions keep the dates that they used."""
    call.workspace.design.remove_crisis(name, note)
    call.report({"removed": name}, f"Removed {name}.")
