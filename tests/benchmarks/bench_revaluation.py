import numpy as np
import pandas as pd

from shockbook.extension.context import Context
from tests.benchmarks.harness import Ratio, race
from tests.plugins import positions_support as support


def bench_full_revaluation(scale, folder):
    """Both sides start from the positions' terms, and build their instruments once.

    QuantLib's loop moves quotes and relinks one curve for each scenario. Ours also returns delta and gamma.
    """
    from tests.plugins.quantlib_oracle import Oracle

    count, draws = 100 * scale, 1000 if scale == 1 else 400
    rows = [
        row
        for instrument in ("option", "bond", "swap")
        for row in support.random_positions(instrument, count, currencies=["USD"])
    ]
    scenarios = support.random_scenarios(draws)
    market, moves = support.context_for(rows, folder).market, pd.DataFrame(scenarios)
    shocks, registry = market.shocks(moves.columns, moves.to_numpy(), "benchmark"), Context(market).registry

    def full():
        return Context(market, registry).pricer("book").price(shocks).pnl

    def quantlib_loop():
        return Oracle(support.TODAY, support.LEVELS, {"USD": support.CURVES["USD"]}).pnl(rows, scenarios)

    full()
    (ours, got), (theirs, expected) = race(full, quantlib_loop, repeat=2 if scale == 1 else 1)
    np.testing.assert_allclose(got, expected, rtol=0, atol=1e-4)
    what = f"Full revaluation, {len(rows):,} options, bonds and swaps by {draws:,} scenarios"
    yield Ratio(what, "a QuantLib loop", ours, theirs, 1 / 30)
