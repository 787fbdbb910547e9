from functools import partial

from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.import_options import FileArgument, Reading, reads_files


@command("import", "drivers import drivers.csv")
@reads_files()
def import_drivers(call: Call, reading: Reading, file: FileArgument) -> None:
    """Add drivers, or define them anew."""
    reading.run(call, partial(call.workspace.market.import_drivers, file))
