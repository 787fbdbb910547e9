"""What the P&L and driver commands share."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import BadInput, display
from shockbook_tui.cli.output import say, table

if TYPE_CHECKING:
    from shockbook.scenarios.pnl.limits import LimitUse

EngineOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The default is delta_gamma, or full for positions.")
]
WhereOption = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Only the rows that match; repeat for more.")
]
TimeOption = Annotated[str | None, typer.Option(metavar="STEP", help="A step of a path.")]
FailOption = Annotated[
    bool,
    typer.Option("--fail-on-breach", help="Exit with 1 if a loss limit is breached or cannot be checked."),
]


def conditions(given: Iterable[str] | None) -> dict[str, str]:
    found = {}
    for text in given or ():
        column, equals, value = text.partition("=")
        column = "_".join(column.lower().split())
        if not (column and equals) or column in found:
            raise BadInput(f"--where {text}: name each column once, as in --where desk=credit.")
        found[column] = value.strip()
    return found


def money(value: float) -> str:
    return display.number(value, signed=True)


def show_limits(uses: Sequence[tuple[str, "LimitUse"]]) -> None:
    rows = (
        [
            scenario,
            use.name,
            None if use.loss is None else display.number(use.loss),
            display.number(use.limit),
            None if use.used is None else f"{use.used:.0%}",
            use.status.upper() if use.fails else use.status,
        ]
        for scenario, use in uses
    )
    table(["Scenario", "Covers", "Loss", "Limit", "Used", "Status"], rows, right=["Loss", "Limit", "Used"])
    for remark in dict.fromkeys(use.remark for _, use in uses if use.remark):
        say(f"Not checked: {remark}")
