"""A square table of numbers, whose rows and columns are named by a list beside it."""

from collections.abc import Sequence
from typing import Any

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Input, Static

from shockbook_tui.faults import on
from shockbook_tui.widgets.form.cells import TextCell
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.parts import FormPart, Path
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.text import literal

_LARGEST = 12


def is_matrix(node: Node) -> bool:
    return node.shape == "array" and node.item.shape == "list" and node.item.item.is_numeric


def holds(value: Any, names: Any) -> bool:
    """Whether a `MatrixField` can show the value. If not, it is edited as a list for each row."""
    names = names or []
    if not isinstance(names, list) or len(names) > _LARGEST:
        return False
    square = isinstance(value, list) and len(value) == len(set(map(str, names))) == len(names)
    return not value or (square and all(isinstance(row, list) and len(row) == len(names) for row in value))


class MatrixField(FormPart):
    """A number belongs to its pair of names, so it stays right when the names are reordered."""

    def __init__(self, node: Node, value: Any, names: Sequence[str], source: str) -> None:
        super().__init__()
        self.node, self._source = node, source
        self._symmetric = "correlation" in node.key
        self._held = {
            (names[i], names[j]): one for i, row in enumerate(value or ()) for j, one in enumerate(row)
        }
        self._names: list[str] = list(names)
        self._cells: dict[tuple[str, str], TextCell] = {}

    def compose(self) -> ComposeResult:
        if not self._names:
            yield Static(literal(f"List the {self._source} first."), classes="muted")
            return
        heads = [Static(literal(name)) for name in self._names]
        yield Horizontal(Static(classes="label"), *heads, classes="columns")
        for row in self._names:
            cells = {(row, column): self._cell(row, column) for column in self._names}
            self._cells |= cells
            yield Horizontal(Static(literal(row), classes="label"), *cells.values())

    def _cell(self, row: str, column: str) -> TextCell:
        raw = self.node.item.item.raw | {"description": f"{row} with {column}. {self.node.help}"}
        raw |= {"default": 1} if self._symmetric and row == column else {}
        return TextCell(Node("", raw, self.node.definitions), self._held.get((row, column)), Lookups())

    def rename(self, names: Sequence[str]) -> None:
        if list(names) != self._names:
            self._held |= {pair: cell.data for pair, cell in self._cells.items()}
            self._names, self._cells = list(names), {}
            self.refresh(recompose=True)

    @on(Input.Changed)
    def _mirror(self, event: Input.Changed) -> None:
        for (row, column), cell in self._cells.items():
            if self._symmetric and cell is event.input and cell.has_focus:
                self._cells[column, row].value = cell.value

    @property
    def data(self) -> Any:
        held = self._held | {pair: cell.data for pair, cell in self._cells.items()}
        rows = [[held.get((row, column)) for column in self._names] for row in self._names]
        if all(one is None for row in rows for one in row):
            return None
        for place, row in enumerate(rows if self._symmetric else ()):
            row[place] = 1 if row[place] is None else row[place]
        return rows

    def flag(self, path: Path, message: str) -> None:
        named = dict(zip(map(str, range(len(self._names))), self._names, strict=True))
        super().flag(tuple(named.get(step, step) for step in path), message)
