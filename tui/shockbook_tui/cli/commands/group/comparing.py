from collections.abc import Sequence
from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import heading, notes, say, table


@command("list", "group list")
def list_groups(call: Call) -> None:
    """List the events, each with its scenarios."""
    groups = call.workspace.design.groups()

    def show() -> None:
        if not groups:
            say("There are none. Give a scenario a key like `group: {event: election, outcome: downside}`.")
            return
        rows = ([one.event, *map(", ".join, one.scenarios.values())] for one in groups)
        table(["Event", *(outcome.capitalize() for outcome in groups[0].scenarios)], rows)

    call.report([one.to_json() for one in groups], show)


@command("show", "group show election --portfolio main")
def show_group(
    call: Call,
    event: Annotated[str, typer.Argument(metavar="EVENT", help="The name that the scenarios share.")],
    portfolio: Annotated[str | None, typer.Option(metavar="NAME", help="Price each on this.")] = None,
    approved: Annotated[
        bool, typer.Option("--approved", help="The versions in force, not the newest.")
    ] = False,
) -> None:
    """Show an event's scenarios side by side. Nothing is recorded."""
    group = call.workspace.design.group(event, portfolio, approved=approved)
    members = group.members
    ids = [one.id for one in members]

    def show() -> None:
        facts: dict[str, Sequence[object]] = {
            "Outcome": [one.outcome for one in members],
            "Version": [f"{one.version}, {display.words(one.status)}" for one in members],
            "Severity": [one.severity for one in members],
            "Horizon": [one.horizon for one in members],
            "Probability": [one.probability and f"{100 * one.probability:g}%" for one in members],
            "Z": [display.value(one.z) for one in members],
            f"P&L of {portfolio}": [display.value(one.pnl) for one in members],
        }
        table(["", *ids], ([name, *cells] for name, cells in facts.items() if any(cells)), right=ids)
        if group.expected_pnl is not None:
            say(f"P&L weighted by probability: {display.number(group.expected_pnl, signed=True)}")
        heading("Factor shocks")
        rows = (
            [row.factor, *(None if value is None else display.shock(value, row.unit) for value in row.shocks)]
            for row in group.factors
        )
        table(["Factor", *ids], rows, right=ids)
        for finding in group.findings:
            say(f"{finding.level}: {finding.message}")
        notes(f"{one.id} has no Z. {one.why_no_z}" for one in members if one.why_no_z)

    call.report(group.to_json(), show)
