"""Daily use for years: 500 factors, 20 scenarios, and 20,000 rows of which a fifth change each day."""

import time

import numpy as np
import pandas as pd

from shockbook import Workspace
from tests import support
from tests.benchmarks.harness import Ratio

FACTORS, ROWS, EARLIER_DAYS, FIVE_YEARS = 500, 20_000, 2500, 1250
FALLS = np.arange(1, 21)
IDS = [f"F{at:03}" for at in range(FACTORS)]


def positions(random, count, first):
    return pd.DataFrame(
        {
            "position": [f"P{at:08}" for at in range(first, first + count)],
            "desk": random.choice([f"desk-{at}" for at in range(20)], count),
            "factor": random.choice(IDS, count),
            "delta": random.normal(0, 1e4, count).round(2),
            "gamma": random.normal(0, 10, count).round(4),
        }
    )


def next_book(random, book, day):
    """A twentieth of the rows are closed and as many opened, and three twentieths are resized."""
    chosen = random.permutation(ROWS)
    book, resized = book.copy(), chosen[ROWS // 20 : ROWS // 5]
    book.loc[resized, ["delta", "gamma"]] = positions(random, len(resized), 0)[["delta", "gamma"]].to_numpy()
    opened = positions(random, ROWS // 20, ROWS * (day + 1))
    return pd.concat([book.drop(index=chosen[: ROWS // 20]), opened], ignore_index=True)


def one_day(open_workspace, day, levels, book):
    """Each step opens the workspace afresh, as a command does, so that nothing is remembered."""
    with open_workspace() as workspace:
        workspace.market.import_history(levels)
    with open_workspace() as workspace:
        workspace.market.import_portfolio(book, "main", date=day)
    with open_workspace() as workspace:
        return workspace.runs.run(day)


def bench_daily_use(scale, folder):
    count, random, path = 16 if scale == 1 else 125 * scale, np.random.default_rng(0), folder / "shockbook.db"
    days = pd.bdate_range(end="2025-12-31", periods=EARLIER_DAYS + count, name="date")
    moves = random.normal(0, 0.01, (len(days), FACTORS))
    levels = pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), days, IDS).round(4).reset_index()
    who = {"user": "alice", "keys": folder / "keys"}
    with Workspace.create(path, **who) as workspace:
        workspace.market.import_factors(pd.DataFrame({"id": IDS, "asset_class": "equity", "unit": "%"}))
        workspace.market.import_history(levels[:EARLIER_DAYS])
        for name, role in support.REVIEWERS.items():
            workspace.people.add(name, role)
        for fall in FALLS:
            workspace.scenarios.save(support.scenario(f"fall-{fall}", dict.fromkeys(IDS, f"-{fall}%")))
            support.approve(workspace, f"fall-{fall}")
    before, book, seconds = path.stat().st_size, positions(random, ROWS, 0), []
    for at in range(EARLIER_DAYS, len(days)):
        book, start = next_book(random, book, at), time.process_time()
        run = one_day(lambda: Workspace(path, **who), days[at].date(), levels[at : at + 1], book)
        seconds.append(time.process_time() - start)
        totals = sorted(one.total for one in run.results)
        assert np.allclose(totals, sorted(-FALLS * book["delta"].sum() + FALLS**2 / 2 * book["gamma"].sum()))
    # The first day also loads modules. Eight days are one round of changes and a whole copy.
    first, last = np.mean(seconds[1:6]), np.mean(seconds[-8:])
    yield Ratio(f"a day's imports and run, after {count:,} days", "the first week", last, first, 1.5)
    size = (before + (path.stat().st_size - before) * FIVE_YEARS / count) / 1e6
    how = "" if count == FIVE_YEARS else f", extrapolated from {count:,}"
    yield Ratio(f"the workspace after {FIVE_YEARS:,} days{how}", "500 MB", size, 500, at_most=1, unit="MB")
