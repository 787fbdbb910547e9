"""A hedge or an event-safe portfolio, drawn."""

from collections.abc import Iterator
from typing import NamedTuple

from textual.app import ComposeResult
from textual.containers import Vertical

from shockbook import display
from shockbook.analysis.decisions.event_safe.results import EventSafe, Frontier
from shockbook.analysis.decisions.hedges import Hedge, HedgedScenario, Trade
from shockbook.display import number
from shockbook_tui.screens.tabbed import Summary, note_rows
from shockbook_tui.widgets.charts import Chart, Layer, Line, Points
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.sheet import Heading, Sheet, Table
from shockbook_tui.widgets.text import Toned, bar, literal, meter, money


class Solved(NamedTuple):
    portfolio: EventSafe
    frontier: Frontier | str
    """Or why there is none."""


def in_percent(value: float | None) -> str:
    return "" if value is None else f"{round(value, 2) + 0.0:,.2f}%"


def _footnotes(result: EventSafe | Hedge) -> list[object]:
    pins = [
        f"{pin.id} version {pin.version} is {display.words(pin.status)}."
        for pin in result.library
        if pin.status != "approved"
    ]
    return [*note_rows([*pins, *result.notes])]


def _standing(result: EventSafe | Hedge) -> Toned:
    return Toned(f"  recorded in event {result.position}" if result.position else "  not recorded", "muted")


def _binds(binding: bool) -> Toned:
    return Toned("● binds" * binding, "warning")


class HedgeView(Vertical):
    DEFAULT_CSS = "HedgeView #trades { height: auto; max-height: 40%; }"

    def compose(self) -> ComposeResult:
        yield Summary()
        yield Grid[Trade](title="Trades", empty="None is needed.", id="trades", classes="box")
        yield Grid[HedgedScenario](title="P&L in each approved scenario", id="held", classes="box")

    def show(self, hedge: Hedge) -> None:
        trades = [one for one in hedge.trades if one.units]
        headline = f"{hedge.portfolio} is within its limits, and needs no hedge."
        if trades:
            headline = f"The smallest hedge of {hedge.portfolio} has a size of {number(hedge.objective)}"
        self.query_one(Summary).write(
            [literal(Toned(headline, "strong"), _standing(hedge)), *_footnotes(hedge)]
        )
        most = max((one.size for one in trades), default=0.0)
        bought: list[Column[Trade]] = [
            Column("Instrument", lambda row: row.instrument, flex=14),
            Column("Units", lambda row: Toned(f"{row.units:+,.6g}", "strong"), right=True),
            Column("Size", lambda row: number(row.size), right=True),
            Column("", draw=lambda row, width: meter(row.size, most, width), flex=8, optional=True),
        ]
        self.query_one("#trades", Grid).show(trades, bought)
        largest = max((abs(pnl) for one in hedge.scenarios for pnl in (one.before, one.after)), default=0.0)
        held: list[Column[HedgedScenario]] = [
            Column("Scenario", lambda row: f"{row.id} v{row.version}", flex=14),
            Column("Before", lambda row: money(row.before), right=True),
            Column("", draw=lambda row, width: bar(row.before, largest, width), flex=9, optional=True),
            Column("After", lambda row: money(round(row.after, 9)), right=True),
            Column("", draw=lambda row, width: bar(row.after, largest, width), flex=9, optional=True),
            Column("Limit", lambda row: "none" if row.limit is None else number(row.limit), right=True),
            Column("", lambda row: _binds(row.binding)),
        ]
        self.query_one("#held", Grid).show(hedge.scenarios, held)


class EventSafeView(Vertical):
    SCOPED_CSS = False
    DEFAULT_CSS = """
    EventSafeView Deck .face-1 { row-span: 2; }
    EventSafeView Deck > .faces { grid-rows: 2fr 3fr; }
    Workbench EventSafeView Deck > .faces { grid-size: 1; grid-rows: 2fr 4fr 4fr; }
    Workbench EventSafeView Deck .face-1 { row-span: 1; }
    """

    def compose(self) -> ComposeResult:
        self._weights = Grid[str](title="Weights", id="weights", classes="box")
        self._chart, self._limits = Chart(), Sheet(classes="box")
        yield Summary()
        yield Deck(
            {"Weights": self._weights, "Frontier": self._chart, "Performance and limits": self._limits}
        )

    def show(self, solved: Solved) -> None:
        result, frontier = solved
        aim = f"in {result.base}" if result.base else "weighted by probability"
        headline = Toned(f"It returns {in_percent(result.portfolio.overall.expected_return)} {aim}", "strong")
        premium = literal("Insurance premium: ", Toned(in_percent(result.premium), "accent"), " of return")
        more = [] if isinstance(frontier, str) else [one for one in frontier.notes if one not in result.notes]
        self.query_one(Summary).write(
            [
                literal(headline, _standing(result)),
                None if result.premium is None else premium,
                *_footnotes(result),
                *note_rows(more),
            ]
        )
        self._show_weights(result)
        self._limits.write(_performance(result))
        if isinstance(frontier, str):
            self._chart.empty = frontier
            self._chart.show([], title="Frontier")
        else:
            self._chart.show(_frontier(result, frontier), title="Return against risk", x_unit="%", y_unit="%")

    def _show_weights(self, result: EventSafe) -> None:
        sides = {"Event-safe": result.portfolio, "Unprotected": result.unprotected}
        weights = {title: one.weights for title, one in sides.items() if one}
        every = [weight for one in weights.values() for weight in one.values()]
        largest, picture = max(map(abs, every)), bar if min(every) < -1e-6 else meter

        def pair(title: str, of: dict[str, float]) -> list[Column[str]]:
            return [
                Column(title, lambda name: in_percent(100 * of[name]), right=True),
                Column("", draw=lambda name, width: picture(round(of[name], 4), largest, width), flex=7),
            ]

        columns = [Column[str]("Asset", str, flex=10), *(c for one in weights.items() for c in pair(*one))]
        self._weights.show(list(result.portfolio.weights), columns)


def _performance(result: EventSafe) -> Iterator[object]:
    limits = [
        [one.name, f"{one.side} {in_percent(one.bound)}", in_percent(one.value), _binds(one.binding)]
        for one in sorted(result.limits, key=lambda one: not one.binding)
    ]
    for title, side in (("Event-safe", result.portfolio), ("Unprotected", result.unprotected)):
        if side:
            scenarios = [*side.scenarios.items(), *([] if result.base else [("(weighted)", side.overall)])]
            rows = [
                [name, *map(in_percent, (one.expected_return, one.risk, one.shortfall))]
                for name, one in scenarios
            ]
            yield from (Heading(title), Table(["Scenario", "Return", "Risk", "Shortfall"], rows, [1, 2, 3]))
    if limits:
        yield from (Heading("Limits"), Table(["Of", "Must be", "Value", ""], limits, [2]))


def _frontier(result: EventSafe, frontier: Frontier) -> list[Layer]:
    layers: list[Layer] = []
    for label, key in (("unprotected", "unprotected"), ("event-safe", "event_safe")):
        found = [
            (at.risk, one.overall.expected_return) for at in frontier.points if (one := getattr(at, key))
        ]
        if found:
            layers.append(Line([risk for risk, _ in found], [gain for _, gain in found], label))
    chosen = result.portfolio.overall
    if chosen.risk is not None:
        layers.append(Points([chosen.risk], [chosen.expected_return], "chosen", "gain", "★"))
    return layers
