"""What every part of a form can do, and the simplest part: a label beside a cell."""

from typing import Any

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.widgets import Static

from shockbook_tui.widgets.form.cells import Cell
from shockbook_tui.widgets.text import literal

Path = tuple[str, ...]


class Part(Vertical):
    """Holds one field's value, however deep."""

    class Edited(Message):
        """A row or a section was added or removed."""

    def __init__(self) -> None:
        super().__init__()
        self.error = Static(classes="error")

    @property
    def data(self) -> Any:
        """None if it is blank. Raises `BadInput` for what cannot even be put to the model."""
        raise NotImplementedError

    def part_at(self, step: str) -> "Part | None":
        return None

    def flag(self, path: Path, message: str) -> None:
        """Show the message beside the deepest part that the path reaches."""
        if path and (inner := self.part_at(path[0])):
            inner.flag(path[1:], message)
        else:
            self.error.update(literal("✗ ", *([".".join(path), ": "] if path else []), message))
            self.error.add_class("-shown")


class Labelled(Part):
    def __init__(self, cell: Cell) -> None:
        super().__init__()
        self.cell = cell

    def compose(self) -> ComposeResult:
        with Horizontal():
            yield Static(literal(self.cell.node.label), classes="label")
            yield self.cell
        yield self.error

    @property
    def data(self) -> Any:
        return self.cell.data
