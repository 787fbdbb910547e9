"""Whole processes, as a user meets them."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from shockbook import Workspace
from tests import support
from tests.benchmarks.harness import Ratio, race

SHOCKBOOK = Path(sys.executable).with_name("shockbook")


def process(*words):
    # With bytecode cached, as pip leaves both Shockbook and its peers. The first round writes it.
    settings = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    return partial(subprocess.check_output, words, text=True, env=settings)


def bench_help(scale, folder):
    (ours, text), (theirs, _) = race(
        process(SHOCKBOOK, "--help"), process(sys.executable, "-c", "import pandas")
    )
    assert "scenario" in text
    yield Ratio("shockbook --help", "importing pandas", ours, theirs, at_most=1)


def bench_scenario_list(scale, folder):
    ids, location = [f"scenario-{number}" for number in range(20 * scale)], folder / "shockbook.db"
    (folder / "factors.csv").write_text(support.FACTORS)
    with Workspace.create(location, user="alice") as workspace:
        workspace.market.import_factors(folder / "factors.csv")
        for id in ids:
            workspace.scenarios.save(support.scenario(id))
    (ours, text), (theirs, _) = race(
        process(SHOCKBOOK, "-w", location, "scenario", "list"),
        process(sys.executable, "-c", "import sqlmodel"),
    )
    assert set(ids) <= set(text.split())
    yield Ratio(f"scenario list, of {len(ids)}", "importing sqlmodel", ours, theirs, at_most=1.5)
