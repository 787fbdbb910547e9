"""The portfolios, and the rows of the highlighted one."""

import pandas as pd
from textual.app import ComposeResult

from shockbook import Workspace
from shockbook.inputs.events import Dataset
from shockbook.inputs.overview import PORTFOLIO_COLUMNS
from shockbook.model import Progress
from shockbook_tui.faults import on
from shockbook_tui.screens.data.frame_view import Columns, FrameView, entries, filled_columns
from shockbook_tui.screens.dialogs import Read
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.tabs import LazyPane

_FIRST = ("position", "instrument", "factor", "delta", "gamma", "factor_2", "quantity", "notional")


class PortfoliosTab(LazyPane[list[Dataset]]):
    DEFAULT_CSS = "PortfoliosTab #books { height: auto; min-height: 4; max-height: 35%; }"

    def body(self) -> ComposeResult:
        empty = "None yet. Press i to import sensitivities, positions or a fund's holdings."
        yield Grid[Dataset](
            PORTFOLIO_COLUMNS,
            key=lambda one: one.name,
            empty=empty,
            title="Portfolios",
            id="books",
            classes="box",
        )
        yield FrameView("Rows", "")

    def load(self, workspace: Workspace, progress: Progress) -> list[Dataset]:
        return workspace.market.portfolios()

    def show(self, data: list[Dataset]) -> None:
        self.query_one("#books", Grid).show(data)
        self.query_one(FrameView).display = bool(data)

    @on(Grid.Selected)
    def _enter(self, event: Grid.Selected) -> None:
        if event.grid.id == "books":
            self.query_one(FrameView).grid.focus()
        else:
            self.app.push_screen(Read(event.row["position"], entries(event.row)))

    @on(Grid.Highlighted, "#books")
    def _open(self, event: Grid.Highlighted) -> None:
        workspace, book, view = self.app.workspace, event.row, self.query_one(FrameView)

        def read(_: Progress) -> tuple[pd.DataFrame, Columns]:
            frame = workspace.market.portfolio(book.name)
            return frame, filled_columns(frame, *_FIRST)

        def draw(found: tuple[pd.DataFrame, Columns]) -> None:
            view.title = f"{book.kind.capitalize()} of {book.name}"
            view.border_subtitle = "enter shows all of a row"
            view.show(*found)

        if book is not None:
            compute(self, read, draw, group="rows")
