"""Arrays and mappings: as a table where each entry fits on a line, and otherwise as cards."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button, Input, Static

from shockbook.errors import bad_field, within
from shockbook_tui.widgets.form.cells import TextCell
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.parts import Labelled, Part, Path
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.text import literal

_AT_A_TIME = 30
_MOST_COLUMNS = 4
_WIDE = ("rationale", "reason", "description")
MakePart = Callable[[Node, Any, Lookups], Part]


def _columns(item: Node) -> list[Node] | None:
    """The cells of an entry that fits on a line."""
    columns = item.fields if item.shape == "object" else [replace(item, key="value")]
    fits = len(columns) <= _MOST_COLUMNS and all(
        one.shape in ("scalar", "choice", "list", "any") for one in columns
    )
    return columns if fits else None


class Entry(Part):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+r", "discard", "Remove row")]

    def __init__(self, name: TextCell | None) -> None:
        super().__init__()
        self.key = name

    def action_discard(self) -> None:
        self.query_ancestor(Collection).discard(self)


class Row(Entry):
    def __init__(self, name: TextCell | None, item: Node, value: Any, lookups: Lookups) -> None:
        super().__init__(name)
        self._whole = item.shape != "object" or not isinstance(value, dict | None)
        self._kept = {} if self._whole else dict(value or {})
        columns = [item] if self._whole else item.fields
        self.cells = [
            TextCell(one, value if self._whole else self._kept.get(one.key), lookups) for one in columns
        ]

    def compose(self) -> ComposeResult:
        with Horizontal():
            for cell in [*([self.key] if self.key else []), *self.cells]:
                yield cell.set_class(cell.node.key in _WIDE, "-wide")
            yield Static("[@click=discard]✕[/]", classes="remove")
        yield self.error

    @property
    def data(self) -> Any:
        if self._whole:
            return self.cells[0].data
        values = self._kept | {cell.node.key: cell.data for cell in self.cells}
        return {key: value for key, value in values.items() if value is not None} or None


class Card(Entry):
    def __init__(self, name: TextCell | None, content: Part) -> None:
        super().__init__(name)
        self._content = content

    def compose(self) -> ComposeResult:
        if self.key:
            yield Labelled(self.key)
        yield self._content
        yield self.error

    @property
    def data(self) -> Any:
        return self._content.data or None

    def flag(self, path: Path, message: str) -> None:
        self._content.flag(path, message)


class Collection(Part):
    """A table always ends with a blank row to type in. Long ones show their entries a batch at a time."""

    def __init__(self, node: Node, value: Any, lookups: Lookups, make_part: MakePart) -> None:
        super().__init__()
        self.node, self._lookups, self._make_part = node, lookups, make_part
        self._named = node.shape == "mapping"
        self._columns = _columns(node.item)
        self._waiting = list((value or {}).items()) if self._named else [(None, one) for one in value or ()]
        self._entries = self._next_batch()
        self._box = Vertical(*self._entries)
        self._button = Button(self._button_label(), compact=True)
        self._button.display = bool(self._button.label)

    def compose(self) -> ComposeResult:
        if self._columns:
            with Horizontal(classes="columns"):
                for column in [*([self.node.name] if self._named else []), *self._columns]:
                    yield Static(literal(column.label), classes="-wide" if column.key in _WIDE else "")
        yield from (self._box, self._button, self.error)

    def _entry(self, name: Any, value: Any) -> Entry:
        key = TextCell(self.node.name, name, self._lookups) if self._named else None
        if self._columns:
            return Row(key, self.node.item, value, self._lookups)
        return Card(key, self._make_part(self.node.item, value, self._lookups))

    def _next_batch(self) -> list[Entry]:
        batch, self._waiting = self._waiting[:_AT_A_TIME], self._waiting[_AT_A_TIME:]
        return [
            self._entry(*one)
            for one in batch + ([(None, None)] if self._columns and not self._waiting else [])
        ]

    def _button_label(self) -> str:
        return (
            f"Show more ({len(self._waiting):,} left)" if self._waiting else "" if self._columns else "+ Add"
        )

    def _extend(self, entries: list[Entry]) -> None:
        self._entries += entries
        self._box.mount_all(entries)
        self._button.label = self._button_label()
        self._button.display = bool(self._button.label)

    @on(Button.Pressed)
    def _more(self, event: Button.Pressed) -> None:
        event.stop()
        entries = self._next_batch() if self._waiting else [self._entry(None, None)]
        self._extend(entries)
        self.call_after_refresh(_focus_within, entries[0])

    @on(Input.Changed)
    def _keep_a_blank_row(self, event: Input.Changed) -> None:
        if self._columns and not self._waiting and event.value and self._entries[-1] in event.input.ancestors:
            self._extend([self._entry(None, None)])

    def discard(self, entry: Entry) -> None:
        if entry not in self._entries or (self._columns and not self._waiting and entry is self._entries[-1]):
            return
        after = self._entries[self._entries.index(entry) + 1 :]
        self._entries.remove(entry)
        if after:
            _focus_within(after[0])
        else:
            self._button.focus()
        entry.remove()
        self.post_message(self.Edited())

    def _filled(self) -> list[tuple[str, Entry | None, Any]]:
        """Each entry that is not blank, under the step that names it in an error's path."""
        filled: list[tuple[str, Entry | None, Any]] = []
        for entry in self._entries:
            step = entry.key.value.strip() if entry.key else str(len(filled))
            with within(step):
                value = entry.data
            if value is not None or (entry.key and step):
                filled.append(
                    (step, entry, {} if value is None and self.node.item.shape == "object" else value)
                )
        return filled + [
            (str(len(filled) + i if name is None else name), None, one)
            for i, (name, one) in enumerate(self._waiting)
        ]

    @property
    def data(self) -> Any:
        values: dict[str, Any] = {}
        for step, _, value in self._filled():
            if not step or step in values:
                raise bad_field(
                    step, f"{step} is here twice. Keep one." if step else "This row needs a name."
                )
            values[step] = value
        return (values if self._named else list(values.values())) or None

    def part_at(self, step: str) -> Part | None:
        used = [
            entry
            for entry in self._entries
            if isinstance(entry, Card) or any(one.value.strip() for one in entry.query(Input))
        ]
        steps = [entry.key.value.strip() if entry.key else str(index) for index, entry in enumerate(used)]
        return dict(zip(steps, used, strict=True)).get(step)


def _focus_within(entry: Entry) -> None:
    if first := next((one for one in entry.query("*") if one.focusable), None):
        first.focus()
