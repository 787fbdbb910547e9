import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from shockbook.risk.entropy_pooling import (
    Constraint,
    Contradiction,
    pool,
    relative_entropy,
    smallest_conflict,
)

X = np.random.default_rng(0).normal(size=(3, 2000))


def test_a_mean_view_tilts_the_draws_exponentially():
    tilt = np.exp(0.5 * X[0]) / np.exp(0.5 * X[0]).sum()
    np.testing.assert_allclose(pool([Constraint("a", X[0], tilt @ X[0], tilt @ X[0])]), tilt, rtol=1e-8)


def test_a_probability_view_scales_the_two_sides_of_a_prior():
    prior, tail = np.linspace(1, 2, 2000), X[0] < -1
    expected = np.where(tail, 0.4 / prior[tail].sum(), 0.6 / prior[~tail].sum()) * prior
    np.testing.assert_allclose(pool([Constraint("a", tail * 1.0, 0.4, 0.4)], prior), expected, rtol=1e-8)


def test_a_bound_that_already_holds_changes_nothing():
    weights = pool([Constraint("a", X[0], -1, 1)])
    assert relative_entropy(weights) == pytest.approx(0, abs=1e-12)


def test_a_view_may_be_repeated_or_rule_draws_out():
    tail = Constraint("none", (X[0] < 0) * 1.0, 0, 0)
    assert 2000 * np.exp(-relative_entropy(pool([tail, tail]))) == pytest.approx((X[0] >= 0).sum())


def test_bounds_and_equalities_agree_with_a_convex_solver():
    import cvxpy as cp

    a, b, c = X[:, :200]
    q = cp.Variable(200)
    wanted = [cp.sum(q) == 1, a @ q == 0.3, (a + b) @ q <= -0.2, c @ q >= 0.1, c @ q <= 0.5, b @ q <= 2]
    cp.Problem(cp.Maximize(cp.sum(cp.entr(q))), wanted).solve(solver="CLARABEL")
    views = [("a", a, 0.3, 0.3), ("ab", a + b, -np.inf, -0.2), ("c", c, 0.1, 0.5), ("b", b, -np.inf, 2)]
    np.testing.assert_allclose(pool([Constraint(*view) for view in views]), q.value, atol=2e-6)


def test_a_conflict_is_cut_down_to_the_views_that_make_it():
    views = [
        Constraint("a", X[0], low=0.2),
        Constraint("bystander", X[2], 0.1, 0.1),
        Constraint("b", X[1], low=0.2),
        Constraint("sum", X[0] + X[1], high=0.399),
    ]
    with pytest.raises(Contradiction):
        pool(views)
    assert [view.name for view in smallest_conflict(views)] == ["a", "b", "sum"]


@given(st.integers(0, 10_000))
def test_views_are_met_exactly_when_a_linear_program_says_that_they_can_be(seed):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(6, 3)) @ random.standard_t(3, (3, 80)) + 0.3 * random.normal(size=(6, 80)) * (
        seed % 2
    )
    low = random.normal(0, 1, 6) - 0.7
    high = low + random.choice([0, 0.5, 2, 50], 6)
    views = [Constraint("", *view) for view in zip(rows, low, high, strict=True)]
    if optimize.linprog(
        np.zeros(80), np.vstack([rows, -rows]), [*high, *-low], np.ones((1, 80)), [1]
    ).success:
        met = rows @ pool(views)
        assert (low - 1e-8 <= met).all() and (met <= high + 1e-8).all()
    else:
        with pytest.raises(Contradiction):
            pool(views)
