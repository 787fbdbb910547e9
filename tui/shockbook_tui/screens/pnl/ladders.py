"""A portfolio's P&L as one factor moves."""

from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal

from shockbook import BadInput, Workspace
from shockbook.model import Model, Progress
from shockbook.units import FactorId, Horizon, Shock
from shockbook_tui.faults import on
from shockbook_tui.screens.scenario.pickers import pick_portfolio
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Sheet, note_rows
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import Toned, literal

if TYPE_CHECKING:
    from shockbook.analysis.ladders import Ladder


class _Rungs(Model):
    factor: FactorId
    """The one factor that moves."""
    low: Shock | None = None
    """The first rung, such as -30% or -4sd."""
    high: Shock | None = None
    """The last rung."""
    step: Shock | None = None
    """From one rung to the next. With none of the three, the ladder runs from -4sd to +4sd."""
    horizon: Horizon = "1M"
    """What a standard deviation is over."""

    def climb(self, workspace: Workspace, portfolio: str) -> "Ladder":
        low, high, step = (str(one) if one else None for one in (self.low, self.high, self.step))
        return workspace.design.ladder(self.factor, portfolio, low, high, step, horizon=self.horizon)


class _Climbed(LazyPane[tuple["Ladder", str] | None]):
    DEFAULT_CSS = """
    _Climbed Grid { height: auto; max-height: 60%; }
    _Climbed Sheet { height: auto; max-height: 3; padding: 0 2; }
    """

    asked: tuple[_Rungs, str] | None = None

    def body(self) -> ComposeResult:
        from shockbook_tui.widgets.charts import Chart

        yield Grid(classes="box", empty="")
        yield Sheet()
        yield Chart(empty="")

    def load(self, workspace: Workspace, progress: Progress) -> tuple["Ladder", str] | None:
        if (asked := self.asked) is None:
            return None
        try:
            return asked[0].climb(workspace, asked[1]), asked[0].horizon
        except BadInput as error:
            raise BadInput(f"{error} Press e to set the rungs.") from error

    def show(self, data: tuple["Ladder", str] | None) -> None:
        from shockbook_tui.widgets.charts import Chart, Level, Line, Points

        if data is None:
            return
        ladder, horizon = data
        grid = self.query_one(Grid)
        over = f", sd over {horizon}" if ladder.rungs[0].label.endswith("sd") else ""
        grid.border_title = literal(
            f"{ladder.factor} on {ladder.portfolio}, by {ladder.engine}{over}",
            Toned(f"  {ladder.flag}" * bool(ladder.flag), "warning"),
        )
        grid.show_table(ladder.tables()["rungs"], "P&L")
        self.query_one(Sheet).write(note_rows(ladder.notes))
        shocks, totals = [rung.shock for rung in ladder.rungs], [rung.pnl for rung in ladder.rungs]
        layers = (
            Level(0),
            Line(shocks, totals, tone="accent"),
            Points(shocks, totals, tone="accent", marker="●"),
        )
        self.query_one(Chart).show(layers, x_unit=ladder.unit)


class _Loaded(NamedTuple):
    factors: list[tuple[str, str]]
    portfolios: tuple[str, ...]


class LaddersTab(LazyPane[_Loaded]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e,slash", "rungs", "Rungs", tooltip="Name the factor, and set the sizes"),
        Binding("p", "portfolio", "Portfolio"),
    ]
    DEFAULT_CSS = "LaddersTab #factors { width: 1fr; min-width: 18; } LaddersTab _Climbed { width: 3fr; }"

    def __init__(self) -> None:
        super().__init__()
        self._portfolio = ""
        self._own: dict[str, _Rungs] = {}

    def body(self) -> ComposeResult:
        columns: list[GridColumn[Any]] = [
            GridColumn("Factor", lambda row: row[0], flex=12),
            GridColumn("", lambda row: Toned(row[1], "muted"), flex=16, optional=True),
        ]
        with Horizontal():
            yield Grid(columns, key=lambda row: row[0], id="factors", classes="box")
            yield _Climbed()

    def load(self, workspace: Workspace, progress: Progress) -> _Loaded:
        market = workspace.market.snapshot()
        if market.factors.empty or not market.portfolio_names():
            raise BadInput("A ladder needs factors and a portfolio. Import them under 6 Data.")
        return _Loaded(
            [(str(id), name) for id, name in market.factors["name"].items()], tuple(market.portfolio_names())
        )

    def show(self, data: _Loaded) -> None:
        self._portfolio = self._portfolio if self._portfolio in data.portfolios else data.portfolios[0]
        self.query_one("#factors", Grid).show(data.factors)

    def _rungs(self) -> _Rungs:
        factor = self.query_one("#factors", Grid).rows[self.query_one("#factors", Grid).cursor][0]
        return self._own.get(factor) or _Rungs(factor=factor)

    @on(Grid.Highlighted, "#factors")
    def _climb(self) -> None:
        if self.query_one("#factors", Grid).rows:
            climbed = self.query_one(_Climbed)
            climbed.asked = self._rungs(), self._portfolio
            climbed.reload_soon()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return self.data is not None and (action != "portfolio" or len(self.data.portfolios) > 1)

    def action_portfolio(self) -> None:
        def picked(name: str) -> None:
            self._portfolio = name
            self._climb()

        pick_portfolio(self, self.data.portfolios if self.data else (), self._portfolio, picked)

    def action_rungs(self) -> None:
        from shockbook_tui.screens.form_dialog import FormDialog

        def tried(workspace: Workspace, rungs: _Rungs, _: Progress) -> _Rungs:
            rungs.climb(workspace, self._portfolio)
            return rungs

        def chosen(rungs: _Rungs | None) -> None:
            if rungs:
                self._own[rungs.factor], grid = rungs, self.query_one("#factors", Grid)
                grid.move_to(next((at for at, row in enumerate(grid.rows) if row[0] == rungs.factor), 0))

        given = self._rungs().model_dump(mode="json", exclude_none=True)
        self.app.push_screen(FormDialog("Ladder", _Rungs, tried, given, verb="Price"), chosen)
