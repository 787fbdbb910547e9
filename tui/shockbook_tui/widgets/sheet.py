"""A scrolling page of headings, labelled paragraphs and small tables, laid out for the width it has."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.geometry import Size
from textual.widget import Widget

from shockbook_tui.widgets.text import Toned, literal

_WIDEST_LABEL = 24


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Entry:
    """Text that wraps beside its label. Neighbouring entries line up."""

    label: object
    text: object


@dataclass(frozen=True)
class Table:
    """For a few rows. A `Grid` is for many. If it is too wide, each row is written out as a paragraph."""

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    right: Collection[int] = ()


class _SheetText(Widget):
    DEFAULT_CSS = "_SheetText { height: auto; text-wrap: nowrap; }"
    items: Sequence[object] = ()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(_lay_out(self.items, width))

    def render(self) -> Content:
        return Content("\n").join(_lay_out(self.items, self.size.width))


class Sheet(VerticalScroll):
    """Shows `Heading`, `Entry` and `Table`, and anything else as a literal paragraph. None is left out."""

    def __init__(self, *, title: str = "", id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.border_title = literal(title)
        self._text = _SheetText()

    def compose(self) -> ComposeResult:
        yield self._text

    def write(self, items: Iterable[object]) -> None:
        self._text.items = [item for item in items if item is not None]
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
        elif isinstance(item, Table):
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


def _table(table: Table, width: int) -> Iterator[Content]:
    headers = [literal(Toned(header, "muted")) for header in table.headers]
    rows = [headers, *([literal("" if cell is None else cell) for cell in row] for row in table.rows)]
    widths = [max(cell.cell_length for cell in column) for column in zip(*rows, strict=True)]
    indent = sum(widths[:-1]) + 2 * (len(widths) - 1)
    if not widths or indent + min(widths[-1], 16) > width:
        for row in rows[1:]:
            named = (header + " " + cell for header, cell in zip(headers, row, strict=True) if cell.plain)
            first, *rest = _wrap(Content("  ").join(named), width - 2)
            yield from ("· " + first, *(line.pad_left(2) for line in rest))
        return
    for row in rows:
        cells = [
            cell.pad_left(room - cell.cell_length) if place in table.right else cell
            for place, (cell, room) in enumerate(zip(row, widths, strict=True))
        ]
        start = (
            cell.pad_right(room + 2 - cell.cell_length)
            for cell, room in zip(cells[:-1], widths, strict=False)
        )
        first, *rest = _wrap(cells[-1], width - indent)
        yield from (Content("").join(start) + first, *(line.pad_left(indent) for line in rest))
