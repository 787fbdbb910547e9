"""Calibration recovers known parameters, and simulated moments match closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats

from shockbook import BadInput
from tests.set_support import all_draws, drawn, market_of, one_block, planned

DRAWS = 2**15
CENTURY = 25_200


def noise(days=CENTURY, seed=3):
    return np.random.default_rng(seed).normal(size=days)


def reverting(speed, level, volatility, days=CENTURY):
    from scipy.signal import lfilter

    kept = np.exp(-speed / 252)
    return level + lfilter([volatility * np.sqrt((1 - kept**2) / (2 * speed))], [1, -kept], noise(days))


def fitted(series, kind, **params):
    _, context = planned(market_of({"X": series}), one_block({"kind": kind, "window": "100Y", **params}))
    return context.calibrations["block all"]["model"]["X"]


def ends(model, times=("2Y",), start=50.0):
    return start + drawn(market_of({"X": [start]}), one_block(model, draws=DRAWS, times=times))[:, -1, 0]


def assert_moments(values, mean, variance):
    assert values.mean() == pytest.approx(mean, abs=4 * values.std() / np.sqrt(len(values)))
    squares = (values - mean) ** 2
    assert squares.mean() == pytest.approx(variance, abs=4 * squares.std() / np.sqrt(len(values)))


@pytest.mark.parametrize("method", ["least_squares", "maximum_likelihood"])
@pytest.mark.parametrize("family", ["normal", "lognormal"])
def test_calibration_recovers_reversion_and_growth(family, method):
    level_of = np.exp if family == "lognormal" else np.asarray
    found = fitted(level_of(reverting(4, 1.5, 0.3)), f"{family}_mean_reversion", calibration=method)
    assert found["speed"] == pytest.approx(4, abs=3 * np.sqrt(2 * 4 / 100))
    assert found["level"] == pytest.approx(level_of(1.5), rel=0.025)
    assert found["volatility"] == pytest.approx(0.3, rel=0.015)
    walk = np.cumsum(0.08 / 252 + 0.1 / np.sqrt(252) * noise())
    found = fitted(level_of(walk), f"{family}_growth", calibration=method)
    assert found == {"growth": pytest.approx(0.08, abs=0.033), "volatility": pytest.approx(0.1, rel=0.015)}


def test_least_squares_agrees_with_a_regression():
    series = reverting(3, 2, 0.5, days=500)
    line, found = stats.linregress(series[:-1], series[1:]), fitted(series, "normal_mean_reversion")
    assert found["speed"] == pytest.approx(-252 * np.log(line.slope))
    assert found["level"] == pytest.approx(line.intercept / (1 - line.slope))
    slope = stats.linregress(np.arange(500) / 252, series).slope
    assert fitted(series, "normal_growth")["growth"] == pytest.approx(slope)


def test_maximum_likelihood_finds_the_top_of_the_likelihood_with_a_level_given():
    series = reverting(3, 2, 0.5, days=500)

    def cost(guess):
        kept = np.exp(-guess[0] / 252)
        sd = guess[1] * np.sqrt((1 - kept**2) / (2 * guess[0]))
        return -stats.norm.logpdf(series[1:], 2.1 + kept * (series[:-1] - 2.1), sd).sum()

    best = optimize.minimize(cost, [3, 0.5], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-11}).x
    found = fitted(series, "normal_mean_reversion", level=2.1, calibration="maximum_likelihood")
    assert [found["speed"], found["volatility"], found["level"]] == pytest.approx([*best, 2.1], rel=1e-4)


def test_a_series_that_does_not_revert_wanders_and_says_so():
    market = market_of({"X": 1.01 ** np.arange(300) + 0.01 * noise(300)})
    _, context = planned(market, one_block("normal_mean_reversion"))
    assert context.calibrations["block all"]["model"]["X"]["speed"] == 0
    assert any("No mean reversion" in note for note in context.notes)


def test_calibration_recovers_jumps():
    random, days = np.random.default_rng(5), 10_000
    counts = random.poisson(12 / 252, days)
    returns = 0.15 / np.sqrt(252) * noise(days) + random.normal(-0.04 * counts, 0.03 * np.sqrt(counts))
    found = fitted(np.exp(returns.cumsum()), "jump_diffusion")
    expected = {"volatility": 0.15, "intensity": 12, "jump_mean": -0.04, "jump_volatility": 0.03}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=0.12)
    assert found["drift"] == pytest.approx(0.15**2 / 2 + 12 * np.expm1(-0.04 + 0.03**2 / 2), abs=0.12)


@pytest.mark.parametrize("times", [("2Y",), ("1d", "1M", "1Y", "2Y")])
def test_moments_match_closed_forms_whatever_the_steps(times):
    assert_moments(ends({"kind": "brownian", "drift": 1, "volatility": 3}, times), 52, 18)
    assert_moments(ends({"kind": "normal_growth", "growth": -2, "volatility": 3}, times), 46, 18)
    mean = 50 * np.exp(0.1)
    gbm = ends({"kind": "geometric_brownian", "drift": 0.05, "volatility": 0.3}, times)
    assert_moments(gbm, mean, mean**2 * np.expm1(0.18))
    growing = ends({"kind": "lognormal_growth", "growth": 0.05, "volatility": 0.3}, times)
    assert_moments(np.log(growing / 50), 0.1, 0.18)
    terms, kept = {"speed": 0.8, "level": 30, "volatility": 0.4}, np.exp(-1.6)
    variance = 0.16 * (1 - kept**2) / 1.6
    assert_moments(ends({"kind": "normal_mean_reversion", **terms}, times), 30 + 20 * kept, variance)
    logs = np.log(ends({"kind": "lognormal_mean_reversion", **terms}, times))
    assert_moments(logs, np.log(30) + np.log(50 / 30) * kept, variance)


@pytest.mark.parametrize("times", [("1M",), ("1d", "5d", "1M")])
def test_jumps_have_the_distribution_of_a_direct_simulation(times):
    terms = {"drift": 0.05, "volatility": 0.1, "intensity": 4, "jump_mean": -0.1, "jump_volatility": 0.05}
    levels = ends({"kind": "jump_diffusion", **terms}, times)
    assert levels.mean() == pytest.approx(50 * np.exp(0.05 / 12), abs=4 * levels.std() / np.sqrt(DRAWS))
    random = np.random.default_rng(0)
    counts, trend = random.poisson(4 / 12, DRAWS), (0.05 - 0.005 - 4 * np.expm1(-0.1 + 0.00125)) / 12
    direct = random.normal(trend - 0.1 * counts, np.sqrt(0.01 / 12 + 0.0025 * counts))
    assert stats.ks_2samp(np.log(levels / 50), direct).pvalue > 0.001


def test_an_empirical_marginal_has_the_quantiles_of_past_changes_over_its_step():
    levels = 100 * np.exp(0.01 * np.random.default_rng(2).standard_t(3, 757).cumsum())
    definition = one_block("empirical", draws=4096, times=["10d"], sampler="stratified")
    shocks, past = drawn(market_of({"X": levels}, "%"), definition), 100 * (levels[10:] / levels[:-10] - 1)
    at = [0.01, 0.1, 0.5, 0.9, 0.99]
    assert np.quantile(shocks, at) == pytest.approx(np.quantile(past, at, method="hazen"), abs=0.2)
    assert (shocks.min(), shocks.max()) == pytest.approx((past.min(), past.max()))


@pytest.mark.parametrize(
    ("model", "rule"),
    [
        ("basis_point_shift", lambda today, start, end: today + end - start),
        ("absolute_change", lambda today, start, end: today + end - start),
        ("logarithmic_change", lambda today, start, end: today * end / start),
        ("percentage_change", lambda today, start, end: today * end / start),
        ("historical_value", lambda today, start, end: end),
    ],
)
def test_the_return_types_of_table_7(model, rule):
    levels = 5 + 0.05 * noise(101).cumsum()
    definition = one_block(model, {"kind": "historical", "method": "rolling"}, draws=None, times=["10d"])
    shocks = drawn(market_of({"X": levels}, "bp"), definition)[:, 0, 0]
    assert shocks == pytest.approx(100 * (rule(levels[-1], levels[:-10], levels[10:]) - levels[-1]))


def test_a_model_under_history_takes_its_own_drift_and_not_the_periods():
    levels = np.cumsum(0.5 + noise(253))
    definition = one_block({"kind": "brownian", "volatility": 2}, "historical", draws=4096, times=["3M"])
    assert_moments(drawn(market_of({"X": levels}), definition)[:, 0, 0], 0, 1)


def test_a_level_below_zero_is_left_out_of_a_relative_estimate_and_noted():
    levels = 50 * np.exp(0.01 * noise(300).cumsum())
    spoilt = np.where(np.arange(300) == 100, -37.0, levels)
    _, context = planned(market_of({"X": spoilt}, "%"), one_block("geometric_brownian"))
    kept = np.delete(np.diff(np.log(levels)), [99, 100])
    volatility = context.calibrations["block all"]["model"]["X"]["volatility"]
    assert volatility == pytest.approx(np.sqrt(252 * np.mean(kept**2)))
    assert any("zero or less" in note for note in context.notes)


def test_parameters_that_overflow_or_name_no_factor_are_refused():
    market = market_of({"SPX": [100.0]}, "%")
    with pytest.raises(BadInput, match="SPX are not finite"):
        all_draws(planned(market, one_block({"kind": "lognormal_growth", "growth": 900, "volatility": 1}))[0])
    with pytest.raises(BadInput, match="Did you mean SPX"):
        planned(market, one_block({"kind": "brownian", "volatility": {"SPY": 1}}))
    with pytest.raises(BadInput, match="do not move in bp"):
        planned(market, one_block("basis_point_shift"))
