from shockbook_tui.cli.call import Call, DryRunOption, command
from shockbook_tui.cli.import_text import FileArgument, report_import


@command("import", "drivers import drivers.csv")
def import_drivers(call: Call, file: FileArgument, dry_run: DryRunOption = False) -> None:
    """Add drivers, or define them anew."""
    report_import(call, call.workspace.market.import_drivers(file, dry_run=dry_run))
