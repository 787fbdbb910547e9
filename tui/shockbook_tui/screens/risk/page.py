import importlib
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.tabbed import QuestionTab, TabbedPage, pane_key

_TABS = {
    "Concentrations": "bottom_up:ConcentrationsTab",
    "Reconcile": "bottom_up:ReconcileTab",
    "Decisions": "decisions:DecisionsTab",
    "Backtest": "backtest:BacktestTab",
    "Covariance": "matrices:CovarianceTab",
    "Analogs": "analogs:AnalogsTab",
}


class RiskPage(TabbedPage[list[str]]):
    """Concentrations ranks a portfolio's bunched risks, and Reconcile finds those that no approved scenario
    stresses. Enter on one proposes a draft aimed at it. Decisions are hedges and event-safe portfolios.

    Backtest scores covariance estimators on past crises, Covariance shows an estimate or repairs a matrix,
    and Analogs finds the past periods nearest to some moves. Only a decision is ever recorded. In a small
    terminal, f turns to a tab's next figure.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        pane_key("n", "propose", "Propose", "Draft a scenario aimed at this concentration"),
        pane_key("n", "new", "New", "Find a hedge or an event-safe portfolio"),
        pane_key("n", "draft", "Draft", "Start a scenario from this period"),
        pane_key("e", "ask", "Change", "Change what this tab is asked"),
        pane_key("e", "edit", "Edit", "Work on this decision's problem again"),
        pane_key("i", "import", "Import", "Open a problem from a YAML or JSON file"),
        pane_key("i", "repair", "Repair a matrix", "Find the nearest valid correlations to those in a file"),
        pane_key("U", "resume", "Unsaved", "Go on with a problem that was never recorded"),
        Binding("p", "portfolio", "Portfolio"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._portfolio: str | None = None

    def body(self) -> ComposeResult:
        yield from ()

    def load(self, workspace: Workspace) -> list[str]:
        places = {title: place.split(":") for title, place in _TABS.items()}
        self._kinds = {
            title: getattr(importlib.import_module(f"{__package__}.{module}"), name)
            for title, (module, name) in places.items()
        }
        return workspace.market.snapshot().portfolio_names()

    def show(self, data: list[str]) -> None:
        if self.tabs is None:
            self._panes = {title: kind() for title, kind in self._kinds.items()}
            self.keep_tabs(self._panes)
        if self._portfolio not in data:
            self._choose("main" if "main" in data else next(iter(data), None))
        for pane in self._panes.values():
            pane.reload()

    def _choose(self, portfolio: str | None) -> None:
        self._portfolio = portfolio
        for pane in self._panes.values():
            if _takes_portfolio(pane):
                pane.ask(portfolio=portfolio)

    def offers(self, action: str) -> bool:
        return action != "portfolio" or (len(self.data or ()) > 1 and _takes_portfolio(self.tab))

    def action_portfolio(self) -> None:
        options = [(name, "") for name in self.data or ()]
        self.app.push_screen(Pick("Portfolio", options), lambda name: self._choose(name) if name else None)


def _takes_portfolio(tab: object) -> bool:
    return isinstance(tab, QuestionTab) and "portfolio" in tab.model.model_fields
