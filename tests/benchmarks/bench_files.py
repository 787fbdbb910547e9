from itertools import count

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from shockbook import Workspace
from shockbook.files.tables import read_table
from tests.benchmarks.harness import Ratio, race


def bench_history_file(scale, folder):
    # Scale 10 is 10,000 factors by 30 years, which the manual's limits promise.
    days, factors = (5000, 2000) if scale == 1 else (7560, 1000 * scale)
    ids, path = [f"F{n}" for n in range(factors)], folder / "history.csv"
    levels = np.random.default_rng(0).normal(0, 0.01, (factors, days)).cumsum(axis=1)
    levels = (100 * np.exp(levels)).round(4)
    table = pa.table(
        {"date": pd.bdate_range("1995-01-02", periods=days).date, **dict(zip(ids, levels, strict=True))}
    )
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none", quoting_header="none"))
    repeat = 3 if scale == 1 else 1
    definitions, number = pd.DataFrame({"id": ids, "asset_class": "equity", "unit": "%"}), count()
    workspaces = [Workspace.create(folder / f"{n}.db", user="a", keys=folder / "keys") for n in range(repeat)]
    for workspace in workspaces:
        workspace.market.import_factors(definitions)

    def read():
        table = read_table(path, dated=True)
        table.dates("date")
        return [table.numbers(id) for id in ids]

    (theirs, frame), (reading, columns), (importing, _) = race(
        lambda: pd.read_csv(path),
        read,
        lambda: workspaces[next(number)].market.import_history(path),
        repeat=repeat,
    )
    history = workspaces[0].market.snapshot().history
    for id, column, written in zip(ids, columns, levels, strict=True):
        assert np.array_equal(column, written) and np.array_equal(history.series(id).values, written)
        assert np.allclose(frame[id], written, rtol=1e-14)
    for workspace in workspaces:
        workspace.close()
    size = f"{days:,} days by {factors:,} factors"
    yield Ratio(f"Reading a CSV of {size}", "pandas.read_csv", reading, theirs, 1.5)
    yield Ratio(f"Importing a CSV of {size}", "pandas.read_csv", importing, theirs, 4)
