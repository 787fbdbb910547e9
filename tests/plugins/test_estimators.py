import numpy as np
import pytest
from numpy.testing import assert_allclose

from shockbook.errors import BadInput
from shockbook.risk.conditioning import implied
from shockbook.risk.crises import Crises
from tests import support
from tests.markets import context_of, draws, estimated, levels_of, with_covariance

PLAIN = {"base": "sample"}
DAYS = {"step": 1, "half_life": 1e12}


def test_standard_has_ewma_correlations_and_the_geometric_mean_of_two_volatilities():
    context = context_of(draws(1400))
    slow, fast = (
        estimated(context, estimator="ewma", window=1250, step=7, overlap=True, half_life=half_life)
        for half_life in (250, 62.5)
    )
    got = estimated(context, estimator="standard", window=None)
    assert_allclose(got.correlation(), slow.correlation())
    assert_allclose(got.volatilities, np.sqrt(slow.volatilities * fast.volatilities))


@pytest.mark.parametrize("count", [6, 60])
def test_ledoit_wolf_follows_the_papers_sums(count):
    changes = draws(40, count)
    z = changes / np.sqrt((changes**2).mean(axis=0))
    sample, target = z.T @ z / 40, np.eye(count)
    share = (
        sum(((np.outer(row, row) - sample) ** 2).sum() for row in z) / 40**2 / ((sample - target) ** 2).sum()
    )
    assert 0 < share < 1
    got = estimated(context_of(changes), estimator="ledoit_wolf", window=40, **DAYS)
    assert_allclose(got.correlation(), (1 - share) * sample + share * target, atol=1e-9)


def test_similarity_finds_the_correlation_on_the_scenarios_side():
    changes = np.random.default_rng(0).normal(size=(300, 2))
    changes[:, 1] = np.maximum(-changes[:, 0], 0)
    context = context_of(changes)

    def beta(shock):
        got = estimated(
            context, anchors={"A": shock}, estimator="similarity", params={"sharpness": 10}, **DAYS
        )
        return got.matrix()[0, 1] / got.matrix()[0, 0]

    weights = np.exp(-np.sign(changes[:, 0]))
    got = estimated(context, anchors={"A": -3}, estimator="similarity", params={"sharpness": 1}, **DAYS)
    assert got.correlation()[0, 1] == pytest.approx(_correlation(changes, weights))
    assert beta(-1) == pytest.approx(beta(-50))
    assert (beta(-1), beta(1)) == pytest.approx((-1, 0), abs=0.15)
    with pytest.raises(BadInput, match="like"):
        estimated(context, estimator="similarity")


def _correlation(changes, weights):
    matrix = changes.T * weights @ changes
    return matrix[0, 1] / np.sqrt(matrix[0, 0] * matrix[1, 1])


def test_two_regimes_recover_a_locked_state_that_the_sample_hides():
    random, days = np.random.default_rng(0), 20_000
    locked = (random.random((days, 1)) < 0.02) * random.normal(0, np.sqrt(10), (days, 1))
    context = context_of(random.normal(size=(days, 2)) + locked)
    stressed, calm = (
        estimated(context, "AB", estimator="two_regime", window=days, step=1, params={"regime": regime})
        for regime in ("stressed", "calm")
    )
    assert stressed.correlation()[0, 1] == pytest.approx(10 / 11, abs=0.03)
    assert stressed.details["regime_share"] == pytest.approx(0.02, abs=0.005)
    assert calm.correlation()[0, 1] == pytest.approx(0, abs=0.03)


@pytest.mark.parametrize(("probability", "expected"), [(0.01, 0.091), (1, 0.909)])
def test_phase_locking_gives_rubans_correlations(probability, expected):
    params = {**PLAIN, "loadings": {"*": np.sqrt(10 / 11)}, "probability": probability}
    got = estimated(
        context_of(with_covariance(np.diag([4.0, 9.0]))), estimator="latent_driver", params=params
    )
    assert got.correlation()[0, 1] == pytest.approx(expected, abs=5e-4)
    assert_allclose(got.volatilities, [2, 3])


def test_stressed_volatilities_keep_correlations_and_never_fall_to_a_crisis():
    changes = draws(count=3)
    changes[100:120] *= [5, 0.1, 1]
    dates = levels_of(changes).index
    context = context_of(
        changes, settings=[Crises(windows={"then": {"start": dates[100], "end": dates[120]}})]
    )
    params = {**PLAIN, "crisis": "then", "multiples": {"B": 2}}
    got, plain = estimated(context, estimator="stressed_volatility", params=params), estimated(context)
    assert_allclose(got.correlation(), plain.correlation())
    assert_allclose(
        got.volatilities[:2], [np.sqrt(np.mean(changes[100:120, 0] ** 2)), 2 * plain.volatilities[1]]
    )
    with pytest.raises(BadInput, match="after the covariance's date"):
        estimated(context, estimator="stressed_volatility", params=params, as_of=dates[110])


def test_a_given_matrix_holds_exactly_and_other_factors_follow_it():
    changes = draws(count=3)
    changes[:, 2] = 2 * changes[:, 1]
    params = {**PLAIN, "factors": ["B", "A"], "correlations": [[1], [-0.9, 1]], "volatilities": {"A": "21pt"}}
    context = context_of(changes, "3M")
    got = estimated(context, estimator="matrix", params=params)
    assert_allclose(got.correlation()[0], [1, -0.9, -0.9])
    assert_allclose(got.volatilities, [10.5, *estimated(context).volatilities[1:]])


def test_a_matrix_with_volatilities_needs_no_history_and_is_repaired_aloud():
    context = context_of(levels_of(draws()) * np.nan, "1Y")
    params = {
        "factors": list("ABC"),
        "correlations": [[1], [1, 1], [0, 1, 1]],
        "volatilities": dict.fromkeys("ABC", "1pt"),
    }
    got = estimated(context, estimator="matrix", params=params)
    assert_allclose(implied(got, {"A": 1}).shocks, [0.7607, 0.1573], atol=1e-4)
    assert list(got.left_out) == ["D"]
    assert "0.53 away" in context.notes[0]
    assert context.calibrations["correlation_repair"]["distance"] == pytest.approx(0.5278, abs=1e-4)
    with pytest.raises(BadInput, match="given for A, B, C cannot all hold"):
        implied(got, dict.fromkeys("ABC", 1))


def test_the_stress_matrix_is_for_yields_and_follows_how_a_factor_is_quoted():
    context = context_of(
        draws(count=5),
        role=["equity", "safe_rate", "safe_rate", "-major_fx", "equity_vol"],
        tenor=["", "2Y", "10Y", "", ""],
    )
    got = estimated(context, estimator="stress_matrix", params=PLAIN)
    assert_allclose(got.correlation("ACDE")[:2], [[1, 0.4, -0.5, -0.8], [0.4, 1, -0.2, -0.35]])
    assert "hy_spread, oil" in context.notes[0]


def test_best_fit_finds_the_stretch_in_which_the_anchors_moved_together():
    changes = with_covariance([[1, -0.7], [-0.7, 1]], 600)
    changes[300:360] = with_covariance([[1, 0.9], [0.9, 1]], 60)
    context, anchors = context_of(changes), {"A": 1, "B": 1}
    got = estimated(context, "AB", anchors, estimator="best_fit", window=60, params=PLAIN)
    assert abs(levels_of(changes).index.get_loc(got.details["fitted_date"]) - 360) <= 3
    assert got.correlation()[0, 1] > 0.85


SPECS = [
    "standard",
    "ewma",
    "ledoit_wolf",
    "similarity",
    "two_regime",
    "best_fit",
    "stress_matrix",
    {"estimator": "matrix", "params": {"factors": ["EQ", "HY"], "correlations": [[1], [-0.9, 1]]}},
    {"estimator": "stressed_volatility", "params": {"crisis": "china-2015", "base": "ledoit_wolf"}},
    {"estimator": "latent_driver", "params": {"loadings": [{"select": {"role": "equity"}, "loading": 0.5}]}},
    {"correlations": [{"between": ["EQ", {"asset_class": "rates"}], "correlation": -0.3}]},
]


def test_every_estimator_can_be_saved_checked_and_replayed(ws):
    for index, spec in enumerate(SPECS):
        params = {"anchors": {"EQ": "-2sd", "R10": "+20bp"}, "covariance": spec}
        version = ws.scenarios.save(support.scenario(f"s{index}", generator="conditional", params=params))
        assert not version.unshocked
        assert ws.analysis.plausibility(version).score.anchors[0].z == pytest.approx(-2, rel=0.01)
    report = ws.audit.replay()
    assert report.ok
    assert report.recomputed >= len(SPECS)
