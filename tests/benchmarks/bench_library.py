import numpy as np
import pandas as pd

from shockbook import Workspace
from tests import support
from tests.benchmarks.harness import Ratio, race


def _workspace(path, folder):
    workspace = Workspace.create(path, user="alice", keys=folder / "keys")
    for name, text in (("factors", support.FACTORS), ("main", support.PORTFOLIO)):
        (folder / f"{name}.csv").write_text(text)
    support.levels().to_csv(folder / "history.csv")
    workspace.market.import_factors(folder / "factors.csv")
    workspace.market.import_history(folder / "history.csv")
    workspace.market.import_portfolio(folder / "main.csv", "main")
    return workspace


def bench_library_search(scale, folder):
    count = 100 * scale
    with _workspace(folder / "search.db", folder) as workspace:
        for number in range(count):
            workspace.scenarios.save(support.scenario(f"s{number}", tags=["even"] * (number % 2 == 0)))
        (ours, found), (theirs, listed) = race(
            lambda: workspace.library.search("risky", tags="even"), workspace.scenarios.list, repeat=30
        )
    assert [row.id for row in found] == [row.id for row in listed if row.labels.get("tags")]
    yield Ratio(f"Search {count:,} scenarios", "listing them", ours, theirs, 5)


def bench_evidence_page(scale, folder):
    count = 10_000 * scale
    drivers = {"asset_class": "equity", "unit": "%", "method": "beta", "factor": "EQ"}
    frame = pd.DataFrame(
        {"id": [f"D{n}" for n in range(count)], **drivers, "beta": np.linspace(0.5, 2, count)}
    )
    with _workspace(folder / "page.db", folder) as workspace:
        workspace.market.import_drivers(frame)
        workspace.scenarios.save(support.scenario())
        (ours, page), (theirs, table) = race(
            lambda: workspace.scenarios.export("sell-off", folder / "page.html"),
            lambda: workspace.scenarios.export("sell-off", folder / "shocks.csv"),
            repeat=2,
        )
    assert f"D{count - 1}<" in page.path.read_text(encoding="utf-8")
    what, sizes = (
        f"Evidence page, {count:,} drivers",
        [one.path.stat().st_size / 1e6 for one in (page, table)],
    )
    yield Ratio(what, "the CSV export", ours, theirs)
    yield Ratio(f"{what}: size", "the CSV export", *sizes, 0.1, unit="MB")
