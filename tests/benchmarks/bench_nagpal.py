import numpy as np
from scipy import sparse

from shockbook.extension.engine import Quadratic
from shockbook_plugins.generators.nagpal.windows import quadratic_windows
from tests.benchmarks.harness import Ratio, race


def bench_nagpal_windows(scale, folder):
    days, factors, lags = 5000, 1000 * scale, 63
    random = np.random.default_rng(0)
    levels = 100 * np.exp(random.normal(0, 0.01, (days, factors)).cumsum(axis=0))
    delta, gamma = random.normal(size=factors), random.normal(0, 0.05, factors)
    form = Quadratic(tuple(map(str, range(factors))), delta, sparse.diags_array(gamma, format="csr"))

    def a_pass_for_each_lag():
        pnl = np.full((days, lags), np.nan)
        for lag in range(1, lags + 1):
            changes = 100 * (levels[lag:] / levels[:-lag] - 1)
            pnl[:-lag, lag - 1] = changes @ delta + (changes * changes) @ (gamma / 2)
        return pnl

    (ours, got), (theirs, expected) = race(
        lambda: quadratic_windows(form, levels, np.ones(factors, bool), np.full(factors, 100.0), lags),
        a_pass_for_each_lag,
        repeat=3 if scale == 1 else 1,
    )
    np.testing.assert_allclose(got, expected, atol=1e-6)
    yield Ratio(f"P&L of all windows, {factors:,} factors", "a NumPy pass for each lag", ours, theirs, 1 / 5)
