from itertools import pairwise

import numpy as np
import pytest

from shockbook.analysis.backtest import backtest
from shockbook.analysis.episodes import BacktestSpec
from shockbook.errors import BadInput
from shockbook.extension.estimator import Estimator
from tests import support
from tests.markets import context_of, draws, levels_of

CRISIS_TRIAL = {"since": "2006-01-01", "exclude": ["UST_30Y", "LQD", "HYG"]}


def test_an_episodes_error_is_that_of_a_regression_on_the_year_before():
    levels = levels_of(draws(900, 2))
    result = backtest(BacktestSpec(anchors=["A"], direction="down", episodes=5), context_of(levels))
    moves = levels.diff(21).loc[str(levels.index[300 + 21].date()) :]
    end = moves.A.idxmin()
    before = levels[:end].iloc[:-21]
    daily = before.diff().tail(252)
    error = (
        abs(daily.A @ daily.B / (daily.A @ daily.A) * moves.A[end] - moves.B[end]) / before.B.diff(21).std()
    )
    assert (result.episodes[0].end, result.episodes[0].errors["baseline"]) == (
        end.date(),
        pytest.approx(error),
    )
    assert all(a.end <= b.start for a, b in pairwise(sorted(result.episodes, key=lambda one: one.start)))
    totals = {key: np.sum([one.errors[key] for one in result.episodes]) for key in ("standard", "baseline")}
    assert result.score("standard") == pytest.approx(totals["standard"] / totals["baseline"])


def test_an_estimator_is_shown_nothing_after_the_episode_starts():
    seen = []

    def peek(_, estimation):
        seen.append(estimation.context.market.history.last_date)
        return estimation.sample.covariance()

    context = context_of(draws(900), registry=support.registry(Estimator(name="peek", version="1", run=peek)))
    result = backtest(BacktestSpec(estimators=["peek"], episodes=3), context)
    assert seen == [episode.start for episode in result.episodes]


def test_episodes_wait_for_the_youngest_anchor():
    levels = levels_of(draws(1500))
    levels.iloc[:900, 1] = np.nan
    result = backtest(BacktestSpec(anchors=["A", "B"], episodes=3), context_of(levels))
    assert result.trial.since == levels.index[1100].date()


def test_a_history_too_short_to_test_on_says_so():
    with pytest.raises(BadInput, match="over two years of history"):
        backtest(BacktestSpec(), context_of(draws()))


def test_the_command_takes_names_and_keys(ws, cli):
    options = ["--estimator", "{estimator: sample, window: 252}", "--episodes", "3"]
    got = cli("backtest", *options, "--json").json
    assert got["trial"]["anchors"] == ["EQ", "R10"]
    assert {row["label"]: row["score"] for row in got["standings"]}[options[1]] == 1
    assert "3 largest 1M rises of HY" in cli("backtest", *options, "--led-by", "HY").out
    assert "Did you mean ewma" in cli("backtest", "--estimator", "ewmb", status=2).err


@pytest.mark.realdata
def test_the_reference_scores_are_reproduced_and_the_default_beats_them(real):
    weekly = {"step": 5, "overlap": True}
    estimators = {
        "default": {},
        "daily": {"estimator": "ewma", "window": 252, "half_life": 40},
        "weekly": {"estimator": "sample", **weekly},
        "decayed": {"estimator": "ewma", **weekly},
    }
    result = real.analysis.backtest({**CRISIS_TRIAL, "estimators": estimators})
    assert result.trial.anchors == ("SPX", "UST_10Y", "DXY")
    scores = [result.score(label) for label in ("no implied shocks", "daily", "weekly", "decayed")]
    assert scores == pytest.approx([2.18, 1.01, 0.92, 0.90], abs=0.005)
    assert result.score("default") < 0.90


@pytest.mark.realdata
@pytest.mark.parametrize(
    "trial",
    [{"led_by": "SPX", "anchors": ["FTSE", "UST_2Y", "WTI"]}, {"led_by": "HY_OAS"}, {"led_by": "UST_10Y"}],
)
def test_the_default_gains_on_other_anchors_and_on_credit_and_rates(real, trial):
    assert (
        real.analysis.backtest({**CRISIS_TRIAL, **trial, "estimators": ["standard"]}).score("standard") < 0.90
    )
