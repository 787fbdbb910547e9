"""Covariance estimators, scored on past crises."""

from textual.app import ComposeResult

from shockbook import Workspace, display
from shockbook.analysis.backtest import Backtest, Episode, EstimatorScore
from shockbook.analysis.episodes import BacktestSpec
from shockbook.model import Progress
from shockbook_tui.screens.tabbed import QuestionTab, note_rows
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.text import Toned, meter


def _error(errors: dict[str, float], label: str) -> Toned:
    best = errors[label] == min(errors.values())
    return Toned(f"{'*' * best}{errors[label]:.2f}", "gain" if best else "plain")


class BacktestTab(QuestionTab[BacktestSpec, Backtest]):
    DEFAULT_CSS = "BacktestTab #standings { height: auto; max-height: 45%; }"
    model = BacktestSpec
    form = ("Backtest", "Each estimator sees only the data from before each episode.")

    def figures(self) -> ComposeResult:
        self._standings = Grid[EstimatorScore](
            title="Error over the baseline's: lower is better", id="standings", classes="box"
        )
        self._episodes = Grid[Episode](title="Error in each episode, in sd (* the least)", classes="box")
        self._factors = Grid[str](title="Error on each factor, in sd (* the least)", classes="box")
        yield self._standings
        yield Deck({"Episodes": [self._episodes], "Factors": [self._factors]})

    def answer(self, workspace: Workspace, question: BacktestSpec, progress: Progress) -> Backtest:
        return workspace.analysis.backtest(question, progress)

    def draw(self, answer: Backtest) -> None:
        trial, moves = answer.trial, "rises" if answer.trial.direction == "up" else "falls"
        title = f"The {len(answer.episodes)} largest {trial.horizon} {moves} of {trial.led_by}"
        title += f" since {trial.since}"
        given = f"Given {', '.join(trial.anchors)}; scored on {len(answer.by_factor):,} other factors"
        self.summary.write([Toned(title, "strong"), Toned(given, "muted"), *note_rows(answer.notes)])
        worst = answer.standings[-1].score
        standings: list[Column[EstimatorScore]] = [
            Column("Estimator", lambda row: row.label, flex=17),
            Column("Score ± error", lambda row: f"{row.score:.3f} ± {row.standard_error:.3f}", right=True),
            Column("", draw=lambda row, width: meter(row.score, worst, width), flex=8),
            Column("Won", lambda row: row.wins, right=True),
            Column("In 90%", lambda row: "" if row.coverage is None else f"{row.coverage:.0%}", right=True),
            Column("Error (sd)", lambda row: f"{row.error:.3f}", right=True, optional=True),
        ]
        self._standings.show(answer.standings, standings)
        labels = [one.label for one in answer.standings]

        def by_episode(label: str) -> Column[Episode]:
            return Column(label, lambda row: _error(row.errors, label), right=True, flex=8)

        def by_factor(label: str) -> Column[str]:
            return Column(label, lambda id: _error(answer.by_factor[id], label), right=True, flex=8)

        episodes: list[Column[Episode]] = [
            Column("From", lambda row: row.start),
            Column("Move", lambda row: display.shock(row.move, answer.unit), right=True),
        ]
        self._episodes.show(answer.episodes, [*episodes, *map(by_episode, labels)])
        self._factors.show(list(answer.by_factor), [Column("Factor", str, flex=10), *map(by_factor, labels)])

    def do_ask(self, start: object = None) -> None:
        """The form starts from the defaults in force, so that an estimator can be added to them."""
        shown = {
            label: one.model_dump(mode="json", exclude_defaults=True)
            for label, one in BacktestSpec().estimators.items()
        }
        super().do_ask({"estimators": shown} | self.question)
