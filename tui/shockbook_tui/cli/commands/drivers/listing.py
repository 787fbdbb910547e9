from typing import Annotated

import typer

from shockbook import BadInput, display
from shockbook_tui.cli.call import Call, VersionOption, command
from shockbook_tui.cli.output import say, table
from shockbook_tui.cli.pnl_text import TimeOption, WhereOption, conditions
from shockbook_tui.cli.version_text import standing

_SHOWN = ("id", "asset_class", "method", "factor", "beta", "liquidity", "rating", "sector", "tenor")


@command("list", "drivers list --scenario risk-off --where state=unshocked")
def list_drivers(
    call: Call,
    scenario: Annotated[str | None, typer.Option(metavar="ID", help="With this scenario's shocks.")] = None,
    version: VersionOption = None,
    time: TimeOption = None,
    where: WhereOption = None,
    search: Annotated[str, typer.Option(metavar="WORDS", help="Only rows that hold these words.")] = "",
    sort: Annotated[str | None, typer.Option(metavar="COLUMN", help="A column, or `size`.")] = None,
    descending: Annotated[bool, typer.Option("--descending", help="Sort the largest first.")] = False,
    offset: Annotated[int, typer.Option(metavar="N", min=0, help="Rows to skip.")] = 0,
    limit: Annotated[int, typer.Option(metavar="N", min=0, help="Rows to give; 0 for all.")] = 50,
) -> None:
    """List the drivers as they stand, or as a version shocks them."""
    if scenario is None and (version or time):
        raise BadInput("--version and --time are of a scenario. Name one with --scenario.")
    chosen = call.workspace.scenarios.get(scenario, version) if scenario else None
    found = call.workspace.drivers.table(chosen, time=time).filter(conditions(where), search)
    rows = (found.sort(sort, descending=descending) if sort else found).page(offset, limit or None)

    def show() -> None:
        columns = [name for name in _SHOWN if name == "id" or any(row.get(name) for row in rows)]
        lines = [[_cell(row[name]) for name in columns] for row in rows]
        if chosen:
            say(standing(chosen))
            columns += ["shock", "state"]
            for line, row in zip(lines, rows, strict=True):
                line += [
                    None if row["shock"] is None else display.shock(row["shock"], row["unit"]),
                    row["state"],
                ]
        table(
            [display.words(name).capitalize() for name in columns],
            lines,
            right=["Beta", "Liquidity", "Shock"],
        )
        say(f"{len(rows):,} of {len(found):,} drivers.")

    call.report({**(chosen.identity() if chosen else {}), "count": len(found), "drivers": rows}, show)


def _cell(value: object) -> object:
    return f"{value:.4g}" if isinstance(value, float) else value
