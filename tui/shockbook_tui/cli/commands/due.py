from collections import defaultdict
from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import heading, notes, progress, say, table

if TYPE_CHECKING:
    from shockbook.scenarios.recalibration.status import DueReport


@command("due", "due --as-of 2020-03-31")
def due(
    call: Call,
    as_of: Annotated[str | None, typer.Option(metavar="DATE", help="The default is today.")] = None,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if anything is due.")] = False,
) -> None:
    """List the approved scenarios that are due for recalibration or review, and why."""
    with progress("Checking") as advance:
        status = call.workspace.recalibration.status(as_of, progress=advance)
    call.report(status.to_json(), lambda: _show(status), ok=not (check and status.due))


def _show(status: "DueReport") -> None:
    from shockbook.scenarios.recalibration.due import ACTIONS

    count = len({one.id for one in status.due})
    say(f"Due on {status.on}: {count:,} of {status.scenarios:,} in force", bold=True)
    for trigger, action in ACTIONS.items():
        ids = defaultdict(list)
        for one in status.due:
            if one.trigger == trigger:
                ids[one.reason].append(one.id)
        if ids:
            heading(f"{display.words(trigger).capitalize()}. {action}")
        for reason, names in ids.items():
            say(f"{', '.join(names)}\n  {reason}")
    windows = [f"{days} days" for days in (status.triggers.short_window, status.triggers.long_window)]
    if status.volatilities:
        heading(f"Yearly volatility, to {status.market_date}")
        sizes = (
            [one.factor, *(f"{size:,.1f}{one.unit}" for size in (one.short, one.long))]
            for one in status.volatilities
        )
        table(["Benchmark", *windows], sizes, right=windows)
    if status.correlations:
        heading("Correlations")
        pairs = (
            [
                " with ".join(one.factors),
                *(None if value is None else f"{value:+.2f}" for value in (one.short, one.long, one.stress)),
                ", ".join(["broken down"] * one.broken + ["caution: near stress"] * one.near_stress),
            ]
            for one in status.correlations
        )
        table(["Pair", *windows, "Stress", ""], pairs, right=[*windows, "Stress"])
    if status.notes:
        say()
        notes(status.notes)
