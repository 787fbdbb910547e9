from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.output import heading, notes, say, table
from shockbook_tui.cli.pnl_text import TimeOption
from shockbook_tui.cli.version_text import standing
from shockbook_tui.explanation import provenance, shock_text, steps


@command("explain", "explain risk-off AUTO_B_5Y")
def explain(
    call: Call,
    id: IdArgument,
    target: Annotated[str, typer.Argument(metavar="DRIVER", help="A driver, or a factor.")],
    version: VersionOption = None,
    time: TimeOption = None,
) -> None:
    """Show how a driver got its shock, from the anchors on, with the inputs that the version pinned."""
    chosen = call.workspace.scenarios.get(id, version)
    found = call.workspace.drivers.explain(chosen, target, time=time)

    def show() -> None:
        say(standing(chosen))
        if factors := [stage for stage in found.chain if stage.tier == 3]:
            heading(
                f"Factors, from the {found.generator} generator"
                + (f", at {found.time}" if found.time else "")
            )
            rows = ([one.id, shock_text(one.shock, one.unit), provenance(one)] for one in factors)
            table(["Factor", "Shock", "Source"], rows, right=["Shock"])
        for stage in (one for one in found.chain if one.tier == 4 or one.terms):
            heading(f"{stage.id}, by {stage.method}" if stage.tier == 4 else f"{stage.id}, from the anchors")
            table(["Step", "Shock", "Why"], steps(stage), right=["Shock"])
        notes(found.notes)

    call.report(found.to_json(), show)
