"""What the scenario costs one portfolio, and where."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, NamedTuple

from pydantic import BaseModel
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from shockbook import BadInput, Workspace, display
from shockbook.components.component import Choice, Component
from shockbook.model import Progress
from shockbook.scenarios.pnl.report import Bar, Pnl
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.scenario.explainer import ExplainerDialog
from shockbook_tui.screens.scenario.pickers import pick_component, with_params
from shockbook_tui.screens.scenario.view import Chosen, ScenarioView, SharedView, ViewPane
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.panes.pnl import Breakdown, Waterfall, column_name, pnl_footnotes
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.text import Toned, literal, total

_ABOUT = {
    "root": "The factors behind the drivers",
    "origin": "Anchors, implied shocks and overrides",
    "part": "Delta, gamma and the effects of time",
}
_OF_IDS = ("root", "factor")
_FROM_WIDE_TO_NARROW = ("desk", "book", "position", "factor")


def priced(workspace: Workspace, view: ScenarioView) -> Pnl:
    if view.portfolio is None:
        raise BadInput("There is no portfolio to price yet. Import one under 6 Data.")
    return workspace.pnl.preview(view.version, view.portfolio, view.engine, fill=view.fill).at(view.time)


def breakdown(viewing: SharedView, column: str, classes: str) -> Breakdown:
    def price(workspace: Workspace) -> Pnl | None:
        return priced(workspace, viewing.view) if viewing.view.portfolio else None

    return Breakdown(price, column, classes=classes)


class _Drilled(NamedTuple):
    view: ScenarioView
    whole: Pnl
    where: dict[str, str]
    column: str
    part: Pnl
    bars: list[Bar]
    remarks: list[object]


class LossesTab(ViewPane[_Drilled]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "fill", "Fills", tooltip="Fill the holes that have evidence, or leave them"),
        Binding("b", "by", "By", tooltip="Break the P&L down by another column"),
        Binding(
            "g", "engine", "Engine", show=False, tooltip="Price with another engine, or other parameters"
        ),
        Binding("escape,backspace", "widen", "Up", tooltip="Back out of the drill-down"),
    ]
    DEFAULT_CSS = """
    LossesTab #total { padding: 0 1; }
    LossesTab #more { height: auto; max-height: 28vh; }
    Screen.-tall LossesTab.-by-position .positions { display: none; }
    Screen.-tall LossesTab.-by-position #drill { max-height: 100%; height: 1fr; }
    Screen.-narrow LossesTab #side { height: auto; }
    Screen.-tall LossesTab #drill { height: auto; min-height: 30%; max-height: 60%; }
    """
    SCOPED_CSS = False

    def __init__(self, viewing: SharedView) -> None:
        super().__init__(viewing)
        self._column: str | None = None
        self._where: dict[str, str] = {}
        self._portfolio = viewing.view.portfolio

    def body(self) -> ComposeResult:
        yield Static(id="total")
        with Split():
            with Vertical(classes="main"):
                yield Waterfall(key=lambda bar: bar.key, id="drill", classes="box")
                yield breakdown(self.viewing, "position", classes="tall-only positions")
            with Vertical(id="side", classes="aside"):
                yield Sheet(id="more", title="Limits, parts and notes", classes="box")
                yield breakdown(self.viewing, "root", classes="wide-only")

    def reload(self) -> None:
        if self._portfolio != self.view.portfolio:
            self._portfolio, self._column, self._where = self.view.portfolio, None, {}
        super().reload()

    def load(self, workspace: Workspace, progress: Progress) -> _Drilled:
        view, last, where = self.view, self.data, self._where
        whole = last.whole if last and last.view is view else priced(workspace, view)
        column = self._column if self._column in whole.columns else _next_column(whole, ())
        part = whole.within(where)
        bars = part.waterfall(column, most=len(part.by(column)))
        return _Drilled(view, whole, where, column, part, bars, [*pnl_footnotes(part), part.tables()["path"]])

    def show(self, data: _Drilled) -> None:
        pnl, engine = data.whole, data.view.engine
        given = f" ({display.value(engine.params)})" if engine and engine.params else ""
        at = f", at {pnl.time}{'' if data.view.time else ', the worst'}" if pnl.time else ""
        self.query_one("#total", Static).update(
            literal(
                Toned(f"{pnl.portfolio.name}  ", "strong"),
                literal(total(pnl.answer)).stylize("bold"),
                Toned("  ✗ LIMIT BREACHED" * bool(pnl.breaches), "loss"),
                Toned(f"  by {pnl.engine}{given}{at}", "muted"),
            )
        )
        self.set_class(data.column == "position" and not data.where, "-by-position")
        grid = self.query_one("#drill", Waterfall)
        grid.draw(data.bars, data.column, data.part)
        grid.border_title = literal(
            " › ".join([pnl.portfolio.name, *data.where.values(), f"by {column_name(data.column)}"])
        )
        grid.border_subtitle = (
            "enter drills down" if self._narrows(data) else "enter explains" * (data.column in _OF_IDS)
        )
        self.query_one("#more", Sheet).write(data.remarks or [Toned("Every exposure has a shock.", "muted")])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "widen":
            return bool(self._where)
        return self.data is not None if action == "by" else self.view.portfolio is not None

    @staticmethod
    def _narrows(data: _Drilled) -> bool:
        return data.column not in data.where and data.whole.separates(data.column)

    @on(Grid.Selected, "#drill")
    def _narrow(self, event: Grid.Selected) -> None:
        data = self.data
        if data and self._narrows(data) and event.row in data.bars[:-1]:
            self._where = {**data.where, data.column: event.row.key}
            self._column = _next_column(data.whole, list(self._where))
            event.grid.move_to(0)
            self.reload()
        elif (
            data
            and data.column in _OF_IDS
            and event.row.key in {*data.whole.as_priced.shocks.ids, *data.whole.unshocked}
        ):
            self.app.push_screen(ExplainerDialog(self.viewing, event.row.key))

    def action_fill(self) -> None:
        self.post_message(Chosen(replace(self.view, fill=not self.view.fill)))

    def action_widen(self) -> None:
        *kept, self._column = self._where
        self._where = {column: self._where[column] for column in kept}
        self.reload()

    def action_by(self) -> None:
        def chosen(column: str | None) -> None:
            if column:
                self._column = column
                self.reload()

        names = self.data.whole.columns if self.data else []
        self.app.push_screen(Pick("P&L by", [(name, _ABOUT.get(name, "")) for name in names]), chosen)

    def action_engine(self) -> None:
        view = self.view

        def picked(name: str, engine: Component) -> None:
            def tried(workspace: Workspace, params: BaseModel) -> Choice:
                choice = Choice(name=name, params=params.model_dump(mode="json", exclude_defaults=True))
                priced(workspace, replace(view, engine=choice))
                return choice

            with_params(self, name, engine, "Price", tried, chosen, view.engine)

        def chosen(engine: Choice) -> None:
            self.post_message(Chosen(replace(self.view, engine=engine)))

        pick_component(self, "engine", "Price with", picked)


def _next_column(pnl: Pnl, taken: Sequence[str]) -> str:
    """The next finer column after those already drilled into."""
    start = max(
        (_FROM_WIDE_TO_NARROW.index(one) + 1 for one in taken if one in _FROM_WIDE_TO_NARROW), default=0
    )
    return next((one for one in _FROM_WIDE_TO_NARROW[start:] if one in pnl.columns), "part")
