import numpy as np
import pytest
from scipy import stats

from shockbook import BadInput
from tests.set_support import all_draws, drawn, market_of, one_block, planned

UNIT = {"kind": "brownian", "volatility": 1}
CORRELATION = np.array([[1, 0.7, -0.3], [0.7, 1, 0], [-0.3, 0, 1]])


def walks(moves, **columns):
    return market_of(dict(zip("ABC", np.cumsum(moves, axis=0).T, strict=False)), **columns)


def normals(days=757):
    return np.random.default_rng(4).multivariate_normal(np.zeros(3), CORRELATION, days) * [1, 2, 3]


def days_drawn(method, draws=None, **params):
    """A moves by the day's number and B by minus it, so that a path shows which days it took."""
    market = walks(np.arange(44.0)[:, None] * [1, -1])
    codependence = {"kind": "historical", "method": method, **params}
    times = [f"{day}d" for day in range(1, 11)]
    shocks = drawn(market, one_block("absolute_change", codependence, draws=draws, times=times))
    np.testing.assert_allclose(shocks[..., 0], -shocks[..., 1])
    return np.diff(shocks[..., 0], prepend=0).round().astype(int)


def test_disjoint_windows_share_no_day_and_end_on_the_last():
    assert days_drawn("disjoint").ravel().tolist() == list(range(4, 44))


def test_rolling_windows_start_on_every_day_and_fewer_are_the_latest():
    assert days_drawn("rolling")[:, 0].tolist() == list(range(1, 35))
    assert days_drawn("rolling", draws=3)[:, -1].tolist() == [41, 42, 43]
    with pytest.raises(BadInput, match="only 34 windows"):
        days_drawn("rolling", draws=35)


def test_the_bootstrap_takes_every_day_alike_and_independently():
    days = days_drawn("bootstrap", 4000)
    assert stats.chisquare(np.bincount(days.ravel())[1:]).pvalue > 0.001
    assert abs(np.corrcoef(days[:, 0], days[:, 1])[0, 1]) < 0.06


def test_the_block_bootstrap_keeps_runs_of_days_and_favours_none():
    days = days_drawn("block_bootstrap", 4000, block=4)
    assert (np.diff(days)[:, [0, 1, 2, 4, 5, 6, 8]] % 43 == 1).all()
    assert np.bincount(days.ravel())[1:] == pytest.approx(np.full(43, 40_000 / 43), rel=0.15)


@pytest.mark.parametrize("model", ["brownian", "absolute_change"])
@pytest.mark.parametrize("half_life", [None, 30])
def test_draws_have_the_estimators_covariance(model, half_life):
    moves = normals() * np.linspace(1, 3, 757)[:, None]
    weights = 0.5 ** (np.arange(756)[::-1] / (half_life or np.inf))
    expected = 10 * (moves[1:].T * weights / weights.sum()) @ moves[1:]
    codependence = {
        "kind": "covariance",
        "estimator": "ewma" if half_life else "sample",
        "half_life": half_life,
    }
    definition = one_block(model, codependence, draws=4096, times=["10d"], sampler="sobol")
    found = np.cov(drawn(walks(moves), definition)[:, 0].T)
    np.testing.assert_allclose(found, expected, atol=0.004 * expected.max())


def test_a_given_volatility_outranks_the_covariance():
    model, codependence = (
        {"kind": "brownian", "volatility": {"A": 5}},
        {"kind": "covariance", "estimator": "ewma"},
    )
    shocks = drawn(walks(normals()), one_block(model, codependence, draws=4096, sampler="sobol"))
    assert shocks[:, 0, 0].std() == pytest.approx(5, rel=0.005)


def test_more_factors_than_days_keep_their_covariance():
    moves = np.random.default_rng(0).normal(size=(31, 40))
    market = market_of({f"F{at}": column for at, column in enumerate(moves.cumsum(axis=0).T)})
    plan, _ = planned(market, one_block("brownian", "covariance"))
    root = plan.joint.mix(np.eye(40), 0)[:, 0]
    scores = moves[1:] / np.linalg.norm(moves[1:], axis=0)
    np.testing.assert_allclose(root.T @ root, scores.T @ scores, atol=1e-9)


@pytest.mark.parametrize("times", [["5Y"], ["1M", "1Y", "2Y", "5Y"]])
def test_the_correlation_of_reverting_factors_does_not_depend_on_the_steps(times):
    model = {"kind": "normal_mean_reversion", "speed": {"A": 0.1, "B": 5}, "level": 0, "volatility": 1}
    copula = {"kind": "gaussian_copula", "correlation": 0.9}
    shocks = drawn(walks([[0.0, 0.0]]), one_block(model, copula, draws=8192, times=times, sampler="sobol"))
    exact = 0.9 * -np.expm1(-5.1 * 5) / 5.1
    assert np.cov(shocks[:, -1].T)[0, 1] == pytest.approx(exact, abs=0.005)


def test_copulas_recover_their_parameters():
    moves = stats.multivariate_t(shape=CORRELATION, df=4, seed=1).rvs(3000)
    _, context = planned(walks(moves), one_block("brownian", {"kind": "student_t_copula", "window": "12Y"}))
    found = context.calibrations["codependence"]
    assert 3.5 <= found["degrees_of_freedom"] <= 5
    np.testing.assert_allclose(found["correlation"], CORRELATION, atol=0.05)
    _, context = planned(
        walks(normals(3000) ** 3), one_block("brownian", {"kind": "gaussian_copula", "window": "12Y"})
    )
    np.testing.assert_allclose(context.calibrations["codependence"]["correlation"], CORRELATION, atol=0.05)


def test_a_student_copula_keeps_normal_marginals_and_joins_their_tails():
    copula = {"kind": "student_t_copula", "correlation": 0.3, "degrees_of_freedom": 3}
    shocks = drawn(walks([[0.0, 0.0]]), one_block(UNIT, copula, draws=2**16))[:, 0]
    assert stats.kstest(shocks[:, 1], "norm").pvalue > 0.001
    joint = stats.multivariate_t(shape=[[1, 0.3], [0.3, 1]], df=3, seed=0)
    exact = joint.cdf([stats.t.ppf(0.02, 3)] * 2, maxpts=100_000)
    assert (shocks < stats.norm.ppf(0.02)).all(axis=1).mean() == pytest.approx(exact, rel=0.2)


def test_correlations_that_cannot_hold_are_repaired_and_noted():
    copula = {"kind": "gaussian_copula", "pairs": {"A": {"B": 0.9, "C": 0.9}, "B": {"C": -0.9}}}
    plan, context = planned(walks([[0.0, 0.0, 0.0]]), one_block(UNIT, copula, draws=4096, sampler="sobol"))
    assert any("nearest valid matrix" in note for note in context.notes)
    assert np.corrcoef(all_draws(plan)[:, 0].T)[0, 1] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("codependence", ["historical", "covariance", "gaussian_copula", "student_t_copula"])
def test_a_factor_with_a_long_gap_is_left_out_and_changes_no_other(codependence):
    levels = dict(zip("ABC", normals().cumsum(axis=0).T, strict=True))
    levels["C"][-60:-50] = np.nan
    definition = one_block("absolute_change", codependence, draws=16, times=["5d"])
    plan, context = planned(market_of(levels), definition)
    assert any(note.startswith("No shocks for C") for note in context.notes)
    del levels["C"]
    np.testing.assert_allclose(all_draws(plan), drawn(market_of(levels), definition))


def sampled(sampler, draws=256, seed=0):
    copula = {"kind": "gaussian_copula", "correlation": 0}
    plan, _ = planned(walks([[0.0]]), one_block(UNIT, copula, draws=draws, sampler=sampler, seed=seed))
    return all_draws(plan).ravel()


def test_antithetic_draws_come_in_mirrored_pairs():
    shocks = sampled("antithetic", 257)
    np.testing.assert_allclose(shocks[0:256:2], -shocks[1::2])


@pytest.mark.parametrize("sampler", ["stratified", "sobol"])
def test_each_stratum_gets_one_draw(sampler):
    assert sorted((stats.norm.cdf(sampled(sampler)) * 256).astype(int)) == list(range(256))


def test_sobol_has_a_smaller_var_error_than_pseudo_random():
    from dataclasses import replace

    market, copula = walks(np.zeros((1, 3))), {"kind": "gaussian_copula", "correlation": 0.4}
    errors = {}
    for sampler in ("pseudo_random", "sobol"):
        plan, _ = planned(market, one_block(UNIT, copula, draws=2048, sampler=sampler))
        found = [np.quantile(replace(plan, seed=seed).draw(0).sum(axis=2), 0.99) for seed in range(60)]
        errors[sampler] = np.sqrt(np.mean((found - stats.norm.ppf(0.99) * np.sqrt(3 + 6 * 0.4)) ** 2))
    assert errors["sobol"] < 0.5 * errors["pseudo_random"]
