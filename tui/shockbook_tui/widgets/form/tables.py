"""Arrays and mappings: as a table where an entry's main fields fit on a line, and otherwise as cards."""

from dataclasses import replace
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button, Input, Static

from shockbook.display import words
from shockbook_tui.faults import on
from shockbook_tui.widgets.form.cells import TextCell
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.parts import FormPart, FormSection, Labelled, MakePart, Path, focus_within
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.form.value_text import Null
from shockbook_tui.widgets.text import literal

_AT_A_TIME = 20
_OPEN_CARDS = 2
_MOST_COLUMNS = 4
_WIDE = ("rationale", "reason", "description", "title")


def _columns(item: Node) -> list[Node] | None:
    """The cells of an entry's line, or None if it needs a card."""
    if item.shape != "object":
        return [replace(item, key=item.format or "value", required=False)] if item.fits_a_line else None
    cells = [one for one in item.fields if one.fits_a_line]
    others = [one for one in item.fields if not one.fits_a_line]
    if (
        any(one.required or one.key == "params" for one in others)
        or sum(one.shape in ("array", "mapping") for one in others) > 1
        or item.schema.get("additionalProperties")
        or sum(one.required for one in cells) > _MOST_COLUMNS
        or (len(cells) > 2 * _MOST_COLUMNS and not any(one.required for one in cells))
    ):
        return None
    if len(cells) > 2:
        cells = [one for one in cells if one.required or one.shape != "choice"] or cells
    main = sorted(cells, key=lambda one: not one.required)[:_MOST_COLUMNS]
    return [one for one in cells if one in main] or None


def _width(node: Node) -> str:
    plain = node.key == "value" and node.schema.get("type") == "string"
    return "-wide" if node.key in _WIDE or node.shape == "selector" or plain else ""


class FormRow(FormPart):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+r", "discard", "Remove row", show=False)]

    def __init__(self, name: TextCell | None) -> None:
        super().__init__()
        self.key = name

    @property
    def keys(self) -> str:
        """For the form's hint."""
        return "ctrl+r removes this entry"

    def action_discard(self) -> None:
        self.query_ancestor(Collection).discard(self)


class Row(FormRow):
    """Fields that have no column are in a section beneath, which shows once it holds something."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+g", "more", "More fields", show=False)]

    def __init__(
        self,
        name: TextCell | None,
        item: Node,
        columns: list[Node],
        value: Any,
        lookups: Lookups,
        make: MakePart,
    ) -> None:
        super().__init__(name)
        self._whole = item.shape != "object" or not isinstance(value, dict | None)
        self._kept = {} if self._whole else dict(value or {})
        self._more: FormSection | None = None
        self._rest: dict[str, Node] = {}
        if self._whole:
            self.cells = [TextCell(item if item.shape == "object" else columns[0], value, lookups)]
        else:
            self.cells = [TextCell(one, self._kept.get(one.key), lookups) for one in columns]
            self._rest = {one.key: one for one in item.fields if one not in columns}
        self._untouched = [cell.data for cell in self.cells]
        shown = [one.key for one in columns]
        held = {key: one for key, one in self._kept.items() if key not in shown}
        if self._rest or held:
            self._kept = {key: one for key, one in self._kept.items() if key in shown}
            node = item.holding("more", self._rest)
            self._more = FormSection(node, held or None, lambda: make(node, held, lookups), opened=False)

    def compose(self) -> ComposeResult:
        cells = [
            cell.set_class(bool(_width(cell.node)), "-wide") for cell in filter(None, (self.key, *self.cells))
        ]
        more = "[@click=more]⋯[/]" if self._more else " "
        yield Horizontal(*cells, _Links(f"{more} [@click=discard]✕[/]"))
        if self._more and self._more.data:
            yield self._more

    @property
    def keys(self) -> str:
        return "ctrl+r removes the row" + f" · ctrl+g {', '.join(map(words, self._rest))}" * bool(self._rest)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "more" or self._more is not None

    async def action_more(self) -> None:
        if self._more:
            if not self._more.is_attached:
                await self.mount(self._more)
            await self._more.flip()
            shown = self._more.content if self._more.is_open else None
            self.call_after_refresh(focus_within, shown or self)

    @property
    def data(self) -> Any:
        if self._whole:
            return None if self.cells[0].data is Null else self.cells[0].data
        values = dict(self._kept)
        for cell, untouched in zip(self.cells, self._untouched, strict=True):
            put(values, cell.node.key, cell.data, untouched)
        return values | ((self._more.data or {}) if self._more else {}) or None

    def part_at(self, step: str) -> FormPart | None:
        opened = self._more and self._more.is_open and step in self._rest
        return self._more.content.part_at(step) if opened and self._more and self._more.content else None


def put(values: dict[str, Any], key: str, data: Any, untouched: Any) -> None:
    """A field that was not touched stays exactly as it was given, and a blank one is left out."""
    if key in values and data == untouched:
        return
    if data is None:
        values.pop(key, None)
    else:
        values[key] = None if data is Null else data


class _Links(Static):
    """A link's action runs on its own widget, so these hand theirs to the entry."""

    async def action_more(self) -> None:
        await self.query_ancestor(Row).action_more()

    def action_discard(self) -> None:
        self.query_ancestor(FormRow).action_discard()


class Card(FormRow):
    def __init__(self, name: TextCell | None, content: FormPart) -> None:
        super().__init__(name)
        self._content = content

    def compose(self) -> ComposeResult:
        yield _Links("[@click=discard]✕[/]")
        yield from (*([Labelled(self.key)] if self.key else []), self._content)

    @property
    def data(self) -> Any:
        data = self._content.data
        return None if data in ({}, []) else data

    def flag(self, path: Path, message: str) -> None:
        self._content.flag(path, message)


class Collection(FormPart):
    """A table always ends with a blank row to type in. Long ones show their entries a batch at a time."""

    def __init__(self, node: Node, value: Any, lookups: Lookups, make_part: MakePart) -> None:
        super().__init__()
        self.node, self._lookups, self._make_part = node, lookups, make_part
        self._named = node.shape == "mapping"
        self._columns = _columns(node.item)
        self._waiting = list((value or {}).items()) if self._named else [(None, one) for one in value or ()]
        self._cards = 0
        self._entries = self._next_batch()
        self._box = Vertical(*self._entries)
        self._button = Button(self._button_label(), compact=True)
        self._button.display = bool(self._button.label)

    def compose(self) -> ComposeResult:
        if self._columns:
            columns = [*([self.node.name] if self._named else []), *self._columns]
            heads = [Static(literal(column.label), classes=_width(column)) for column in columns]
            yield Horizontal(*heads, classes="columns")
        yield from (self._box, self._button)

    def _entry(self, name: Any, value: Any, *, opened: bool = True) -> FormRow:
        key = TextCell(self.node.name, name, self._lookups) if self._named else None
        if self._columns:
            return Row(key, self.node.item, self._columns, value, self._lookups, self._make_part)
        self._cards += 1
        item, title = self.node.item, "details" if self._named else f"#{self._cards}"
        heading = replace(item, key=title, required=False)
        return Card(
            key,
            FormSection(heading, value, lambda: self._make_part(item, value, self._lookups), opened=opened),
        )

    def _next_batch(self) -> list[FormRow]:
        batch, self._waiting = self._waiting[:_AT_A_TIME], self._waiting[_AT_A_TIME:]
        blank = [(None, None)] if self._columns and not self._waiting else []
        return [self._entry(*one, opened=len(batch) <= _OPEN_CARDS) for one in batch + blank]

    def _button_label(self) -> str:
        if self._waiting:
            return f"Show more ({len(self._waiting):,} left)"
        return "" if self._columns else "+ Add"

    async def _extend(self, entries: list[FormRow]) -> None:
        self._entries += entries
        await self._box.mount_all(entries)
        self._button.label = self._button_label()
        self._button.display = bool(self._button.label)

    @on(Button.Pressed)
    async def _more(self, event: Button.Pressed) -> None:
        event.stop()
        entries = self._next_batch() if self._waiting else [self._entry(None, None)]
        await self._extend(entries)
        self.call_after_refresh(focus_within, entries[0])

    @on(Input.Changed)
    async def _keep_a_blank_row(self, event: Input.Changed) -> None:
        if self._columns and not self._waiting and event.value and self._entries[-1] in event.input.ancestors:
            await self._extend([self._entry(None, None)])

    def discard(self, entry: FormRow) -> None:
        if not entry.display or (self._columns and not self._waiting and entry is self._entries[-1]):
            return
        if after := [one for one in self._entries[self._entries.index(entry) + 1 :] if one.display]:
            focus_within(after[0])
        else:
            self._button.focus()

        def restore() -> None:
            entry.display = True
            self.call_after_refresh(focus_within, entry)

        # Hidden rather than removed, so that it can be brought back.
        entry.display = False
        self.post_message(self.Edited(restore))

    def _filled(self) -> list[tuple[str, FormRow | None, Any]]:
        """Each entry that is not blank, under the step that names it in an error's path."""
        filled: list[tuple[str, FormRow | None, Any]] = []
        for entry in self._entries:
            step, value = entry.key.value.strip() if entry.key else str(len(filled)), entry.data
            if entry.styles.display != "none" and (value is not None or (entry.key and step)):
                nested = self.node.item.shape in ("object", "mapping")
                filled.append((step, entry, {} if value is None and nested else value))
        return filled + [
            (str(len(filled) + i if name is None else name), None, one)
            for i, (name, one) in enumerate(self._waiting)
        ]

    @property
    def data(self) -> Any:
        values: dict[str, Any] = {}
        for step, _, value in self._filled():
            name = step
            while not name or name in values:
                name += " "
            values[name] = value
        return (values if self._named else list(values.values())) or None

    def part_at(self, step: str) -> FormPart | None:
        filled = {name: entry for name, entry, _ in self._filled()}
        # With nothing filled in, the error is about the blank entry that the form began with.
        blank = None if filled or self._named else next((one for one in self._entries if one.display), None)
        return filled.get(step, blank)
