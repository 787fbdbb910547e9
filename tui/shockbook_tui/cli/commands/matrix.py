from typing import Annotated

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    ApprovedOption,
    DayOption,
    EngineOption,
    FailOption,
    FillOption,
    VersionOption,
)
from shockbook_tui.cli.output import progress
from shockbook_tui.cli.parameters import SetOption, parameters


@command("matrix", "matrix --approved --fail-on-breach")
def matrix(
    call: Call,
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="The default is all.")] = None,
    portfolio: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeat for more. The default is all.")
    ] = None,
    approved: ApprovedOption = False,
    version: VersionOption = None,
    engine: EngineOption = None,
    assignments: SetOption = None,
    as_of: DayOption = None,
    fill: FillOption = False,
    fail_on_breach: FailOption = False,
) -> Shown:
    """Price every scenario on every portfolio. Nothing is recorded."""
    if version not in (None, "approved") and (approved or not ids):
        raise BadInput(f"--version {version} needs the ids that it is a version of, and no --approved.")
    numbered = version not in (None, "approved")
    chosen = [call.workspace.scenarios.get(id, version) if numbered else id for id in ids or ()]
    with progress("Pricing") as told:
        found = call.workspace.pnl.matrix(
            chosen,
            portfolio or (),
            engine,
            approved=approved or version == "approved",
            params=parameters(assignments),
            fill=fill,
            as_of=as_of,
            progress=told,
        )
    failed = any(cell.problem or any(use.fails for use in cell.limits) for row in found.cells for cell in row)
    return Shown(found, ok=not (fail_on_breach and failed))
