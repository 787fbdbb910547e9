from pathlib import Path
from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.import_options import Reading, reads_files
from shockbook_tui.cli.output import notes, say, table

PortfolioOption = Annotated[str, typer.Option(metavar="NAME", help="The portfolio that the pricer prices.")]


@command("export", "external export risk-off --portfolio main -o shocks.csv")
def export(
    call: Call,
    id: IdArgument,
    portfolio: PortfolioOption,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The file of shocks.")],
    template: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The file to fill in. For a.csv it is a-pnl.csv.")
    ] = None,
    format: Annotated[
        str | None, typer.Option(metavar="NAME", help="The default goes by the ending.")
    ] = None,
    version: VersionOption = None,
) -> None:
    """Write a version's shocks, and a file in which the pricer returns its P&L."""
    request = call.workspace.external.export(id, portfolio, output, template, format=format, version=version)

    def show() -> None:
        status = display.words(request.status)
        say(f"Wrote the shocks of {id} version {request.version} ({status}) to {request.shocks}.")
        say(f"Fill in the column pnl on the {request.rows:,} rows of {request.template}. A loss is negative.")
        notes(request.notes)

    call.report(request.to_json(), show)


@command("import", "external import risk-off shocks-pnl.csv --portfolio main")
@reads_files(defines=False, only_tables=True)
def import_pnl(
    call: Call,
    id: IdArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file that the pricer returned.")],
    portfolio: PortfolioOption,
    reading: Reading,
    pricer: Annotated[str, typer.Option(metavar="TEXT", help="The system and release, for the log.")] = "",
    version: VersionOption = None,
) -> None:
    """Record the P&L that the pricer returned. `shockbook pnl --engine external` then serves it."""
    from shockbook.files.options import ReadOptions
    from shockbook.model import parse

    options, dry_run = parse(ReadOptions, reading.arguments["options"]), reading.arguments["dry_run"]
    receipt = call.workspace.external.import_pnl(
        id, portfolio, file, version=version, pricer=pricer, options=options, dry_run=dry_run
    )

    def show() -> None:
        status = display.words(receipt.status)
        say(
            f"Read {receipt.rows:,} rows for {id} version {receipt.version} ({status}) "
            f"on {portfolio}, with a total of {display.number(receipt.total, signed=True)}: "
            f"{'imported' if receipt.recorded else 'nothing was recorded'}."
        )
        notes(receipt.notes)

    call.report(receipt.to_json(), show)


@command("list", "external list")
def list_held(call: Call) -> None:
    """The versions and portfolios that have imported P&L."""
    held = call.workspace.external.list()
    rows = [
        [
            *(one.id, one.version, one.portfolio, one.file, one.pricer),
            one.imported and f"{display.moment(one.imported.time)} by {one.imported.actor}",
            "no: the portfolio has changed" if one.outdated else "yes",
        ]
        for one in held
    ]
    headers = ["Scenario", "Version", "Portfolio", "File", "Pricer", "Imported", "Served"]
    call.report(
        [one.to_json() for one in held],
        (lambda: table(headers, rows, right=["Version"])) if held else "No P&L has been imported.",
    )
