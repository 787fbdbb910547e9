"""The portfolios, and the rows of the highlighted one."""

from datetime import date
from typing import ClassVar

import pandas as pd
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.inputs.events import Dataset
from shockbook.inputs.overview import PORTFOLIO_COLUMNS
from shockbook.model import Progress
from shockbook_tui.faults import on
from shockbook_tui.screens.data.frame_view import Columns, FrameView, entries, filled_columns
from shockbook_tui.screens.dialogs import Pick, Read
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.tabs import LazyPane

_FIRST = ("position", "instrument", "factor", "delta", "gamma", "factor_2", "quantity", "notional")


class PortfoliosTab(LazyPane[list[Dataset]]):
    DEFAULT_CSS = "PortfoliosTab #books { height: auto; min-height: 4; max-height: 35%; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("d", "dates", "Dates", tooltip="Show the portfolio's book of another date")
    ]
    _book: Dataset | None = None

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
        self._book = event.row
        if event.row is not None:
            self._show_rows(event.row)

    def action_dates(self) -> None:
        if self._book is None:
            return
        workspace, name = self.app.workspace, self._book.name

        def offer(books: list[Dataset]) -> None:
            by_day = {
                one.facts.get("date") or f"no date, from {one.start or 'the start'}": one for one in books
            }
            options = [(day, f"{one.rows:,} rows") for day, one in by_day.items()]

            def picked(day: str | None) -> None:
                if day:
                    self._show_rows(by_day[day])

            self.app.push_screen(Pick(f"The books of {name}", options), picked)

        compute(self, lambda _: workspace.market.books(name), offer, group="dates")

    def _show_rows(self, book: Dataset) -> None:
        workspace, view = self.app.workspace, self.query_one(FrameView)

        def read(_: Progress) -> tuple[pd.DataFrame, Columns]:
            frame = workspace.market.portfolio(book.name, book.start or date.min)
            return frame, filled_columns(frame, *_FIRST)

        def draw(found: tuple[pd.DataFrame, Columns]) -> None:
            dated = f" on {book.facts['date']}" if "date" in book.facts else ""
            view.title = f"{book.kind.capitalize()} of {book.name}{dated}"
            view.border_subtitle = "enter shows all of a row"
            view.show(*found)

        compute(self, read, draw, group="rows")
