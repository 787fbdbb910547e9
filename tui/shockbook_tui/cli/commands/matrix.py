from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import BadInput, display
from shockbook_tui.cli.call import Call, VersionOption, command
from shockbook_tui.cli.output import heading, notes, progress, say, table
from shockbook_tui.cli.parameters import SetOption, parameters
from shockbook_tui.cli.pnl_text import EngineOption, FailOption, money, show_limits

if TYPE_CHECKING:
    from shockbook.scenarios.pnl.matrix import Cell


@command("matrix", "matrix --approved --fail-on-breach")
def matrix(
    call: Call,
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="The default is all.")] = None,
    portfolio: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeat for more. The default is all.")
    ] = None,
    approved: Annotated[
        bool, typer.Option("--approved", help="The versions in force, not the newest.")
    ] = False,
    version: VersionOption = None,
    engine: EngineOption = None,
    assignments: SetOption = None,
    fail_on_breach: FailOption = False,
) -> None:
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
            progress=told,
        )
    cells = [cell for row in found.cells for cell in row]
    flagged = [(cell.scenario, use) for cell in cells for use in cell.limits if use.status != "within"]

    def show() -> None:
        rows = (
            [one["id"], one["version"], display.words(one["status"]), *map(_text, row)]
            for one, row in zip(found.scenarios, found.cells, strict=True)
        )
        table(
            ["Scenario", "Version", "Status", *found.portfolios], rows, right=["Version", *found.portfolios]
        )
        if any(cell.unshocked or cell.partial for cell in cells):
            say("* Some exposures have no shock, or only part of one. `shockbook pnl` lists them.")
        if flagged:
            heading("Loss limits")
            show_limits(flagged)
        notes(
            f"{cell.scenario} on {cell.portfolio} is not priced: {cell.problem}"
            for cell in cells
            if cell.problem
        )
        notes(found.notes)

    failed = any(use.fails for _, use in flagged) or any(cell.problem for cell in cells)
    call.report(found.to_json(), show, ok=not (fail_on_breach and failed))


def _text(cell: "Cell") -> str:
    if cell.total is None:
        return "not priced"
    marks = ["BREACH" * cell.breached, "*" * bool(cell.unshocked or cell.partial)]
    return " ".join(filter(None, [*marks, money(cell.total)]))
