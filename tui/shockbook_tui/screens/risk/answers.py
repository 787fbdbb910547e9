"""A hedge or an event-safe portfolio, drawn."""

from typing import NamedTuple

from textual.app import ComposeResult
from textual.containers import Vertical

from shockbook.analysis.decisions.event_safe.results import EventSafe, Frontier
from shockbook.analysis.decisions.hedges import Hedge, HedgedScenario, Trade
from shockbook_tui.screens.tabbed import Summary
from shockbook_tui.widgets.charts import Chart, Layer, Line, Points
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import Sheet, note_rows, summary_of
from shockbook_tui.widgets.text import bar, meter


class Solved(NamedTuple):
    portfolio: EventSafe
    frontier: Frontier | str
    """Or why there is none."""


class HedgeView(Vertical):
    DEFAULT_CSS = "HedgeView #trades { height: auto; max-height: 40%; }"

    def compose(self) -> ComposeResult:
        yield Summary()
        yield Grid[Trade](id="trades", classes="box")
        yield Grid[HedgedScenario](id="held", classes="box")

    def show(self, hedge: Hedge) -> None:
        tables = hedge.tables()
        self.query_one(Summary).write(summary_of(hedge, "strong" if hedge.complete else "warning"))
        self.query_one("#trades", Grid).show_table(tables["trades"], "Size", picture=meter)
        self.query_one("#held", Grid).show_table(tables["scenarios"], "Before", "After")


class EventSafeView(Vertical):
    SCOPED_CSS = False
    DEFAULT_CSS = """
    EventSafeView Deck .face-1 { row-span: 2; }
    EventSafeView Deck > .faces { grid-rows: 2fr 3fr; }
    Workbench EventSafeView Deck > .faces { grid-size: 1; grid-rows: 2fr 4fr 4fr; }
    Workbench EventSafeView Deck .face-1 { row-span: 1; }
    """

    def compose(self) -> ComposeResult:
        self._weights = Grid[str](id="weights", classes="box")
        self._chart, self._limits = Chart(), Sheet(classes="box")
        yield Summary()
        yield Deck(
            {"Weights": self._weights, "Frontier": self._chart, "Performance and limits": self._limits}
        )

    def show(self, solved: Solved) -> None:
        result, frontier = solved
        more = [] if isinstance(frontier, str) else [one for one in frontier.notes if one not in result.notes]
        self.query_one(Summary).write([*summary_of(result), *note_rows(more)])
        tables, sides = result.tables(), filter(None, (result.portfolio, result.unprotected))
        short = any(weight < -1e-6 for side in sides for weight in side.weights.values())
        self._weights.show_table(
            tables["weights"], "Event-safe", "Unprotected", picture=bar if short else meter
        )
        self._limits.write([tables["performance"], tables["limits"]])
        if isinstance(frontier, str):
            self._chart.empty = frontier
            self._chart.show([], title="Frontier")
        else:
            self._chart.show(_frontier(result, frontier), title="Return against risk", x_unit="%", y_unit="%")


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
