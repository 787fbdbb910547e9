"""A table that draws only the rows in view, so that 100,000 cost no more than 100."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Generic, TypeGuard, TypeVar

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.color import Color
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from shockbook.display import plain
from shockbook.tables import Column, Table
from shockbook.tables.formats import STATUS, TIME, VERDICT, WORDS
from shockbook_tui.faults import guarded
from shockbook_tui.widgets.room import watch_room
from shockbook_tui.widgets.text import STYLES, Toned, bar, cell, literal

R = TypeVar("R")
_GAP = 2
_MEASURED_ROWS = 60

_LEAST_TEXT, _LEAST_WIDE_TEXT = 12, 28
_NEVER_CUT = (TIME, STATUS, VERDICT, WORDS)


@dataclass(frozen=True)
class GridColumn(Generic[R]):
    """For what only a screen has. A result's own columns come by `Grid.show_table` and `grid_columns`."""

    header: str
    cell: Callable[[R], object] = lambda _: ""
    """A row's text, `Toned` text, a list of `Toned` pieces, or None."""
    right: bool = False
    """For numbers. They are never cut short: the grid scrolls sideways instead."""
    flex: int = 0
    """If set, the column may be cut short down to this width, and takes a share of any spare room."""
    optional: bool = False
    """Left out, last first, where there is no room."""
    draw: Callable[[R, int], Toned | list[Toned]] | None = None
    """In place of `cell`, for a picture of a given width. It needs `flex`."""
    tint: Callable[[R], float] | None = None
    """Shades the cell, from -1 for the deepest loss to 1 for the greatest gain."""


def grid_columns(columns: Iterable[GridColumn[R] | Column], wide: str = "") -> list[GridColumn[R]]:
    """Free text may be cut short, but the column titled `wide` keeps more of it."""

    def converted(one: Column) -> GridColumn[R]:
        flex = 0 if one.format.numeric or one.format in _NEVER_CUT else _LEAST_TEXT
        flex = _LEAST_WIDE_TEXT if wide and one.title == wide else flex
        return GridColumn(one.title, partial(cell, one), one.format.numeric, flex, one.minor)

    shown = (one for one in columns if not getattr(one, "hidden", False))
    return [converted(one) if isinstance(one, Column) else one for one in shown]


class Grid(ScrollView, Generic[R], can_focus=True):
    """Rows are any sequence, and may be computed as they are asked for. All text is shown literally."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)", show=False),
        Binding("down,j", "move(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "move(-1000000000)", show=False),
        Binding("end", "move(1000000000)", show=False),
        Binding("enter", "select", show=False),
    ]
    COMPONENT_CLASSES: ClassVar[set[str]] = {f"grid--{name}" for name in ("header", "cursor", *STYLES)}
    DEFAULT_CSS = """
    Grid { height: 1fr; overflow: auto auto; background: $background; border-subtitle-color: $text-muted; }
    Grid > .grid--header { color: $text-muted; text-style: bold; }
    Grid > .grid--cursor { background: $panel; }
    Grid:focus > .grid--cursor { background: $block-cursor-background; text-style: bold; }
    Grid > .grid--muted { color: $foreground 60%; }
    Grid > .grid--strong { text-style: bold; }
    Grid > .grid--accent { color: $primary; text-style: bold; }
    Grid > .grid--gain { color: $success; }
    Grid > .grid--loss { color: $error; }
    Grid > .grid--warning { color: $warning; }
    """

    @dataclass
    class _AboutRow(Message):
        grid: "Grid[Any]"
        row: Any

        @property
        def control(self) -> "Grid[Any]":
            return self.grid

    class Highlighted(_AboutRow):
        """The cursor is on another row, or on None in an empty grid."""

    class Selected(_AboutRow):
        """Enter, or a click on the highlighted row."""

    class HeaderClicked(_AboutRow):
        """`row` is the column."""

    def __init__(
        self,
        columns: Sequence[GridColumn[R] | Column] = (),
        *,
        key: Callable[[R], Hashable] | None = None,
        empty: str = "Nothing to show.",
        title: str = "",
        id: str | None = None,
        classes: str | None = None,
    ) -> None:
        """`key` identifies a row, so that the cursor stays on it when the rows are replaced."""
        super().__init__(id=id, classes=classes)
        self.columns = grid_columns(columns)
        self.rows: Sequence[R] = ()
        self.cursor = 0
        self.empty = empty
        self.border_title = literal(title)
        self._key = key
        self._loaded = False
        self._natural: list[int] = []
        self._layout: list[tuple[GridColumn[R], int]] = []

    @property
    def current(self) -> R | None:
        return self.rows[self.cursor] if len(self.rows) else None

    def show(self, rows: Sequence[R], columns: Sequence[GridColumn[R] | Column] | None = None) -> None:
        cursor, was = self.cursor, self.current
        if self._key and was is not None:
            key = self._key
            cursor = next((index for index, row in enumerate(rows) if key(row) == key(was)), cursor)
        self.rows, self._loaded = rows, True
        self.columns = self.columns if columns is None else grid_columns(columns)
        self._natural = []
        self._fit()
        self.move_to(cursor)

    def show_table(
        self,
        table: Table,
        *pictured: str,
        picture: Callable[[float, float, int], Toned] = bar,
        wide: str = "",
    ) -> None:
        """Every row. A picture follows each column titled in `pictured`, all on one scale for each unit."""
        largest: dict[str, float] = {}
        for one in (one for one in table.columns if one.title in pictured):
            for row in table.rows:
                unit = one.unit_of(row)
                largest[unit] = max(largest.get(unit, 0.0), abs(one.value_of(row) or 0))

        def drawn(one: Column, row: R, width: int) -> Toned:
            value = one.value_of(row)
            return Toned("") if value is None else picture(round(value, 9), largest[one.unit_of(row)], width)

        columns: list[GridColumn[R]] = []
        for one in table.visible_columns:
            columns += grid_columns([one], wide)
            if one.title in pictured:
                columns.append(GridColumn("", draw=partial(drawn, one), flex=8, optional=True))
        if table.title:
            self.border_title = literal(table.title)
        self.empty = table.empty or self.empty
        self.show(table.rows, columns)

    def move_to(self, index: int) -> None:
        self.cursor = max(0, min(index, len(self.rows) - 1))
        top = min(max(self.scroll_offset.y, self.cursor - self._page + 1), self.cursor)
        self.scroll_to(y=top, animate=False, immediate=True, force=True)
        self.refresh()
        # Textual stops a message at its sender, which by default is whoever called this.
        self.post_message(self.Highlighted(self, self.current).set_sender(self))

    @property
    def _page(self) -> int:
        return max(self.scrollable_content_region.height - 1, 1)

    def action_move(self, rows: int) -> None:
        self.move_to(self.cursor + rows)

    def action_page(self, pages: int) -> None:
        self.move_to(self.cursor + pages * self._page)

    def action_select(self) -> None:
        if self.current is not None:
            self.post_message(self.Selected(self, self.current))

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is None:
            return
        index = self.scroll_offset.y + offset.y - 1
        if offset.y == 0:
            if column := self.column_at(offset.x):
                self.post_message(self.HeaderClicked(self, column))
        elif index == self.cursor:
            self.action_select()
        elif index < len(self.rows):
            self.move_to(index)

    def column_at(self, x: int) -> GridColumn[R] | None:
        edge = 1 - self.scroll_offset.x
        for column, width in self._layout:
            if x < (edge := edge + width + _GAP):
                return column
        return None

    def on_mount(self) -> None:
        watch_room(self, lambda room: None if room is None else self.resized())

    def resized(self) -> None:
        self._fit()
        if not self.scroll_offset.y <= self.cursor < self.scroll_offset.y + self._page:
            self.move_to(self.cursor)

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self._fit()

    def _fit(self) -> None:
        """Widen the columns to the rows in view, then share out the room."""
        top = min(self.scroll_offset.y, max(len(self.rows) - self._page, 0))
        in_view = range(top, min(top + max(self._page, _MEASURED_ROWS), len(self.rows)))
        seen = [self.rows[index] for index in in_view]
        self._natural = [
            max(before, cell_len(column.header), *(cell_len(_toned(column.cell(row)).text) for row in seen))
            for column, before in zip(self.columns, self._natural or [0] * len(self.columns), strict=True)
        ]
        room = self.size.width - 1 - (len(self.rows) >= self.size.height)
        self._layout = _share_out(list(zip(self.columns, self._natural, strict=True)), room)
        width = 1 + sum(width + _GAP for _, width in self._layout) - _GAP
        self.virtual_size = Size(width, len(self.rows) + 1)

    def render_lines(self, crop: Region) -> list[Strip]:
        self._tones = {tone: self.get_component_rich_style(f"grid--{tone}") for tone in STYLES}
        self._base = self.rich_style
        with guarded(self):
            return super().render_lines(crop)
        return [Strip.blank(crop.width, self._base)] * crop.height

    def render_line(self, y: int) -> Strip:
        index, base = self.scroll_offset.y + y - 1, self._base
        if y == 0:
            style = self.get_component_rich_style("grid--header")
            cells = [(_pad(column, plain(column.header), width), style) for column, width in self._layout]
            segments = [Segment(" ", base), *(Segment(*cell) for cell in cells)]
        elif index < len(self.rows):
            segments, row, over = (
                [Segment("▌" if index == self.cursor else " ", base)],
                self.rows[index],
                Style(),
            )
            if index == self.cursor:
                cursor = self.get_component_rich_style("grid--cursor")
                over = Style(bgcolor=cursor.bgcolor, bold=cursor.bold)
            for column, width in self._layout:
                segments += self._cell(column, row, width, over)
            base += over
        else:
            message = (self.empty if self._loaded else "Reading…") if index == 0 else ""
            segments = [Segment(f" {plain(message)}", self._tones["muted"])]
        strip, (left, right) = Strip(segments), self._whole_numbers()
        start, end = self.scroll_offset.x, self.scroll_offset.x + self.scrollable_content_region.width
        if index >= len(self.rows) or self.virtual_size.width <= end - start:
            return strip.crop_extend(start, start + self.size.width, base)
        # Part of a number would read as another number, so it gives way to a sign that there is more.
        before = Segment("‹".ljust(left - start) * (left > start), self._tones["warning"])
        after = Segment("›".rjust(end - right) * (right < end), self._tones["warning"])
        return Strip([before, *strip.crop_extend(left, right, base), after]).adjust_cell_length(
            self.size.width, base
        )

    def _whole_numbers(self) -> tuple[int, int]:
        """The stretch of a line that is in view, less any column of numbers that an edge cuts."""
        left, right = self.scroll_offset.x, self.scroll_offset.x + self.scrollable_content_region.width
        left, right, start = left + (left > 0), right - (right < self.virtual_size.width), 1
        for column, width in self._layout:
            if column.right and start < left < start + width:
                left = min(start + width, right)
            if column.right and start < right < start + width:
                right = max(start, left)
            start += width + _GAP
        return left, right

    def _cell(self, column: GridColumn[R], row: R, width: int, over: Style) -> list[Segment]:
        drawn = column.draw(row, width) if column.draw else column.cell(row)
        gap = Segment(" " * _GAP, self._base + over)
        if column.tint and (tint := column.tint(row)):
            deepest = Color.parse(self.app.theme_variables["error" if tint < 0 else "success"])
            over += Style(
                bgcolor=self.background_colors[1].blend(deepest, 0.08 + 0.47 * abs(tint)).rich_color
            )
        if not _in_pieces(drawn):
            text, tone = _toned(drawn)
            # Muted text cannot be read on the cursor or on a tint.
            tone = "plain" if tone == "muted" and over.bgcolor else tone
            return [Segment(_pad(column, text, width)[:-_GAP], self._tones[tone] + over), gap]
        parts = [Segment(text, self._tones[tone] + over) for text, tone in map(_toned, drawn)]
        return [*Segment.adjust_line_length(parts, width, gap.style), gap]


def _in_pieces(given: object) -> TypeGuard[list[Toned]]:
    return isinstance(given, list) and all(isinstance(piece, Toned) for piece in given)


def _toned(given: object) -> Toned:
    if _in_pieces(given):
        given = "".join(piece.text for piece in given)
    text, tone = given if isinstance(given, Toned) else Toned("" if given is None else str(given))
    return Toned(plain(text).replace("\n", " ").replace("\t", " "), tone)


def _pad(column: GridColumn[Any], text: str, width: int) -> str:
    spare = width - cell_len(text)
    if spare < 0:
        text = set_cell_size(text, max(width - 1, 0)) + "…"
    return (" " * spare + text if column.right else text + " " * spare) + " " * _GAP


def _share_out(natural: list[tuple[GridColumn[R], int]], room: int) -> list[tuple[GridColumn[R], int]]:
    def least(column: GridColumn[R], width: int) -> int:
        return column.flex if column.draw else min(width, column.flex or width)

    def spare() -> int:
        return room + _GAP - sum(least(*one) + _GAP for one in natural)

    while spare() < 0 and (
        optional := [index for index, (column, _) in enumerate(natural) if column.optional]
    ):
        del natural[optional[-1]]
    widths, left = [least(*one) for one in natural], spare()
    # Text that was cut gets its room back first, and pictures take what is left.
    while left > 0:
        hungry = [
            index
            for index, (column, width) in enumerate(natural)
            if not column.draw and widths[index] < width
        ]
        hungry = hungry or [index for index, (column, _) in enumerate(natural) if column.draw]
        if not hungry:
            break
        widths[min(hungry, key=widths.__getitem__)] += 1
        left -= 1
    return [(column, width) for (column, _), width in zip(natural, widths, strict=True)]
