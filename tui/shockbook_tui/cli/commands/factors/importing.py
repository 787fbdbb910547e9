from functools import partial

from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.import_options import FileArgument, Reading, reads_files


@command("import", "factors import factors.csv")
@reads_files(defines=False)
def import_factors(call: Call, reading: Reading, file: FileArgument) -> None:
    """Add factors, or define them anew."""
    reading.run(call, partial(call.workspace.market.import_factors, file))
