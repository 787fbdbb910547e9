"""A P&L as a waterfall, and what must be read beside it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from textual.app import ComposeResult

from shockbook import Workspace, display
from shockbook.errors import listing
from shockbook.model import Progress
from shockbook.tables import Tone
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Entry, note_rows
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import Toned, cell, literal, meter, money

if TYPE_CHECKING:
    from shockbook.scenarios.pnl.limits import LimitUse
    from shockbook.scenarios.pnl.report import Bar, Pnl

_MOST_NAMED = 20


class Waterfall(Grid["Bar"]):
    """Each part starts where the one above it ends. The last row is the total."""

    def draw(self, bars: Sequence["Bar"], column: str) -> None:
        ends = [0.0, *(bar.end for bar in bars)]
        low, high = min(ends), max(ends)

        def picture(bar: "Bar", width: int) -> list[Toned]:
            return span(
                bar.start, bar.end, low, high, width, "accent" if bar is bars[-1] else money(bar.pnl).tone
            )

        self.show(
            bars,
            [
                GridColumn(
                    column_name(column).capitalize(),
                    lambda bar: Toned(bar.key, "strong" if bar is bars[-1] else "plain"),
                    flex=10,
                ),
                GridColumn("P&L", lambda bar: money(bar.pnl), right=True),
                GridColumn("", draw=picture, flex=10),
            ],
        )


class Breakdown(LazyPane[tuple["Pnl", list["Bar"]] | None]):
    """The largest parts of a P&L by one column, as many as fit. `price` runs in a thread."""

    def __init__(
        self, price: Callable[[Workspace], "Pnl | None"], column: str, *, classes: str | None = None
    ) -> None:
        super().__init__(classes=classes)
        self._price, self._column = price, column

    def body(self) -> ComposeResult:
        yield Waterfall(classes="box", empty="Nothing to price.")

    def load(self, workspace: Workspace, progress: Progress) -> tuple["Pnl", list["Bar"]] | None:
        pnl = self._price(workspace)
        return None if pnl is None else (pnl, pnl.waterfall(self._column, max(self.room.height - 5, 5)))

    def show(self, data: tuple["Pnl", list["Bar"]] | None) -> None:
        grid, title, left_out = self.query_one(Waterfall), "P&L", ""
        grid.draw(data[1] if data else [], self._column)
        if pnl := data and data[0]:
            title = f"{pnl.version.id} on {pnl.portfolio.name}, by {column_name(self._column)}"
            title += f", at {pnl.time}" * bool(pnl.time)
            left_out = f"! no shock for {listing(pnl.unshocked, 3)}" if pnl.unshocked else ""
        grid.border_title = literal(title)
        grid.border_subtitle = literal(Toned(left_out, "warning"))


def column_name(column: str) -> str:
    return "root factor" if column == "root" else display.words(column)


def span(start: float, end: float, low: float, high: float, width: int, tone: Tone) -> list[Toned]:
    """A block from `start` to `end`, on a scale from `low` to `high` with zero dotted."""
    halves = (2 * width - 1) / ((high - low) or 1)
    left, right = (round((at - low) * halves) for at in sorted((start, end)))
    covered = range(left, max(right, left + (start != end)))
    zero, cells = round(-low * halves) // 2, []
    for at in range(width):
        block = " ▌▐█"[(2 * at in covered) + 2 * (2 * at + 1 in covered)]
        cells.append(Toned("┊", "muted") if at == zero and block == " " else Toned(block, tone))
    return cells


def pnl_footnotes(pnl: "Pnl") -> Iterator[object]:
    """For a `Sheet`: what the total leaves out, the limits, the parts and the notes."""
    yield from unshocked_rows(pnl.unshocked, pnl.partial)
    yield from limits(pnl.limits)
    parts = {name: value for name, value in pnl.parts.items() if name != "remainder" or len(pnl.parts) > 1}
    if parts:
        named = (literal(f"{display.words(name)}\xa0", money(value)) for name, value in parts.items())
        yield Entry("Parts", literal("   ").join(named))
    yield from note_rows(pnl.notes)


def unshocked_rows(unshocked: Mapping[str, float], partial: Mapping[str, float]) -> Iterator[Entry]:
    for label, sizes in (("! no shock", unshocked), ("! part shock", partial)):
        if sizes:
            named = [f"{id} ({display.number(sizes[id])})" for id in list(sizes)[:_MOST_NAMED]]
            more = f" and {len(sizes) - _MOST_NAMED:,} more" if len(sizes) > _MOST_NAMED else ""
            why = Toned("  Each with the gross P&L of a move of one unit.", "muted")
            yield Entry(Toned(label, "warning"), literal(", ".join(named), more, why))


def limits(uses: Sequence["LimitUse"]) -> Iterator[Entry]:
    """The table of limits, with a gauge."""
    from shockbook.scenarios.pnl.limits import LIMIT_COLUMNS

    for use in uses:
        state = cell(LIMIT_COLUMNS[-1], dict(use))
        if use.used is None:
            yield Entry(state, f"{use.name}: {use.remark}")
            continue
        used = meter(use.used, 1, 10, state.tone)
        gauge = literal(used, Toned("┄" * (10 - len(used.text)), "muted"))
        of = f" {display.percent(use.used, 0)} of {display.number(use.limit)}  "
        yield Entry(state, literal(gauge, of, Toned(use.name, "muted")))
