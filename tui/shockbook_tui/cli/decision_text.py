"""Event-safe portfolios, hedges and resemblances as text."""

from typing import TYPE_CHECKING

from shockbook.display import number, words
from shockbook_tui.cli.output import heading, notes, say, table

if TYPE_CHECKING:
    from shockbook.analysis.decisions.event_safe.results import Allocation, EventSafe, Frontier
    from shockbook.analysis.decisions.hedges import Hedge
    from shockbook.analysis.decisions.resemblance import Likeness, Resemblance

_OVERALL = "(weighted)"


def show_event_safe(result: "EventSafe") -> None:
    aim = f"in {result.base}" if result.base else "weighted by probability"
    say(f"{result.id}: the best return {aim}", bold=True)
    sides = {"Event-safe": result.portfolio} | (
        {"Unprotected": result.unprotected} if result.unprotected else {}
    )
    heading("Weights")
    weights = (
        [name, *(_percent(100 * one.weights[name]) for one in sides.values())]
        for name in result.portfolio.weights
    )
    table(["Asset", *sides], weights, right=sides)
    heading("Performance")
    rows = (
        [label, name, _percent(one.expected_return), _percent(one.risk), _percent(one.shortfall)]
        for label, side in sides.items()
        for name, one in [*side.scenarios.items(), *([] if result.base else [(_OVERALL, side.overall)])]
    )
    table(
        ["Portfolio", "Scenario", "Return", "Risk", "Shortfall"], rows, right=["Return", "Risk", "Shortfall"]
    )
    if result.limits:
        heading("Limits")
        limits = (
            [one.name, one.side, _percent(one.bound), _percent(one.value), "binds" if one.binding else ""]
            for one in result.limits
        )
        table(["Of", "Must be", "Limit", "Value", ""], limits, right=["Limit", "Value"])
    if result.premium is not None:
        say()
        say(f"Insurance premium: {_percent(result.premium)} of return.")
    _footer(result)


def show_frontier(result: "Frontier") -> None:
    def gain(one: "Allocation | None") -> str:
        return _percent(one.overall.expected_return) if one else "none"

    say(f"The best return {f'in {result.base}' if result.base else 'weighted by probability'}", bold=True)
    headers = ["Most risk", "Unprotected", "Event-safe", "Premium"]
    rows = (
        [_percent(at.risk), gain(at.unprotected), gain(at.event_safe), _percent(at.premium)]
        for at in result.points
    )
    table(headers, rows, right=headers)
    notes(result.notes)


def show_hedge(result: "Hedge") -> None:
    if trades := [one for one in result.trades if one.units]:
        say(f"The smallest hedge of {result.portfolio} has a size of {number(result.objective)}", bold=True)
        rows = ([one.instrument, f"{one.units:+,.6g}", number(one.size)] for one in trades)
        table(["Instrument", "Units", "Size"], rows, right=["Units", "Size"])
    else:
        say(f"{result.portfolio} is within its limits, and needs no hedge.", bold=True)
    heading("P&L")
    headers = ["Scenario", "Version", "Before", "After", "Loss limit", ""]
    scenarios = (
        [
            one.id,
            one.version,
            number(one.before, signed=True),
            number(round(one.after, 9), signed=True),
            "none" if one.limit is None else number(one.limit),
            "binds" if one.binding else "",
        ]
        for one in result.scenarios
    )
    table(headers, scenarios, right=headers[1:5])
    _footer(result)


def show_resemblance(result: "Resemblance") -> None:
    def figures(one: "Likeness") -> list[str]:
        return [
            f"{one.similarity:.2f}",
            number(one.scale),
            f"{one.gap:.2f}",
            f"{one.compared} of {result.factors}",
        ]

    headers = ["Similarity", "Scale", "Gap", "Factors"]
    heading("Library scenarios most like it")
    if result.scenarios:
        rows = ([one.id, one.version, words(one.status), *figures(one)] for one in result.scenarios)
        table(["Scenario", "Version", "Status", *headers], rows, right=["Version", *headers])
    else:
        say("None moves the same way.")
    if result.periods:
        heading("Past periods most like it")
        periods = ([one.start, one.end, *figures(one), ", ".join(one.crises)] for one in result.periods)
        table(["Start", "End", *headers, "Crisis"], periods, right=headers)


def _footer(result: "EventSafe | Hedge") -> None:
    notes(
        f"{pin.id} version {pin.version} is {words(pin.status)}."
        for pin in result.library
        if pin.status != "approved"
    )
    notes(result.notes)
    if result.position:
        say(f"Recorded as {result.id}, in event {result.position}.")


def _percent(value: float | None) -> str:
    return "" if value is None else f"{round(value, 2) + 0.0:,.2f}%"
