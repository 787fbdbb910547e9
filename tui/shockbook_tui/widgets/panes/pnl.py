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
PRESS_FOR_FILLS = "Press f to price it with fills"


class Waterfall(Grid["Bar"]):
    """Each part starts where the one above it ends. The last row is the total."""

    def draw(self, bars: Sequence["Bar"], column: str, pnl: "Pnl | None" = None) -> None:
        answer, names = (pnl.answer, pnl.names(column)) if pnl else (None, {})
        ends = [0.0, *(bar.end for bar in bars)]
        low, high = min(ends), max(ends)

        def label(bar: "Bar") -> list[Toned]:
            if bar is bars[-1]:
                return [
                    Toned(bar.key, "strong"),
                    Toned(", INCOMPLETE" * bool(answer and answer.flag), "warning"),
                ]
            return [Toned(bar.key), Toned(f" {names[bar.key]}" if bar.key in names else "", "muted")]

        def picture(bar: "Bar", width: int) -> list[Toned]:
            return span(
                bar.start,
                bar.end,
                low,
                high,
                width,
                "accent" if bar is bars[-1] else money(bar.pnl, answer).tone,
            )

        self.show(
            bars,
            [
                GridColumn(
                    column_name(column).capitalize(),
                    label,
                    flex=10,
                ),
                GridColumn("P&L", lambda bar: money(bar.pnl, answer), right=True),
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
        grid.draw(data[1] if data else [], self._column, data[0] if data else None)
        if pnl := data and data[0]:
            title = f"{pnl.version.id} on {pnl.portfolio.name}, by {column_name(self._column)}"
            title += f", at {pnl.time}" * bool(pnl.time)
            if holes := [pnl.coverage_detail.named(one.id) for one in pnl.coverage_detail.holes]:
                left_out = f"! no shock for {listing(holes, 3)}"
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
    pnl, answer = pnl.advising(PRESS_FOR_FILLS), pnl.answer
    holes = {one.id for one in pnl.coverage_detail.holes}
    yield from qualifiers(pnl.qualifiers(), pnl.complete)
    yield from limits(pnl.limits)
    yield from unshocked_rows(
        {id: size for id, size in pnl.unshocked.items() if id not in holes}, pnl.partial
    )
    parts = {name: value for name, value in pnl.parts.items() if name != "remainder" or len(pnl.parts) > 1}
    if parts:
        named = (literal(f"{display.words(name)}\xa0", money(value, answer)) for name, value in parts.items())
        yield Entry("Parts", literal("   ").join(named))
    tables = pnl.shown_by("part").tables(_MOST_NAMED)
    yield from (
        tables["holes"].without("Name", "In a standard move"),
        tables["fills"].without("Name", "Follows"),
    )
    yield from note_rows(pnl.notes)


def qualifiers(said: Sequence[str], complete: bool) -> Iterator[Toned]:
    """The first of an incomplete total's says what it leaves out, and how to mend that."""
    for place, text in enumerate(said):
        yield Toned(text, "plain" if place or complete else "warning")


def unshocked_rows(unshocked: Mapping[str, float], partial: Mapping[str, float]) -> Iterator[Entry]:
    for label, sizes in (("left alone", unshocked), ("! part shock", partial)):
        if sizes:
            named = [f"{id} ({display.number(sizes[id])})" for id in list(sizes)[:_MOST_NAMED]]
            more = f" and {len(sizes) - _MOST_NAMED:,} more" if len(sizes) > _MOST_NAMED else ""
            why = Toned("  Each with the gross P&L of a move of one unit.", "muted")
            yield Entry(
                Toned(label, "warning" if sizes is partial else "muted"), literal(", ".join(named), more, why)
            )


def limits(uses: Sequence["LimitUse"]) -> Iterator[Entry]:
    """The table of limits, with a gauge."""
    from shockbook.scenarios.pnl.limits import LIMIT_COLUMNS

    for use in uses:
        state = cell(LIMIT_COLUMNS[-1], dict(use))
        if use.used is None:
            yield Entry(state, f"{use.name}: {use.remark.partition(', with no shock for')[0]}")
            continue
        used = meter(use.used, 1, 10, state.tone)
        gauge = literal(used, Toned("┄" * (10 - len(used.text)), "muted"))
        of = f" {display.percent(use.used, 0)} of {use.facts.money(use.limit or 0.0, signed=False)}  "
        yield Entry(state, literal(gauge, of, Toned(use.name, "muted")))
