"""Covariance estimators, scored on past crises."""

from typing import Any

from textual.app import ComposeResult

from shockbook import Workspace
from shockbook.analysis.backtest import Backtest, EstimatorScore
from shockbook.analysis.episodes import BacktestSpec
from shockbook.model import Progress
from shockbook_tui.screens.tabbed import QuestionTab
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import summary_of
from shockbook_tui.widgets.text import meter


class BacktestTab(QuestionTab[BacktestSpec, Backtest]):
    DEFAULT_CSS = "BacktestTab #standings { height: auto; max-height: 45%; }"
    model = BacktestSpec
    form = ("Backtest", "Each estimator sees only the data from before each episode.")

    def figures(self) -> ComposeResult:
        self._standings = Grid[EstimatorScore](id="standings", classes="box")
        self._episodes, self._factors = Grid[Any](classes="box"), Grid[Any](classes="box")
        yield self._standings
        yield Deck({"Episodes": [self._episodes], "Factors": [self._factors]})

    def answer(self, workspace: Workspace, question: BacktestSpec, progress: Progress) -> Backtest:
        return workspace.analysis.backtest(question, progress)

    def draw(self, answer: Backtest) -> None:
        tables = answer.tables()
        self.summary.write(summary_of(answer))
        self._standings.show_table(tables["scores"], "Score", picture=meter, wide="Estimator")
        self._episodes.show_table(tables["episodes"])
        self._factors.show_table(tables["factors"])

    def do_ask(self, start: object = None) -> None:
        """The form starts from the defaults in force, so that an estimator can be added to them."""
        shown = {
            label: one.model_dump(mode="json", exclude_defaults=True)
            for label, one in BacktestSpec().estimators.items()
        }
        super().do_ask({"estimators": shown} | self.question)
