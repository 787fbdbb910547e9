"""Portfolios to price."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.import_options import FileArgument, ImportOptions, reads_files
from shockbook_tui.cli.options import (
    EngineOption,
    NavOption,
)
from shockbook_tui.cli.output import progress


@command("import", "portfolio import book.csv --name main")
@reads_files()
def import_portfolio(
    call: Call,
    reading: ImportOptions,
    file: FileArgument,
    name: Annotated[str, typer.Option(help="The portfolio to add or replace.")],
    date: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="The positions' business date. Other dates are kept."),
    ] = None,
    currency: Annotated[str | None, typer.Option(metavar="CCY", help="Of its amounts, such as USD.")] = None,
    nav: NavOption = None,
    scale: Annotated[
        float | None, typer.Option(metavar="N", help="1e6 if its amounts are in millions.")
    ] = None,
    benchmark: Annotated[
        str | None, typer.Option(metavar="NAME", help="A portfolio to measure it against.")
    ] = None,
    keep_unknown: Annotated[
        bool, typer.Option("--keep-unknown", help="Keep rows on unknown ids, unshocked.")
    ] = False,
) -> Shown:
    """Add a portfolio's book for one date, or replace it."""
    facts: dict[str, Any] = {
        "date": date,
        "currency": currency,
        "nav": nav,
        "scale": scale,
        "benchmark": benchmark,
    }
    return reading.run(
        call, partial(call.workspace.market.import_portfolio, file, name, keep_unknown=keep_unknown, **facts)
    )


@command("list", "portfolio list")
def list_portfolios(
    call: Call,
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="List this one's dates.")] = None,
) -> Shown:
    """List the portfolios, each by its newest book, or all the books of one."""
    found = call.workspace.market.books(name) if name else call.workspace.market.portfolios()
    return Shown(
        found,
        notes=["Import one with `shockbook portfolio import`."] * (not found),
        data=lambda: [one.model_dump(mode="json", exclude={"tables"}) for one in found],
    )


@command("show", "portfolio show main")
def show(
    call: Call,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The portfolio.")],
    rows: Annotated[int, typer.Option(metavar="N", min=1, help="How many rows to print.")] = 50,
    date: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="The book that stood then. The default is the newest."),
    ] = None,
) -> Shown:
    """Show a portfolio's rows."""
    book = call.workspace.market.book(name, date)
    day = book.facts.date and str(book.facts.date)
    shown = Shown.frame(book.table, lambda found: {"name": name, "date": day, "rows": found}, most=rows)
    return replace(shown, lead=f"{name} as of {day}") if day else shown


NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="The portfolio.")]


@command("concentrations", "portfolio concentrations main --kind rates")
def concentrations(
    call: Call,
    name: NameArgument,
    kind: Annotated[str | None, typer.Option(help="rates, factor, name, sector, basis or gamma.")] = None,
    top: Annotated[int, typer.Option(metavar="N", help="How many to list.")] = 20,
    engine: EngineOption = None,
) -> Shown:
    """Rank a portfolio's bunched risks by what each loses in a standard move."""
    return Shown(call.workspace.decisions.concentrations(name, kind=kind, top=top, engine=engine))


@command("propose", "portfolio propose main factor:SPX -o draft.yaml")
def propose(
    call: Call,
    name: NameArgument,
    key: Annotated[
        str | None, typer.Argument(metavar="[KEY]", help="A concentration. The default is the largest.")
    ] = None,
    severity: Annotated[str, typer.Option(help="mild, moderate, severe or extreme.")] = "severe",
    id: Annotated[str | None, typer.Option(help="The draft's id.")] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the draft.")
    ] = None,
    engine: EngineOption = None,
) -> Shown:
    """Draft a scenario aimed at one concentration, and say what it most resembles. Nothing is recorded."""
    result = call.workspace.decisions.propose(name, key, severity=severity, id=id, engine=engine)
    if output:
        result.write(output)

    then = f"Wrote {output}. Add its story, then run `shockbook scenario save {output}`."
    return Shown(result, notes=[then if output else "-o FILE writes it, to edit and save."])


@command("reconcile", "portfolio reconcile main")
def reconcile(
    call: Call,
    name: NameArgument,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if anything is found.")] = False,
    engine: EngineOption = None,
) -> Shown:
    """Which material risks no approved scenario stresses, and which losses do not fit their severity."""
    with progress("Pricing the approved scenarios") as advance:
        result = call.workspace.decisions.reconcile(name, engine=engine, progress=advance)
    hint = f"Draft a scenario for a risk with `shockbook portfolio propose {name} KEY`."
    return Shown(result, notes=[hint] * bool(result.unstressed), ok=result.ok or not check)
