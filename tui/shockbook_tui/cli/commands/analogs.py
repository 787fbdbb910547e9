from typing import Annotated

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.parameters import SetOption, parameters


@command("analogs", "analogs SPX=-15% WTI=-20% --horizon 3M --set count=10")
def analogs(
    call: Call,
    anchors: Annotated[list[str], typer.Argument(metavar="FACTOR=SHOCK...", help="The moves to look for.")],
    horizon: Annotated[str, typer.Option(metavar="TIME", help="How long the periods are.")] = "1M",
    assignments: SetOption = None,
) -> Shown:
    """List the past periods nearest to some moves. --set takes the keys of the generator analog."""
    from shockbook.analysis.crises import analog_table
    from shockbook.tables import Report

    given = {id: shock for id, _, shock in (anchor.rpartition("=") for anchor in anchors)}
    if "" in given or len(given) < len(anchors):
        raise BadInput("Give each factor once, as FACTOR=SHOCK, such as SPX=-15%.")
    version = call.workspace.design.analogs(given, horizon, parameters(assignments))
    data = {key: version.details[key] for key in ("nearest", "anchors", "covariance")} | {
        "notes": version.notes
    }
    return Shown(Report("", {"periods": analog_table(version)}, version.notes, data))
