"""What every part of a form can do, and the simplest parts: a labelled cell, and a section that opens."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Static

from shockbook import display
from shockbook_tui.widgets.form.cells import Cell, TextCell
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.text import Toned, literal

Path = tuple[str, ...]


class FormPart(Vertical):
    """Holds one field's value, however deep."""

    ERRORS_BEFORE: ClassVar[int | None] = None
    """The child that errors stand above. None puts them last."""

    @dataclass
    class Edited(Message):
        """A row was removed."""

        undo: Callable[[], object]

    @property
    def data(self) -> Any:
        """None if it is blank."""
        raise NotImplementedError

    def part_at(self, step: str) -> "FormPart | None":
        return None

    def flag(self, path: Path, message: str) -> None:
        """Show the message beside the deepest part that the path reaches."""
        if path and (inner := self.part_at(path[0])):
            inner.flag(path[1:], message)
        elif self.is_attached:
            text = literal("✗ ", *([" › ".join(path), ": "] if path else []), message)
            place = self.ERRORS_BEFORE
            before = place if place is not None and place < len(self.children) else None
            self.mount(Static(text, classes="error"), before=before)


MakePart = Callable[[Node, Any, Lookups], FormPart]


def focus_within(widget: Widget) -> None:
    if first := next((one for one in widget.screen.focus_chain if widget in one.ancestors), None):
        first.focus()


class Labelled(FormPart):
    def __init__(self, cell: Cell) -> None:
        super().__init__()
        self.cell, self.label = cell, Static(literal(cell.node.label), classes="label")

    def compose(self) -> ComposeResult:
        yield Horizontal(self.label, self.cell)

    @property
    def data(self) -> Any:
        return self.cell.data


class FormHeading(Static, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,space", "flip", show=False)]

    def __init__(self, node: Node) -> None:
        super().__init__()
        self.node = node

    async def action_flip(self) -> None:
        await self.query_ancestor(FormSection).flip()

    async def on_key(self, event: events.Key) -> None:
        """What is typed here was meant for a field beneath, and not for a key that works everywhere."""
        typed = event.character or ""
        if not (typed.isalnum() or typed in ("+", "-", ".")):
            return
        event.stop()
        section = self.query_ancestor(FormSection)
        if self.screen.focused is self:
            if not section.is_open:
                await section.flip()
            inside = [one for one in self.screen.focus_chain if section.content in one.ancestors]
            blank = (one for one in inside if isinstance(one, TextCell) and not one.value)
            self.screen.set_focus(next(blank, self))
        if isinstance(cell := self.screen.focused, TextCell):
            cell.post_message(events.Key(event.key, typed))

    async def on_click(self) -> None:
        await self.action_flip()


class FormSection(FormPart):
    """Builds its content when it is first opened, which also lets a model contain itself."""

    ERRORS_BEFORE = 1

    def __init__(self, node: Node, value: Any, make: Callable[[], FormPart], *, opened: bool) -> None:
        super().__init__()
        self._value, self._make, self._heading = value, make, FormHeading(node)
        self.content = make().add_class("inside") if opened else None
        self._untouched = self.content.data if self.content else None
        self.is_open = opened

    def compose(self) -> ComposeResult:
        self._retitle()
        yield from (self._heading, *([self.content] if self.content else []))

    def _retitle(self) -> None:
        node = self._heading.node
        summary = "" if self.is_open else display.value(self.data or node.default).replace("\n", " ")
        self._heading.update(
            literal(f"{'▾' if self.is_open else '▸'} {node.label}  ", Toned(summary, "muted"))
        )

    async def flip(self) -> None:
        if self.content is None:
            self.content = self._make().add_class("inside")
            self._untouched = self.content.data
            await self.mount(self.content)
        self.content.display = self.is_open = not self.is_open
        self._retitle()

    @property
    def data(self) -> Any:
        node = self._heading.node
        if self.content is None or (data := self.content.data) == self._untouched:
            return {} if self._value is None and node.required and node.shape == "object" else self._value
        if data or node.is_nullable:
            return data or None
        # Emptied. Leaving the key out instead would bring back a default that may not be empty.
        return [] if node.shape == "array" else {}

    def flag(self, path: Path, message: str) -> None:
        if path and self.content and self.is_open:
            self.content.flag(path, message)
        else:
            super().flag(path, message)
