from shockbook_tui.cli.call import Call, DryRunOption, command
from shockbook_tui.cli.import_text import FileArgument, report_import


@command("import", "factors import factors.csv")
def import_factors(call: Call, file: FileArgument, dry_run: DryRunOption = False) -> None:
    """Add factors, or define them anew."""
    report_import(call, call.workspace.market.import_factors(file, dry_run=dry_run))
