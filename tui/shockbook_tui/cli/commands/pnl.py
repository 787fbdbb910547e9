from typing import TYPE_CHECKING, Annotated, Any

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, DryRunOption, IdArgument, VersionOption, command
from shockbook_tui.cli.output import heading, notes, say, table
from shockbook_tui.cli.parameters import SetOption, parameters
from shockbook_tui.cli.pnl_text import (
    EngineOption,
    FailOption,
    TimeOption,
    WhereOption,
    conditions,
    money,
    show_limits,
)
from shockbook_tui.cli.version_text import standing

if TYPE_CHECKING:
    from shockbook.scenarios.pnl.report import Pnl

_BY = (
    "A column, asset_class, root (factors behind drivers), origin (anchors or implied) or part. Commas drill."
)


@command("pnl", "pnl risk-off --portfolio main --by desk")
def pnl(
    call: Call,
    id: IdArgument,
    portfolio: Annotated[str, typer.Option(metavar="NAME", help="The portfolio to price.")],
    engine: EngineOption = None,
    by: Annotated[str, typer.Option(metavar="COLUMN", help=_BY)] = "position",
    where: WhereOption = None,
    time: TimeOption = None,
    top: Annotated[int, typer.Option(metavar="N", min=0, help="Rows of text to show; 0 for all.")] = 40,
    version: VersionOption = None,
    assignments: SetOption = None,
    fail_on_breach: FailOption = False,
    dry_run: DryRunOption = False,
) -> None:
    """Price a scenario on a portfolio, and record the run. A loss is negative."""
    workspace, params, part = call.workspace, parameters(assignments), conditions(where)
    columns = ["_".join(name.lower().replace("-", " ").split()) for name in by.split(",")]
    if dry_run:
        whole = workspace.pnl.preview(workspace.scenarios.get(id, version), portfolio, engine, params=params)
        result = whole.at(time).within(part)
    else:
        result = workspace.pnl.run(
            id, portfolio, engine, version=version, params=params, by=columns, where=part, time=time
        )
    data = {**result.to_json(columns), "where": part}

    def show() -> None:
        say(standing(result.version))
        scope = ", ".join([portfolio, *(f"{column} {value}" for column, value in part.items())])
        step = f", at {result.time}{'' if time else ', the worst step'}" if result.time else ""
        heading(f"P&L of {scope}, by {result.engine}{step}")
        _show_rows(columns, data["rows"], result.total, top)
        if len(result.parts) > 1 and columns != ["part"]:
            say(
                "Of which "
                + ", ".join(f"{display.words(key)} {money(pnl)}" for key, pnl in result.parts.items())
            )
        _show_rest(result, top)

    call.report(data, show, ok=not (fail_on_breach and any(use.fails for use in result.limits)))


def _show_rows(columns: list[str], rows: list[dict[str, Any]], total: float, top: int) -> None:
    by_size = sorted(range(len(rows)), key=lambda place: -abs(rows[place]["pnl"]))
    shown, hidden = (by_size[:top], by_size[top:]) if top else (by_size, [])
    gap = [""] * (len(columns) - 1)
    lines = [
        [*rows[place].get("keys", [rows[place]["key"]]), money(rows[place]["pnl"])] for place in sorted(shown)
    ]
    if hidden:
        lines.append([f"{len(hidden):,} others", *gap, money(sum(rows[place]["pnl"] for place in hidden))])
    table([*columns, "P&L"], [*lines, ["Total", *gap, money(total)]], right=["P&L"])


def _show_rest(result: "Pnl", top: int) -> None:
    if steps := result.path():
        heading("Along the path")
        rows = ([step["time"], money(step["change"]), money(step["total"])] for step in steps)
        table(["Step", "Change", "P&L"], rows, right=["Change", "P&L"])
    lacking = {"no shock": result.unshocked, "a shock from only some of their factors": result.partial}
    for what, sizes in lacking.items():
        if sizes:
            heading(f"Exposures with {what}")
            largest = list(sizes.items())[: top or None]
            table(
                ["Id", "Gross per unit"],
                ([id, display.number(size)] for id, size in largest),
                right=["Gross per unit"],
            )
            if smaller := len(sizes) - len(largest):
                say(f"and {smaller:,} smaller ones; --top 0 shows them all")
    if result.limits:
        heading("Loss limits")
        show_limits([(result.version.id, use) for use in result.limits])
    if result.notes:
        say()
        notes(result.notes)
