"""The wait for the first screen, against the imports that no Textual and SQLModel app avoids."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import sys
import termios
import time
from dataclasses import replace

from shockbook import Workspace
from shockbook.scenarios.storage import version_events
from tests.benchmarks.bench_log import fill, long_log
from tests.benchmarks.harness import Ratio
from tests.support import scenario

BASELINE = "import textual.app, sqlmodel; print('imported', flush=True)"
SHOCKBOOK = os.path.join(os.path.dirname(sys.executable), "shockbook")
PATIENCE_SECONDS = 60


def until_shown(command, texts, environment):
    """Seconds from starting a process in an 80x24 terminal until it has written all the texts."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    start, written = time.perf_counter(), b""
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
    try:
        while not all(text.encode() in written for text in texts):
            assert select.select([ours], [], [], PATIENCE_SECONDS)[0], written[-2000:]
            written += os.read(ours, 1 << 16)
        return time.perf_counter() - start
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


def stock(workspace, count):
    """Scenarios that differ in id and name, so that only one has to be computed."""
    first = workspace.scenarios.preview(scenario("s", {"EQ": "-10%"}))
    for number in range(count):
        named = first.scenario.model_copy(update={"id": f"s-{number:04}", "name": f"Sell-off {number}"})
        saved, _, blob = version_events(replace(first, scenario=named), 1, "")
        workspace._session.record(saved, blobs=[blob])


def bench_ui_start(scale, folder):
    count, events = max(1000, 250 * scale), long_log(scale)
    (folder / "factors.csv").write_text("id,asset_class,unit\nEQ,equity,%\n")
    with Workspace.create(folder / "ours.db", user="alice", keys=folder / "keys") as workspace:
        workspace.market.import_factors(folder / "factors.csv")
        stock(workspace, count)
        fill(workspace, events - workspace.position)
    places = {"WORKSPACE": "ours.db", "KEYS": "keys", "STATE": "state"}
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SHOCKBOOK_")}
    environment |= {f"SHOCKBOOK_{name}": str(folder / place) for name, place in places.items()}
    # Both sides run from bytecode, as installed packages do. The first of the runs writes it.
    environment |= {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    environment |= {"TERM": "xterm-256color"}
    drawn = ["s-0000", "s-0015", f"Scenarios · {count:,}"]
    runs = [
        (
            until_shown([SHOCKBOOK], drawn, environment),
            until_shown([sys.executable, "-c", BASELINE], ["imported"], environment),
        )
        for _ in range(7)
    ]
    ours, theirs = map(min, zip(*runs, strict=True))
    what = f"the first screen, rows drawn, with {count:,} scenarios and {events:,} events"
    yield Ratio(what, "importing textual.app and sqlmodel", ours, theirs, 2)
