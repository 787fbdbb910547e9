from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shockbook.errors import BadInput, PluginError
from shockbook.extension.estimator import Estimator
from shockbook.risk.conditioning import implied
from shockbook.risk.repair import nearest_correlation, read_correlations
from tests import support
from tests.markets import context_of, draws, estimated, levels_of


def test_changes_do_not_overlap_end_at_as_of_keep_their_mean_and_scale_to_the_horizon():
    levels = levels_of(draws() + 0.5)
    levels.iloc[204:] *= 100
    changes = levels.iloc[3:204:5].diff().dropna().to_numpy()
    got = estimated(context_of(levels, "1M"), as_of=levels.index[203], window=40, step=5)
    assert_allclose(got.matrix(), changes.T @ changes / 40 * 21 / 5)
    assert_allclose(got.columns(["C", "A"]), got.matrix()[:, [2, 0]])


@pytest.mark.parametrize("overlap", [True, False])
def test_half_life_counts_rows(overlap):
    levels = levels_of(draws())
    squares = (levels["A"].diff(5) ** 2).iloc[:: 1 if overlap else 5].tail(50)
    expected = squares.ewm(halflife=30 if overlap else 6).mean().iloc[-1] / 5
    got = estimated(context_of(levels), estimator="ewma", window=50, step=5, half_life=30, overlap=overlap)
    assert got.volatilities[0] ** 2 == pytest.approx(expected)


def test_changes_are_relative_logged_or_additive_as_each_factor_is_defined():
    levels = np.exp(levels_of(draws(count=3)) / 100)
    context = context_of(levels, unit=["%", "%", "bp"], returns=["", "log", ""], quoted=["", "", "percent"])
    changes = 100 * np.column_stack([levels.A.pct_change(), np.log(levels.B).diff(), levels.C.diff()])[1:]
    assert_allclose(estimated(context).matrix(), changes.T @ changes / 300)


def test_a_short_gap_is_carried_and_a_long_one_leaves_only_that_factor_out():
    levels = levels_of(draws())
    levels.iloc[100:105, 1] = levels.iloc[100:106, 2] = np.nan
    got, changes = estimated(context_of(levels)), levels.ffill().diff().dropna()[["A", "B", "D"]]
    assert_allclose(got.matrix(), changes.T @ changes / 300)
    assert list(got.left_out) == ["C"]
    assert "min_coverage" in got.left_out["C"]


def test_a_young_factor_may_be_regressed_on_the_history_it_has():
    changes = draws()
    levels = levels_of(changes)
    levels.iloc[:120, 2] = np.nan
    context = context_of(levels)
    got = implied(estimated(context, "AB", min_coverage=0.5), {"A": 1, "B": -2})
    for at, rows in enumerate([changes[120:], changes]):
        betas, (residual,), *_ = np.linalg.lstsq(rows[:, :2], rows[:, 2 + at])
        assert (got.shocks[at], got.sds[at] ** 2) == pytest.approx((betas @ [1, -2], residual / len(rows)))
    assert context.notes[0].startswith("C: ")


def test_a_jump_across_a_gap_in_a_lone_leading_factor_is_no_daily_change():
    changes = draws(count=1)
    levels = levels_of(changes)
    levels.iloc[100:150] = np.nan
    context = context_of(levels)
    assert estimated(context).volatilities ** 2 == pytest.approx(
        np.mean(np.delete(changes, range(99, 150)) ** 2)
    )
    assert any("gap" in note for note in context.notes)


def test_a_level_under_zero_loses_its_two_changes_and_says_so():
    levels = np.exp(levels_of(draws(count=2)) / 100)
    levels.iloc[200, 1] = -1
    changes = 100 * levels.pct_change().drop(levels.index[[0, 200, 201]])
    context = context_of(levels, unit="%")
    beta = changes.A @ changes.B / (changes.A @ changes.A)
    assert implied(estimated(context), {"A": 1}).shocks == pytest.approx([beta])
    assert f"B ({levels.index[200].date()})" in context.notes[0]


@pytest.mark.parametrize("missing", [slice(None), slice(250, None), slice(None, 295)])
def test_a_leading_factor_with_no_history_is_an_error_that_names_it(missing):
    levels = levels_of(draws())
    levels.iloc[missing, 1] = np.nan
    with pytest.raises(BadInput, match="history of B "):
        estimated(context_of(levels), "AB")


def test_a_date_past_the_history_is_refused():
    with pytest.raises(BadInput, match="no history of A on 2030-01-01"):
        estimated(context_of(draws()), as_of="2030-01-01")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda result: None,
        lambda result: replace(result, root=result.root * np.nan),
        lambda result: replace(result, specific=result.specific[1:]),
        lambda result: result.over(5),
    ],
)
def test_an_estimator_that_returns_nonsense_is_named(spoil):
    bad = Estimator(name="bad", version="1", run=lambda _, asked: spoil(asked.sample.covariance()))
    with pytest.raises(PluginError, match="estimator bad of plugin test"):
        estimated(context_of(draws(), registry=support.registry(bad)), estimator="bad")


def test_repair_reproduces_highams_example():
    repair = nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    assert_allclose(repair.matrix[0], [1, 0.7607, 0.1573], atol=1e-4)
    assert repair.distance == pytest.approx(0.5278, abs=1e-4)


@pytest.mark.parametrize(("count", "spread", "floor"), [(3, 9, 0), (12, 0.3, 0), (25, 1, 0), (12, 1, 0.05)])
def test_repair_agrees_with_alternating_projections(count, spread, floor):
    upper = np.triu(np.clip(np.random.default_rng(count).normal(0, spread, (count, count)), -1, 1), 1)
    given = expected = upper + upper.T + np.eye(count)
    correction = 0
    for _ in range(600):
        values, vectors = np.linalg.eigh(shifted := expected - correction)
        expected = vectors * np.maximum(values, floor) @ vectors.T
        correction = expected - shifted
        np.fill_diagonal(expected, 1)
    assert_allclose(nearest_correlation(given, floor).matrix, expected, atol=1e-6)


def test_a_valid_matrix_is_not_repaired_even_if_singular():
    assert nearest_correlation(np.ones((3, 3))).distance == 0


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[1], [1.2, 1]], "A with B is 1.2"),
        ([[1, 0.2], [0.3, 1]], "A with B is 0.2. The other way"),
        ([[1], [0, 0.9]], "B with itself"),
        ([[1], [0]], "row of B"),
    ],
)
def test_a_mistyped_matrix_names_the_factors(rows, message):
    with pytest.raises(BadInput, match=message):
        read_correlations("AB", rows)


def test_the_commands_show_a_covariance_and_repair_a_file(ws, cli, write):
    shown = cli("covariance", "show", "EQ", "OIL", "--set", "estimator=sample", "--json").json
    changes = 100 * support.levels().EQ.pct_change().tail(1250)
    assert shown["volatilities"][0] == pytest.approx(np.sqrt(21 * (changes**2).mean()))
    assert "R10" in cli("covariance", "show").out
    view = write("view.csv", "id,A,B,C\nA,1,,\nB,1,1,\nC,0,1,1\n")
    assert "0.53 away" in cli("covariance", "repair", view, "-o", "valid.csv").out
    assert pd.read_csv("valid.csv", index_col=0).loc["A", "C"] == pytest.approx(0.1573, abs=1e-4)
