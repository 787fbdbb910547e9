import numpy as np
import pandas as pd

from shockbook.extension.context import Context
from shockbook.extension.registry import Registry
from shockbook.market import Market
from shockbook.risk.conditioning import implied
from shockbook.risk.gram import Sampling
from shockbook.risk.repair import nearest_correlation
from shockbook.risk.sample import sample_of
from shockbook_plugins.generators.conditional import ConditionalParams, conditional
from tests.benchmarks.harness import Ratio, race


def bench_conditional(scale, folder):
    """The number of factors grows with the root of the scale."""
    count, days, anchors = round(4210 * scale**0.5), 1250, 5
    random = np.random.default_rng(0)
    moves = random.normal(size=(days + 1, 10)) @ random.normal(0, 0.003, (10, count))
    levels = 100 * np.exp((moves + random.normal(0, 0.01, moves.shape)).cumsum(axis=0))
    ids, shocks = [f"F{index}" for index in range(count)], random.normal(0, 10, anchors)
    market = Market.of(
        pd.DataFrame({"id": ids, "asset_class": "equity", "unit": "%"}),
        pd.DataFrame(levels, pd.bdate_range("2015-01-01", periods=days + 1), ids),
    )
    params = ConditionalParams(
        anchors={id: f"{shock}%" for id, shock in zip(ids, shocks, strict=False)},
        covariance={"estimator": "sample", "window": days},
    )
    registry = Registry()

    def whole_matrix(changes):
        matrix = changes.T @ changes
        return matrix[:, :anchors] @ np.linalg.solve(matrix[:anchors, :anchors], shocks)

    what, peer = f"Conditional scenario, {count:,} factors, {days:,} days", "the full covariance in NumPy"
    context = Context(market, registry)
    sampling = Sampling(context.as_of, days, 1, False, None)
    sample = sample_of(sampling, ids[:anchors], market.factors.index[anchors:], context, 21)
    given = dict(zip(ids, shocks, strict=False))
    (ours, got), (theirs, expected) = race(
        lambda: implied(sample.covariance(), given), lambda: whole_matrix(sample.changes)
    )
    np.testing.assert_allclose(got.shocks, expected[anchors:], atol=1e-8)
    yield Ratio(f"{what}, from the same changes", peer, ours, theirs, 1 / 10)

    # Here we also align each series to the anchors' dates, while NumPy is handed a finished array.
    (ours, got), (theirs, expected) = race(
        lambda: conditional(params, Context(market, registry, horizon="1M")),
        lambda: whole_matrix(100 * (levels[1:] / levels[:-1] - 1)),
    )
    np.testing.assert_allclose(got.shocks.values[0], expected, atol=1e-8)
    yield Ratio(f"{what}, the whole generator from levels", peer, ours, theirs)


def bench_correlation_repair(scale, folder):
    """The size grows with the cube root of the scale."""
    from skfolio.utils.stats import cov_nearest

    count = round(500 * scale ** (1 / 3))
    random = np.random.default_rng(0)
    moves = random.normal(size=(1000, 5)) @ random.normal(size=(5, count)) + random.normal(size=(1000, count))
    noise = np.triu(random.normal(0, 0.1, (count, count)), 1)
    matrix = np.clip(np.corrcoef(moves.T) + noise + noise.T, -1, 1)
    (ours, got), (theirs, expected) = race(
        lambda: nearest_correlation(matrix),
        lambda: cov_nearest(matrix, higham=True, higham_max_iteration=10_000),
        repeat=2 if scale == 1 else 1,
    )
    assert np.linalg.eigvalsh(got.matrix)[0] > -1e-10
    distance = np.linalg.norm(expected - matrix)
    assert distance * (1 - 1e-3) <= got.distance <= distance * (1 + 1e-8), (got.distance, distance)
    yield Ratio(f"Nearest correlation matrix, {count} x {count}", "skfolio, Higham", ours, theirs, 1 / 8)
