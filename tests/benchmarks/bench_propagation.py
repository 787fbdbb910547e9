"""Drivers at scale. "Cold" starts from the tables of names, and "warm" with the rules already linked."""

import tracemalloc

import numpy as np
import pandas as pd
from scipy import sparse

from shockbook import Registry, Workspace
from shockbook.extension.context import Context
from shockbook.market import Market, Portfolio
from tests.benchmarks.harness import Ratio, race

FACTORS, SCENARIOS = 200, 1000


def tables(count):
    """Factors, drivers with two betas each, and a delta and a gamma on every driver."""
    random = np.random.default_rng(0)
    common = {"asset_class": "credit", "unit": "bp", "quoted": "bp"}
    factors = pd.DataFrame({"id": [f"F{index}" for index in range(FACTORS)], **common})
    ids = np.array([f"D{index}" for index in range(count)])
    first = random.integers(FACTORS, size=count)
    places = np.column_stack([first, (first + random.integers(1, FACTORS, count)) % FACTORS]).ravel()
    links = {"factor": factors["id"].to_numpy()[places], "beta": random.normal(1, 0.3, 2 * count).round(4)}
    drivers = pd.DataFrame({"id": ids.repeat(2), **common, "method": "beta", **links})
    greeks = {"delta": random.normal(size=count), "gamma": random.normal(0, 0.01, count)}
    book = pd.DataFrame({"position": ids, "factor": ids, "factor_2": "", **greeks})
    weights = sparse.csr_array((links["beta"], (np.arange(count).repeat(2), places)), shape=(count, FACTORS))
    return factors, drivers, book, weights


def moves():
    return np.random.default_rng(1).normal(0, 20, (SCENARIOS, FACTORS))


def cold_pricer(factors, drivers, book, plugins):
    market = Market.of(factors, None, drivers, [Portfolio("book", book)])
    return Context(market, plugins).pricer("book")


def every_driver(weights, book, shocks):
    """The bare arithmetic, in blocks that stay in the cache, which is faster than all at once."""
    delta, half, total = book["delta"].to_numpy(), book["gamma"].to_numpy() / 2, np.zeros(len(shocks))
    columns = np.ascontiguousarray(shocks.T)
    for start in range(0, len(delta), 256):
        rows = slice(start, start + 256)
        x = weights[rows] @ columns
        total += delta[rows] @ x + half[rows] @ np.square(x, out=x)
    return total


def collapsed(weights, book, shocks):
    """The bare arithmetic of the short cut that we take: the book's greeks carried back to the factors."""
    gamma = weights.T @ (sparse.diags_array(book["gamma"].to_numpy()) @ weights)
    return shocks @ (weights.T @ book["delta"].to_numpy()) + ((shocks @ gamma) * shocks).sum(axis=1) / 2


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def bench_propagation_and_pnl(scale, folder):
    (factors, drivers, book, weights), shocks, plugins = tables(100_000 * scale), moves(), Registry()
    warm = cold_pricer(factors, drivers, book, plugins)
    warm.totals(shocks)

    def cold():
        return cold_pricer(factors, drivers, book, plugins).totals(shocks)

    timed = race(
        cold,
        lambda: warm.totals(shocks),
        lambda: every_driver(weights, book, shocks),
        lambda: collapsed(weights, book, shocks),
        repeat=5 if scale == 1 else 2,
    )
    for _, totals in timed[1:]:
        np.testing.assert_allclose(totals, timed[0][1], rtol=1e-9)
    (ours, _), (again, _), (bare, _), (short, _) = timed
    what, peer = f"{len(book):,} drivers by {SCENARIOS:,} scenarios", "scipy.sparse and NumPy on ready arrays"
    yield Ratio(f"{what}, warm", peer, again, bare, 1.5)
    yield Ratio(f"{what}, cold", peer, ours, bare, 1.5)
    yield Ratio(f"{what}, cold", "the same, collapsed to the factors", ours, short)
    yield Ratio("memory allocated, cold", "the ceiling", peak_megabytes(cold), 1024 * scale, 1, "MB")


def bench_propagation_position_by_position(scale, folder):
    """With no short cut: every driver's shock and every position's delta and gamma P&L, a block at a time."""
    factors, drivers, book, weights = tables(100_000 * scale)
    context = Context(Market.of(factors, None, drivers, [Portfolio("book", book)]))
    network, pricer, blocks = context.network(), context.pricer("book"), np.split(moves(), 20 * scale)
    delta, half = book[["delta"]].to_numpy(), book[["gamma"]].to_numpy() / 2

    def ours(block):
        shocks = network.apply(context.market.shocks(factors["id"], block, "trial"))
        return pricer.price(shocks).pnl.sum(axis=1)

    def bare(block):
        x = weights @ block.T
        first, second = delta * x, half * x
        second *= x
        return (first + second).sum(axis=0)

    memory = peak_megabytes(lambda: [ours(block) for block in blocks[:2]])
    (taken, got), (theirs, expected) = race(
        lambda: list(map(ours, blocks)), lambda: list(map(bare, blocks)), repeat=3 if scale == 1 else 1
    )
    np.testing.assert_allclose(got, expected, rtol=1e-9)
    what = f"{len(book):,} positions by {SCENARIOS:,} scenarios, warm"
    yield Ratio(what, "scipy.sparse and NumPy in the same blocks", taken, theirs, 1.5)
    yield Ratio("memory allocated", "the ceiling", memory, 1024 * scale, 1, "MB")


def bench_propagation_growth(scale, folder):
    shocks, plugins = moves(), Registry()
    small, large = (tables(count * scale) for count in (10_000, 100_000))
    (tenfold, got), (once, _) = race(
        lambda: cold_pricer(*large[:3], plugins).totals(shocks),
        lambda: cold_pricer(*small[:3], plugins).totals(shocks),
        repeat=5 if scale == 1 else 2,
    )
    np.testing.assert_allclose(got, collapsed(large[3], large[2], shocks), rtol=1e-9)
    yield Ratio(f"{len(large[2]):,} drivers, cold", "a tenth of them", tenfold, once, 12)


def bench_driver_import(scale, folder):
    factors, drivers, _, _ = tables(100_000 * scale)
    factors.to_csv(folder / "factors.csv", index=False)
    drivers.to_csv(folder / "drivers.csv", index=False)
    with Workspace.create(folder / "shockbook.db", user="alice") as workspace:
        workspace.market.import_factors(folder / "factors.csv")
        (ours, _), (theirs, expected) = race(
            lambda: workspace.market.import_drivers(folder / "drivers.csv"),
            lambda: pd.read_csv(folder / "drivers.csv"),
            repeat=1,
        )
        np.testing.assert_allclose(workspace.market.snapshot().drivers["beta"], expected["beta"])
    what = f"importing {100_000 * scale:,} drivers in {len(drivers):,} rows, checked and recorded"
    yield Ratio(what, "pandas.read_csv alone", ours, theirs)
    yield Ratio(what, "a ceiling of seconds", ours, 10 * scale, 1)
