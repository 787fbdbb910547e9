"""A scrolling page of headings, labelled paragraphs and small tables, laid out for the width it has."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.geometry import Size
from textual.widget import Widget

from shockbook.tables import Result, Table, Tone
from shockbook_tui.widgets.text import Toned, cell, literal

_WIDEST_LABEL = 24

_MOST_ROWS = 100


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Entry:
    """Text that wraps beside its label. Neighbouring entries line up."""

    label: object
    text: object


class _Cells(NamedTuple):
    rows: list[list[Content]]
    """The headers first."""
    right: list[bool]


def note_rows(notes: Iterable[str]) -> list[Entry]:
    return [Entry(Toned("note", "warning"), note) for note in dict.fromkeys(notes)]


def summary_of(result: Result, tone: Tone = "strong") -> list[object]:
    """Its headline and its footnotes."""
    first, *rest = result.headline().splitlines()
    return [Toned(first, tone), *(Toned(line, "muted") for line in rest), *note_rows(result.footnotes())]


def _parts(item: object) -> Iterator[object]:
    if not isinstance(item, Table):
        yield item
    elif item.is_shown:
        columns, (rows, hidden) = item.visible_columns, item.visible_rows(_MOST_ROWS)
        cells = [[literal(cell(column, row)) for column in columns] for row in rows]
        if item.title:
            yield Heading(item.title)
        if not cells:
            yield Toned(item.empty, "muted")
        elif item.header:
            headers = [literal(Toned(column.title, "muted")) for column in columns]
            yield _Cells([headers, *cells], [column.format.numeric for column in columns])
        else:
            yield from (Entry(row[0], literal("  ").join(row[1:])) if row[1:] else row[0] for row in cells)
        more = [f"and {hidden:,} more; the command's --json has them all"] * bool(hidden)
        yield from (Toned(note, "muted") for note in (*more, *item.notes))


class _SheetText(Widget):
    DEFAULT_CSS = "_SheetText { height: auto; text-wrap: nowrap; }"
    items: Sequence[object] = ()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(_lay_out(self.items, width))

    def render(self) -> Content:
        return Content("\n").join(_lay_out(self.items, self.size.width))


class Sheet(VerticalScroll):
    """Shows `Heading`, `Entry` and a result's `Table`, and all else as literal text. None is left out."""

    def __init__(self, *, title: str = "", id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.border_title = literal(title)
        self._text = _SheetText()

    def compose(self) -> ComposeResult:
        yield self._text

    def write(self, items: Iterable[object]) -> None:
        self._text.items = [part for item in items if item is not None for part in _parts(item)]
        self._text.refresh(layout=True)


def _lay_out(items: Sequence[object], width: int) -> list[Content]:
    rows: list[Content] = []
    width, indent = max(width, 8), 0
    for index, item in enumerate(items):
        if isinstance(item, Entry):
            if not (index and isinstance(items[index - 1], Entry)):
                indent = min(_longest_label(items[index:]), _WIDEST_LABEL, width // 3) + 2
            rows += _entry(item, indent, width)
        elif isinstance(item, Heading):
            rows += [Content("")] * bool(rows) + _wrap(Toned(item.text, "accent"), width)
        elif isinstance(item, _Cells):
            rows += _table(item, width)
        else:
            rows += _wrap(item, width)
    return rows


def _wrap(text: object, width: int) -> list[Content]:
    paragraphs = literal(text).expand_tabs(4).split(allow_blank=True)
    return [line for one in paragraphs for line in (one.wrap(width) if one.cell_length > width else [one])]


def _longest_label(items: Sequence[object]) -> int:
    longest = 0
    for item in items:
        if not isinstance(item, Entry):
            break
        longest = max(longest, literal(item.label).cell_length)
    return longest


def _entry(entry: Entry, indent: int, width: int) -> list[Content]:
    label = literal(Toned(entry.label, "muted") if isinstance(entry.label, str) else entry.label)
    text = _wrap(entry.text, width - indent)
    if label.cell_length > indent - 2:
        return [*_wrap(label, width), *(line.pad_left(indent) for line in text)]
    first = label.pad_right(indent - label.cell_length) + text[0]
    return [first, *(line.pad_left(indent) for line in text[1:])]


def _table(table: _Cells, width: int) -> Iterator[Content]:
    """If it is too wide, each row is written out as a paragraph."""
    rows, headers = table.rows, table.rows[0]
    widths = [max(text.cell_length for text in column) for column in zip(*rows, strict=True)]
    indent = sum(widths[:-1]) + 2 * (len(widths) - 1)
    if not widths or indent + min(widths[-1], 16) > width:
        for row in rows[1:]:
            named = (header + " " + text for header, text in zip(headers, row, strict=True) if text.plain)
            first, *rest = _wrap(Content("  ").join(named), width - 2)
            yield from ("· " + first, *(line.pad_left(2) for line in rest))
        return
    for row in rows:
        cells = [
            text.pad_left(room - text.cell_length) if table.right[place] else text
            for place, (text, room) in enumerate(zip(row, widths, strict=True))
        ]
        start = (
            text.pad_right(room + 2 - text.cell_length)
            for text, room in zip(cells[:-1], widths, strict=False)
        )
        first, *rest = _wrap(cells[-1], width - indent)
        yield from (Content("").join(start) + first, *(line.pad_left(indent) for line in rest))
