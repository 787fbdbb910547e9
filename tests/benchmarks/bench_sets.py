import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from shockbook import Workspace
from shockbook.risk.entropy_pooling import Constraint, pool
from tests import set_support
from tests.benchmarks.harness import Ratio, race
from tests.set_support import all_draws, market_of, one_block, planned


def bench_correlated_paths(scale, folder):
    from pyesg import JointWienerProcess

    paths, steps, size = 10_000 * scale, 60, 10
    volatility, drift = np.linspace(0.1, 0.3, size), np.linspace(0, 0.05, size)
    correlation = 0.4 + 0.6 * np.eye(size)
    ids = [f"F{at}" for at in range(size)]
    market = market_of({id: [1.0] for id in ids})
    model = {
        "volatility": dict(zip(ids, volatility, strict=True)),
        "drift": dict(zip(ids, drift, strict=True)),
    }
    definition = one_block(
        {"kind": "brownian", **model},
        {"kind": "gaussian_copula", "correlation": 0.4},
        draws=paths,
        times=[f"{month + 1}M" for month in range(steps)],
    )
    peer = JointWienerProcess(drift, volatility, correlation)
    (ours, got), (theirs, expected) = race(
        lambda: all_draws(planned(market, definition)[0])[:, -1].copy(),
        lambda: peer.scenarios(np.ones(size), 1 / 12, paths, steps, random_state=1)[:, -1] - 1,
        repeat=5 if scale == 1 else 1,
    )
    for ends in (got, expected):
        standard = (ends - 5 * drift) / (volatility * np.sqrt(5))
        np.testing.assert_allclose(standard.mean(axis=0), 0, atol=5 / np.sqrt(paths))
        np.testing.assert_allclose(np.cov(standard.T), correlation, atol=7 / np.sqrt(paths))
    yield Ratio(f"{paths:,} paths of {size} factors and {steps} steps", "pyesg", ours, theirs, 1 / 2)


def bench_entropy_pooling(scale, folder):
    from skfolio.prior import EntropyPooling

    random, draws = np.random.default_rng(0), 100_000 * scale
    returns = 0.01 * (random.standard_t(6, (draws, 1)) + random.normal(size=(draws, 20)))
    frame = pd.DataFrame(returns, columns=[f"F{at}" for at in range(20)])
    views = {"F0": -0.004, "F1": 0.002, "F2": -0.001}
    (ours, got), (theirs, peer) = race(
        lambda: pool([Constraint(id, frame[id].to_numpy(), mean, mean) for id, mean in views.items()]),
        lambda: EntropyPooling(mean_views=[f"{id} == {mean}" for id, mean in views.items()]).fit(frame),
        repeat=5 if scale == 1 else 1,
    )
    np.testing.assert_allclose(got, peer.return_distribution_.sample_weight, rtol=1e-3)
    yield Ratio(f"3 mean views on {draws:,} draws of 20 factors", "skfolio", ours, theirs, 1 / 5)


def bench_sobol_var_error(scale, folder):
    from scipy.stats import norm

    size, exact = 10, norm.ppf(0.99) * np.sqrt(10 + 90 * 0.4)
    market = market_of({f"F{at}": [1.0] for at in range(size)})

    def error(sampler):
        model, copula = {"kind": "brownian", "volatility": 1}, {"kind": "gaussian_copula", "correlation": 0.4}
        sets = (
            one_block(model, copula, draws=4096, sampler=sampler, seed=seed) for seed in range(100 * scale)
        )
        found = [np.quantile(set_support.drawn(market, one).sum(axis=(1, 2)), 0.99) for one in sets]
        np.testing.assert_allclose(np.mean(found), exact, rtol=0.01)
        return 100 * np.sqrt(np.mean((np.array(found) / exact - 1) ** 2))

    baseline = error("pseudo_random")
    for sampler in ("sobol", "stratified", "antithetic"):
        what = f"error of a 99% VaR from 4,096 draws of {size} factors, {sampler}"
        yield Ratio(what, "pseudo-random", error(sampler), baseline, 1 if sampler == "sobol" else None, "%")


def _simulate(folder, definition):
    started = time.perf_counter()
    with Workspace(folder / "shockbook.db") as workspace:
        version = workspace.sets.simulate(definition, folder / "draws.parquet")
    (folder / "draws.parquet").unlink()
    return len(version.ids), version.modelled, _peak(), time.perf_counter() - started


def _peak():
    """In MB. On Linux, getrusage would count the peak of the process that started this one."""
    if sys.platform == "linux":
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _alone(folder, definition):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_simulate, folder, definition).result()


def _workspace(folder, factors, history):
    factors.to_csv(folder / "factors.csv", index=False)
    history.reset_index().to_parquet(folder / "history.parquet")
    with Workspace.create(folder / "shockbook.db", user="alice") as workspace:
        workspace.market.import_factors(folder / "factors.csv")
        workspace.market.import_history(folder / "history.parquet")


def bench_reynolds_examples(scale, folder):
    """At the paper's size whatever the scale, from a workspace to a recorded set and a Parquet file."""
    _workspace(folder, *set_support.paper_market())
    for definition, modelled in ((set_support.PAPER_VAR, 4210), (set_support.PAPER_EXPOSURE, 732)):
        *sizes, peak, seconds = _alone(folder, definition)
        assert sizes == [4210, modelled]
        what = f"{definition['id']}, 4,210 factors as {modelled:,}, in {seconds:.1f} s"
        yield Ratio(what, "the limit", peak, 2000, 1, "MB")


def bench_set_memory(scale, folder):
    factors, history = set_support.paper_market()
    equities = factors[factors["region"] == "europe"]
    _workspace(folder, equities, history[equities["id"]])
    few = 50_000 * scale
    small, large = (
        _alone(folder, one_block("geometric_brownian", "covariance", draws=draws, times=["10d"]))[2]
        for draws in (few, 10 * few)
    )
    yield Ratio(f"peak memory of {10 * few:,} draws of 50 factors", f"{few:,} draws", large, small, 2, "MB")
