"""The risk factors that scenarios shock."""

from functools import partial
from typing import Annotated, Literal

import typer

from shockbook import BadInput, display
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.import_options import FileArgument, ImportOptions, reads_files
from shockbook_tui.cli.options import NoteOption
from shockbook_tui.cli.output import say
from shockbook_tui.cli.parameters import parameters

DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and record nothing.")]


@command("import", "factors import factors.csv")
@reads_files(defines=False)
def import_factors(call: Call, reading: ImportOptions, file: FileArgument) -> Shown:
    """Add factors, or define them anew."""
    return reading.run(call, partial(call.workspace.market.import_factors, file))


@command("list", "factors list")
def list_factors(call: Call) -> Shown:
    """List the factors and their definitions."""
    none = "There are no factors yet. Import some with `shockbook factors import` or `history import`."
    return Shown.frame(call.workspace.market.factors(), empty=none)


@command("show", "factors show SPX")
def show(call: Call, id: Annotated[str, typer.Argument(metavar="ID", help="The factor's id.")]) -> None:
    """Show a factor: its definition, its history, and what depends on it."""
    found = call.workspace.market.factor(id)

    def show() -> None:
        held = found["history"]
        history = (
            f"{held['levels']:,} levels, {held['first']} to {held['last']}" if held["levels"] else "none"
        )
        for key, value in {**found, "history": history}.items():
            say(f"{display.words(key)}: {display.value(value) or 'none'}")

    call.report(found, show)


@command("edit", "factors edit WTI role=oil currency=USD")
def edit(
    call: Call,
    id: Annotated[str, typer.Argument(metavar="ID", help="The factor's id.")],
    changes: Annotated[
        list[str],
        typer.Argument(
            metavar="COLUMN=VALUE...",
            help="Columns of the factor file. No value clears one; standard=SERIES also fills the blanks.",
        ),
    ],
    note: NoteOption = "",
    dry_run: DryRunOption = False,
) -> Shown:
    """Change a factor's definition."""
    # Not as parameters are read: a name is text, whatever it begins with.
    given = {
        column.strip(): text for column, equals, text in (one.partition("=") for one in changes) if equals
    }
    if len(given) < len(changes):
        raise BadInput("Write each change once, as COLUMN=VALUE, such as role=equity.")
    return Shown(call.workspace.market.edit_factor(id, given, note, dry_run=dry_run))


@command("join", "factors join UST_10Y DGS10")
def join(
    call: Call,
    keep: Annotated[str, typer.Argument(metavar="KEEP", help="The factor that stays.")],
    other: Annotated[str, typer.Argument(metavar="OTHER", help="The factor that becomes part of it.")],
    history: Annotated[
        Literal["merge", "splice", "keep"],
        typer.Option(
            help="Add OTHER's days if the levels agree; extend KEEP by OTHER's moves; or take none."
        ),
    ] = "merge",
    note: NoteOption = "",
    dry_run: DryRunOption = False,
) -> Shown:
    """Make two ids for one series into one, in history, drivers and portfolios."""
    return Shown(call.workspace.market.join_factors(keep, other, note, history=history, dry_run=dry_run))


@command("standard", "factors standard treasury")
def standard(
    call: Call,
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORD]...", help="Only those with each of these words.")
    ] = None,
) -> Shown:
    """List the standard series, their publishers' names, and the factors that are one."""
    return Shown(call.workspace.market.standard_series(" ".join(words or ())))


@command("select", "factors select asset_class=rates currency=USD")
def select(
    call: Call,
    conditions: Annotated[
        list[str],
        typer.Argument(metavar="COLUMN=VALUE...", help="A value, a pattern, or a list like [a, b]."),
    ],
) -> Shown:
    """Show the factors that a selector picks."""
    return Shown.frame(call.workspace.design.select(parameters(conditions)).reset_index())


@command("roles", "factors roles")
def roles(call: Call) -> Shown:
    """List the roles that templates and checks know, and the factors that play each."""
    return Shown(call.workspace.design.roles())
