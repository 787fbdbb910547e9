"""A day's run after five years of them, against one in the first week."""

import io
import sqlite3
import time
from contextlib import closing

import numpy as np
import pandas as pd

from shockbook import Workspace
from shockbook.monitoring.breaches import newest_run, standing_after
from tests import support
from tests.benchmarks.harness import Ratio

DAYS = [day.date() for day in pd.bdate_range("2014-01-02", periods=1253)]


def bench_run_records(scale, folder):
    random, rows, path, keys = np.random.default_rng(1), 2000 * scale, folder / "runs.db", folder / "keys"

    def size():
        with closing(sqlite3.connect(path)) as database:
            return database.execute(
                "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            ).fetchone()[0]

    def one_day(day):
        book = {
            "position": [f"US{at * 7919:010}" for at in range(rows)],
            "name": [f"Issuer {at}" for at in range(rows)],
            "factor": random.choice(["EQ", "R2", "R10", "HY", "OIL"], rows),
            "delta": random.normal(0, 1e4, rows),
            **{
                name: [f"{name} {at}" for at in random.integers(0, 20, rows)]
                for name in ("desk", "sector", "book")
            },
        }
        workspace.market.import_portfolio(pd.DataFrame(book), "main", date=day)
        before = size()
        with Workspace(path, user="alice", keys=keys) as fresh:
            start = time.perf_counter()
            assert fresh.runs.run(day).outcome == "recorded"
            return time.perf_counter() - start, size() - before

    with Workspace.create(path, user="alice", keys=keys) as workspace:
        for name, role in support.REVIEWERS.items():
            workspace.people.add(name, role)
        workspace.market.import_factors(pd.read_csv(io.StringIO(support.FACTORS), dtype=str))
        workspace.market.import_history(support.levels())
        for at in range(20):
            workspace.scenarios.save(
                support.scenario(f"scenario-{at}", {"EQ": f"-{5 + at}%", "R2": f"+{10 + at}bp"})
            )
            support.approve(workspace, f"scenario-{at}")
        workspace.settings.change("loss_limits", {"limits": [{"portfolio": "main", "loss": 3e6}]}, "Board")
        first, session = [one_day(day) for day in DAYS[:3]], workspace._session
        # The years between are one run's record under each date, since only their number matters.
        _, run = newest_run(session.view())
        for day in DAYS[3:-3]:
            standing = standing_after(session.view(), day, run.limits)
            session.record(run.model_copy(update={"as_of": day, **standing._asdict()}))
        last = [one_day(day) for day in DAYS[-3:]]
    yield Ratio(
        "a run of 20 scenarios after 1,250", "one in the first week", min(last)[0], min(first)[0], at_most=1.5
    )
    stored = 1250 * np.mean([grown for _, grown in first + last]) / 1e6
    yield Ratio("1,250 such runs, from the size of six", "the budget", stored, 50, at_most=1, unit="MB")
