from typing import Annotated

import typer

from shockbook import BadInput, display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import notes, table
from shockbook_tui.cli.parameters import SetOption, parameters


@command("analogs", "analogs SPX=-15% WTI=-20% --horizon 3M --set count=10")
def analogs(
    call: Call,
    anchors: Annotated[list[str], typer.Argument(metavar="FACTOR=SHOCK...", help="The moves to look for.")],
    horizon: Annotated[str, typer.Option(metavar="TIME", help="How long the periods are.")] = "1M",
    assignments: SetOption = None,
) -> None:
    """List the past periods nearest to some moves. --set takes the keys of the generator analog."""
    given = {id: shock for id, _, shock in (anchor.rpartition("=") for anchor in anchors)}
    if "" in given or len(given) < len(anchors):
        raise BadInput("Give each factor once, as FACTOR=SHOCK, such as SPX=-15%.")
    version = call.workspace.design.analogs(given, horizon, parameters(assignments))
    units = {row["factor"]: row["unit"] for row in version.details["anchors"]}

    def show() -> None:
        numbers = [*units, "Distance", "Scale", "Distance when scaled"]
        rows = (
            [
                one["start"],
                one["end"],
                *(display.shock(one["moves"][id], unit) for id, unit in units.items()),
                *(f"{one[key]:.2f}" for key in ("distance", "fitted_scale", "distance_when_fitted")),
                ", ".join(one["crises"]),
            ]
            for one in version.details["nearest"]
        )
        table(["Start", "End", *numbers, "During"], rows, right=numbers)
        notes(version.notes)

    data = {key: version.details[key] for key in ("nearest", "anchors", "covariance")}
    call.report({**data, "notes": version.notes}, show)
