"""A table of any length that can be filtered and sorted."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Input

from shockbook import display
from shockbook.tables import Column, Table, frame_table, pairs
from shockbook.tables.details import FrameRows, Row
from shockbook.tables.formats import IN_FULL
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.widgets.grid import Grid, GridColumn, grid_columns
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.text import literal

Columns = Mapping[str, GridColumn[Row]]
"""By the frame's column that each sorts on."""
Sorter = Callable[[pd.DataFrame, str, bool], pd.DataFrame]


def by_key(columns: Iterable[Column]) -> Columns:
    return {one.key: grid_columns([one])[0] for one in columns}


def entries(row: Row) -> Table:
    """All of one row, for a `Sheet`."""
    return pairs("", ((display.words(key).capitalize(), value) for key, value in row.items()), IN_FULL)


def filled_columns(frame: pd.DataFrame, *first: str) -> Columns:
    """Those that hold a value. It reads the whole frame, so call it in a worker."""
    table = frame_table("", frame[list(dict.fromkeys([*filter(frame.__contains__, first), *frame]))])
    return by_key(replace(one, minor=place > 1) for place, one in enumerate(table.columns))


def _matching(frame: pd.DataFrame, search: str) -> pd.DataFrame:
    """The rows that hold every word, in any case. `column=word` looks in that column alone."""
    texts = [name for name in frame if pd.api.types.is_string_dtype(frame[name].dtype)]
    for word in search.split():
        name, _, value = word.partition("=")
        names, word = ([name], value) if name in frame and "=" in word else (texts, word)
        found = [
            frame[one].astype("str").str.contains(word, case=False, regex=False, na=False) for one in names
        ]
        frame = frame[np.any(found, axis=0)]
    return frame


def _sorted(frame: pd.DataFrame, name: str, descending: bool) -> pd.DataFrame:
    return frame.sort_values(name, ascending=not descending, kind="stable")


class FrameView(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "filter", "Filter", key_display="/", tooltip="By words, or as in unit=bp"),
        Binding("o", "order", "Order", show=False, tooltip="Sort by a column; again to turn it round"),
        Binding("escape", "clear", "Clear filter"),
        Binding("down", "to_rows", show=False),
    ]
    DEFAULT_CSS = "FrameView > Input { display: none; background: $panel; }"

    def __init__(self, title: str, empty: str, *, sorter: Sorter = _sorted, classes: str = "") -> None:
        super().__init__(classes=f"box {classes}")
        self.grid = Grid[Row]()
        self.title, self._empty, self._sorter = title, empty, sorter
        self._input = Input(placeholder="words, or column=word", compact=True, select_on_focus=False)
        self._frame = pd.DataFrame()
        self._columns: Columns = {}
        self._order: tuple[str, bool] | None = None

    def compose(self) -> ComposeResult:
        yield from (self._input, self.grid)

    def show(self, frame: pd.DataFrame, columns: Columns) -> None:
        self._frame, self._columns = frame, columns
        if self._order and self._order[0] not in columns:
            self._order = None
        self._arrange(top=False)

    def _arrange(self, *, top: bool = True) -> None:
        frame, search, order = self._frame, self._input.value if len(self._frame) else "", self._order

        def work(_: object) -> pd.DataFrame:
            found = _matching(frame, search)
            return self._sorter(found, *order) if order else found

        def draw(found: pd.DataFrame) -> None:
            self.grid.empty = "Nothing matches." if len(frame) else self._empty
            self.grid.cursor = 0 if top else min(self.grid.cursor, max(len(self.grid.rows) - 1, 0))
            self.grid.show(FrameRows(found), list(self._headed().values()) if len(frame) else [])
            some = f"{len(found):,} of " * (len(found) < len(frame))
            self.border_title = literal(f"{self.title}: {some}{len(frame):,}")
            self.refresh_bindings()

        # The grid owns the work: a message that its parent sent through it would go no higher.
        compute(self.grid, work, draw, group="arrange")

    def _headed(self) -> Columns:
        if self._order is None:
            return self._columns
        name, descending = self._order
        by = self._columns[name]
        return {**self._columns, name: replace(by, header=f"{by.header} {'▲▼'[descending]}")}

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("clear", "to_rows"):
            return self._input.display
        return action not in ("filter", "order") or len(self._frame) > 0

    def action_filter(self) -> None:
        self._input.display = True
        self._input.focus()

    @on(Input.Submitted)
    def action_to_rows(self) -> None:
        self.grid.focus()

    def action_clear(self) -> None:
        self.screen.set_focus(self.grid)
        self._input.value, self._input.display = "", False

    @on(Input.Changed)
    def _typed(self) -> None:
        self._arrange()

    def action_order(self) -> None:
        self.app.push_screen(Pick("Order by", [(name, "") for name in self._columns]), self._sort)

    @on(Grid.HeaderClicked)
    def _header_clicked(self, event: Grid.HeaderClicked) -> None:
        self._sort(next((name for name, one in self._headed().items() if one == event.row), None))

    def _sort(self, name: str | None) -> None:
        if name in self._columns and name is not None:
            self._order = name, self._order == (name, False)
            self._arrange()
