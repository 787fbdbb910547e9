import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats

from shockbook import BadInput, Workspace
from shockbook.extension.engine import Quadratic
from shockbook_plugins.generators.nagpal import fits
from shockbook_plugins.generators.nagpal.periods import automatic_threshold, stress_periods
from shockbook_plugins.generators.nagpal.shifts import conditional_shifts
from shockbook_plugins.generators.nagpal.windows import quadratic_windows
from tests import support


def nagpal(workspace, **params):
    params = {"portfolio": "main", "resamples": 0, **params}
    return workspace.scenarios.preview(support.scenario(generator="nagpal", params=params, horizon="3M"))


def brute_force(losses):
    windows = [(-loss, start, start + lag + 1) for (start, lag), loss in np.ndenumerate(losses) if loss > 0]
    taken, periods = set(), []
    for loss, start, end in sorted(windows):
        if not taken & set(range(start, end + 1)):
            taken |= set(range(start, end + 1))
            periods.append((start, end, -loss))
    return periods


@given(st.integers(2, 40), st.integers(1, 8), st.integers(0, 10**6))
def test_period_search_equals_brute_force(days, lags, seed):
    random = np.random.default_rng(seed)
    losses = random.integers(-4, 9, (days, lags)).astype(float)  # Whole numbers, so that ties are common.
    losses[random.random(losses.shape) < 0.2] = np.nan
    losses[np.arange(days)[:, None] + np.arange(1, lags + 1) >= days] = np.nan
    assert stress_periods(losses) == brute_force(losses)


@given(st.integers(2, 230), st.integers(1, 7), st.integers(0, 10**6))
def test_banded_pnl_equals_pricing_each_window(days, lags, seed):
    random = np.random.default_rng(seed)
    relative, scales = np.array([True, True, False, False]), np.array([100.0, 100.0, 100.0, 1.0])
    levels = np.array([5e4, 3.0, 0.1, 20.0]) * np.exp(random.normal(0, 0.03, (days, 4)).cumsum(axis=0))
    levels[random.random(levels.shape) < 0.01] = np.nan
    levels[random.random(levels.shape) < 0.01] *= -1
    gamma = random.normal(size=(4, 4)) * (random.random((4, 4)) < 0.3)
    delta, gamma = random.normal(size=4), gamma + gamma.T
    expected = np.full((days, lags), np.nan)
    for start, lag in itertools.product(range(days), range(1, lags + 1)):
        if start + lag < days and (levels[[start, start + lag], :2] > 0).all():
            first, last = levels[start], levels[start + lag]
            x = scales * np.where(relative, last / first - 1, last - first)
            expected[start, lag - 1] = delta @ x + x @ gamma @ x / 2
    form = Quadratic(tuple("abcd"), delta, sparse.csr_array(gamma))
    np.testing.assert_allclose(quadratic_windows(form, levels, relative, scales, lags), expected, atol=1e-7)


def test_result_equals_the_method_written_out_with_pandas(ws):
    levels = support.levels().loc["2015-01-01":"2018-12-31"]
    scale = pd.Series({"EQ": 100, "VOL": 1, "R2": 100, "R10": 100, "HY": 1, "OIL": 100})

    def change(lag):
        moves = levels.shift(-lag) - levels
        moves[["EQ", "OIL"]] /= levels[["EQ", "OIL"]]
        return moves * scale

    def loss(lag):
        x, days = change(lag), (levels.index.to_series().shift(-lag) - levels.index).dt.days
        return -(2 * x.EQ + 0.02 * x.EQ**2 - 0.1 * x.R2 - 0.2 * x.R10 - 0.05 * x.HY).where(days <= 30)

    periods = [
        one for one in brute_force(np.column_stack([loss(lag) for lag in range(1, 25)])) if one[2] > 11
    ]
    losses = np.array([one[2] for one in periods])
    frequency = len(losses) / ((levels.index[-1] - levels.index[0]).days / 365.25)
    excess, variance = losses.mean() - 11, losses.var(ddof=1)
    expected = 11 + stats.gamma.isf(1 / (10 * frequency), excess**2 / variance, scale=variance / excess)
    line = stats.linregress(losses, [change(end - start).OIL.iloc[start] for start, end, _ in periods])

    version = nagpal(ws, start="2015-01-01", end="2018-12-31", max_days=30, threshold=11)
    assert [one["loss"] for one in version.details["periods"]] == pytest.approx(losses)
    assert version.details["loss"] == pytest.approx(expected)
    assert version.shocks["OIL"] == pytest.approx(line.intercept + line.slope * expected)


def test_error_variance_is_equation_6():
    random = np.random.default_rng(1)
    losses, changes = random.gamma(2, 5, 20), random.normal(size=(20, 1))
    (xx, xy), (_, yy) = np.cov(losses, changes[:, 0])
    assert conditional_shifts(changes, losses, 30)[1] == pytest.approx([yy - xy**2 / xx])


def test_an_engine_with_no_closed_form_gives_the_same_scenario(ws):
    general = replace(ws.plugins.find("engine", "delta_gamma").component, name="general", quadratic=None)
    with Workspace(plugins=support.registry(general)) as other:
        assert nagpal(other, engine="general").shocks.row() == pytest.approx(nagpal(ws).shocks.row())


def test_gumbel_and_pareto_agree_with_scipy():
    losses = 10 + stats.genpareto.rvs(0.2, scale=5, size=200_000, random_state=3)
    fit = fits.pareto(losses, 10)
    assert list(fit.parameters.values()) == pytest.approx([0.2, 5], rel=0.03)
    shape, scale = fit.parameters.values()
    assert fit.exceeded_with(0.01) == pytest.approx(stats.genpareto.isf(0.01, shape, 10, scale))
    assert list(fits.gumbel(losses[:25], 10).parameters.values()) == pytest.approx(
        stats.gumbel_r.fit(losses[:25])
    )


def test_bootstrap_interval_brackets_the_loss_and_follows_its_seed(ws):
    first, same, other = (nagpal(ws, resamples=200, seed=seed).details for seed in (1, 1, 2))
    assert first["interval"]["low"] < first["loss"] < first["interval"]["high"]
    assert first["interval"] == same["interval"] != other["interval"]


@given(st.sets(st.integers(1, 10**6), min_size=1, max_size=60), st.sampled_from([1e-4, 1.0, 1e5]))
def test_automatic_threshold_leaves_twenty_periods_or_all(losses, size):
    losses = size * np.array(sorted(losses, reverse=True))
    assert (losses > automatic_threshold(losses)).sum() == min(20, len(losses))


def test_a_move_of_exactly_the_bound_meets_the_condition(empty, write):
    dates = pd.bdate_range("2020-01-01", periods=40)
    falls = np.cumprod(np.where(np.arange(40) % 2, 0.99 - np.arange(40) / 1000, 1.06))
    history = pd.DataFrame({"date": dates, "EQ": 100 * falls, "R10": np.where(np.arange(40) % 2, 4.1, 4.0)})
    assert (4.1 - 4.0) * 100 < 10
    empty.market.import_factors(write("factors.csv", support.FACTORS))
    empty.market.import_history(write("history.csv", history.to_csv(index=False)))
    empty.market.import_portfolio(write("book.csv", "position,factor,delta\na,EQ,1\n"), "main")
    assert len(nagpal(empty, max_days=3, threshold=0.5, where=["R10 >= +10bp"]).details["periods"]) == 20
    with pytest.raises(BadInput, match="No period"):
        nagpal(empty, max_days=3, threshold=0.5, where=["R10 > +10bp"])


def test_a_level_condition_on_a_monthly_series_holds_at_both_ends(ws, write):
    months = pd.date_range("2012-01-01", "2019-12-01", freq="MS")
    jobless = pd.DataFrame({"date": months, "UNRATE": np.where(months.year < 2016, 8.1, 5.2)})
    ws.market.import_factors(write("factors.csv", "id,asset_class,unit\nUNRATE,macro,pt\n"))
    ws.market.import_history(write("jobless.csv", jobless.to_csv(index=False)))
    version = nagpal(ws, where=["level(UNRATE) > 7"])
    assert max(period["end"] for period in version.details["periods"]) < "2016"
    assert version.details["history_years"] == pytest.approx(8, abs=0.01)
    assert "UNRATE" in version.unshocked


def test_an_unrelated_or_short_series_changes_nothing_and_is_listed(ws, write):
    before = nagpal(ws)
    ws.market.import_factors(write("factors.csv", "id,asset_class,unit\nNEW,equity,%\n"))
    ws.market.import_history(write("new.csv", "date,NEW\n2015-01-03,1.5\n2015-01-05,2.5\n"))
    after = nagpal(ws)
    assert (after.shocks.row(), list(after.unshocked)) == (before.shocks.row(), ["NEW"])


def test_a_proxy_reports_its_correlation_with_the_real_portfolio(ws, write):
    ws.market.import_portfolio(write("proxy.csv", "position,factor,delta\na,EQ,2\n"), "simple")
    levels = support.levels()
    x, moves = 100 * levels.EQ.pct_change(), levels.diff()
    real = 2 * x + 0.02 * x**2 - 10 * moves.R2 - 20 * moves.R10 - 0.05 * moves.HY
    version = nagpal(ws, proxy="simple")
    assert version.details["proxy"]["correlation"] == pytest.approx(real.corr(x))
    assert version.shocks["EQ"] == pytest.approx(-version.details["loss"] / 2)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"threshold": 500}, "Lower the threshold"),
        ({"years": 0.2}, "Raise years above"),
        ({"where": ["R10 >= 10"]}, "no unit"),
        ({"where": ["R10 >= 1%"]}, "R10 moves in bp"),
        ({"where": ["R1O >= 1bp"]}, "Unknown factor"),
        ({"start": "2018-01-01", "end": "2017-01-01"}, "before end"),
        ({"portfolio": "mian"}, "Did you mean main"),
    ],
)
def test_an_unworkable_request_says_what_to_change(ws, params, message):
    with pytest.raises(BadInput, match=message):
        nagpal(ws, **params)


def test_a_chi2_fit_with_no_solution_says_what_to_change():
    with pytest.raises(BadInput, match="Use gamma or pareto"):
        fits.chi2(np.array([100.0, 1, 1, 1, 1, 1]), 0.5)


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("params", "losses"),
    [
        ({"threshold": 12}, [43.55, 53.93, 67.73]),
        ({"threshold": 6, "where": ["UST_10Y >= +10bp"]}, [33.20, 46.57, 65.41]),
    ],
)
def test_the_papers_example_on_public_data(real, params, losses):
    found = [
        nagpal(real, start="2007-04-11", end="2016-08-26", years=n, **params).details for n in (5, 10, 25)
    ]
    assert len(found[0]["periods"]) == 17
    assert [details["loss"] for details in found] == pytest.approx(losses, abs=0.005)
