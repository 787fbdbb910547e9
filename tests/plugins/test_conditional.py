import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from shockbook.errors import BadInput
from tests import support
from tests.markets import DAILY, context_of, draws, estimated, generate, levels_of, with_covariance

SHOCKS = st.lists(st.floats(-50, 50), min_size=1, max_size=3)


def conditional(context, *shocks, **params):
    anchors = {id: f"{shock}pt" for id, shock in zip("ABCDEFG", shocks, strict=False)}
    return generate(context, "conditional", anchors=anchors, **params)


@given(SHOCKS, st.integers(0, 99))
def test_anchors_come_back_unchanged_and_the_rest_are_their_regression(shocks, seed):
    changes, count = draws(count=5, seed=seed), len(shocks)
    got = conditional(context_of(changes), *shocks).shocks.values[0]
    assert got[:count].tolist() == shocks
    assert_allclose(
        got[count:], shocks @ np.linalg.lstsq(changes[:, :count], changes[:, count:])[0], atol=1e-9
    )


@settings(max_examples=20)
@given(SHOCKS, st.sampled_from(["standard", "ewma", "similarity"]), st.integers(0, 299))
def test_an_unrelated_factor_changes_nothing(shocks, estimator, start):
    levels = levels_of(draws()).drop(pd.Timestamp("2010-07-05"))
    unrelated = pd.Series(np.arange(600.0), pd.date_range("2010-01-01", periods=600), name="Z")[start:]
    before, after = (
        conditional(context_of(frame), *shocks, covariance=estimator).shocks.values[0, :4]
        for frame in (levels, levels.join(unrelated, how="outer"))
    )
    assert_allclose(after, before, atol=1e-10)


def test_more_factors_than_days_is_no_obstacle_but_more_anchors_is():
    changes, short = draws(20, 200), {"estimator": "sample", "window": 20}
    got = conditional(context_of(changes), 1, 2, covariance=short).shocks.values[0]
    assert_allclose(got, [1, 2] @ np.linalg.lstsq(changes[:, :2], changes)[0], atol=1e-9)
    with pytest.raises(BadInput, match=r"6 anchors \(A, B, C, D, E, F\) are more than 4 changes"):
        conditional(context_of(changes), *range(6), covariance={**short, "window": 4})


def test_collinear_anchors_are_named_and_shrinkage_or_blocks_can_part_them():
    changes = draws(count=5)
    changes[:, 3] = changes[:, 0] - 2 * changes[:, 2]
    context = context_of(changes)
    with pytest.raises(BadInput, match=r"^A, C, D are collinear"):
        conditional(context, 1, 1, 1, 1)
    assert np.isfinite(conditional(context, 1, 1, 1, 1, covariance="ledoit_wolf").shocks["E"])
    got = conditional(context, 1, 1, 1, 1, blocks=[{"factors": "E", "anchors": ["D"]}])
    assert got.shocks["E"] == pytest.approx(changes[:, 3] @ changes[:, 4] / (changes[:, 3] @ changes[:, 3]))


def test_an_anchor_that_never_moves_is_named():
    with pytest.raises(BadInput, match="B never moves"):
        conditional(context_of(draws() * [1, 0, 1, 1]), 1, 1)


@pytest.mark.parametrize(("r2", "warned"), [(0.9002, False), (0.901, True)])
def test_the_warning_is_on_adjusted_r2(r2, warned):
    context = context_of(with_covariance([[1, r2**0.5], [r2**0.5, 1]]))
    assert ("collinear" in conditional(context, 1, 1).details) == warned
    assert any("adjusted R2" in note for note in context.notes) == warned


def test_a_block_follows_only_its_anchors_and_a_factor_is_in_one_block_only():
    context, block = context_of(draws()), {"factors": "C", "anchors": ["A"]}
    got = conditional(context, 3, -2, blocks=[block]).shocks
    assert got["C"] == pytest.approx(conditional(context, 3).shocks["C"])
    assert got["D"] == pytest.approx(conditional(context, 3, -2).shocks["D"])
    with pytest.raises(BadInput, match="C is in two blocks"):
        conditional(context, 3, -2, blocks=[block, {"factors": {}, "anchors": ["B"]}])


def test_an_overridden_correlation_changes_that_pair_alone():
    context = context_of(draws())
    plain = estimated(context, "AB")
    got = estimated(context, "AB", correlations=[{"between": ["C", "A"], "correlation": -0.5}])
    expected = plain.correlation()
    expected[2, 0] = -0.5
    assert_allclose(got.correlation()[:, :2], expected[:, :2], atol=1e-12)
    assert_allclose(got.volatilities, plain.volatilities)
    assert not context.notes


def test_overrides_that_cannot_hold_move_to_the_nearest_that_can():
    context = context_of(with_covariance(np.eye(3)))
    got = estimated(context, "AB", correlations=[{"between": [["A", "B"], "C"], "correlation": 0.9}])
    assert_allclose(got.correlation()[2, :2], np.sqrt([0.5, 0.5]))
    assert "of C with A, B cannot all hold" in context.notes[0]


@pytest.mark.parametrize("freedom", [None, 4])
def test_intervals_hold_their_share_of_simulated_moves(freedom):
    matrix, random = np.array([[1, 0.6], [0.6, 1]]), np.random.default_rng(0)
    moves = random.normal(size=(1_000_000, 2)) @ np.linalg.cholesky(matrix).T
    if freedom:
        moves *= np.sqrt((freedom - 2) / random.chisquare(freedom, (len(moves), 1)))
    near = moves[np.abs(moves[:, 0] + 2.5) < 0.1, 1]
    (row,) = conditional(context_of(with_covariance(matrix)), -2.5, degrees_of_freedom=freedom).details[
        "intervals"
    ]
    assert ((row["low"] < near) & (near < row["high"])).mean() == pytest.approx(0.9, abs=0.015)


def test_a_factor_in_logs_cannot_be_implied_below_zero():
    changes = draws(count=1) * [1, 3]
    context = context_of(np.exp(levels_of(changes) / 100), unit="%", returns="log")
    assert generate(context, "conditional", anchors={"A": "-50%"}).shocks["B"] == pytest.approx(-87.5)


def test_reviewers_see_the_collinearity_warning(ws):
    spec = {**DAILY, "correlations": [{"between": ["R2", "R10"], "correlation": 0.99}]}
    params = {"anchors": {"R2": "+10bp", "R10": "+10bp"}, "covariance": spec}
    check = ws.scenarios.check(ws.scenarios.preview(support.scenario(generator="conditional", params=params)))
    assert [one.level for one in check.findings if one.rule == "collinearity"] == ["warning"] * 2
    assert check.plausibility["anchors"][0]["r2"] == pytest.approx(0.99**2)
