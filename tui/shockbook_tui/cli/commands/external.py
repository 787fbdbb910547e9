"""P&L from the firm's own pricer."""

from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.import_options import ImportOptions, reads_files
from shockbook_tui.cli.options import (
    IdArgument,
    PortfolioOption,
    VersionOption,
)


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
) -> Shown:
    """Write a version's shocks, and a file in which the pricer returns its P&L."""
    request = call.workspace.external.export(id, portfolio, output, template, format=format, version=version)

    return Shown(request, tables={})


@command("import", "external import risk-off shocks-pnl.csv --portfolio main")
@reads_files(defines=False, only_tables=True)
def import_pnl(
    call: Call,
    id: IdArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file that the pricer returned.")],
    portfolio: PortfolioOption,
    reading: ImportOptions,
    pricer: Annotated[str, typer.Option(metavar="TEXT", help="The system and release, for the log.")] = "",
    version: VersionOption = None,
) -> Shown:
    """Record the P&L that the pricer returned. `shockbook pnl --engine external` then serves it."""
    options, dry_run = reading.arguments["options"], reading.arguments["dry_run"]
    receipt = call.workspace.external.import_pnl(
        id, portfolio, file, version=version, pricer=pricer, options=options, dry_run=dry_run
    )

    return Shown(receipt, tables={})


@command("list", "external list")
def list_held(call: Call) -> Shown:
    """The versions and portfolios that have imported P&L."""
    return Shown(call.workspace.external.list())
