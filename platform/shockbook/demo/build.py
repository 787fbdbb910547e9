"""Building the demo, through the same calls that any user's program would make."""

import os
import tempfile
from pathlib import Path

from shockbook.demo.history import real_history
from shockbook.errors import BadInput, Refused
from shockbook.workspace import Workspace, default_location
from shockbook_store.database import is_url

_HERE = Path(__file__).parent
_REVIEWERS = {
    "quant": "The method and its inputs are sound.",
    "business": "The desks recognise this loss.",
    "risk": "Approved for limit monitoring.",
}
# How far each scenario goes: 0 is a draft, 1 is submitted, and each step after that is one review passed.
_PROGRESS = {"lehman": 4, "risk-off": 4, "one-in-ten": 2}


def open_demo(
    location: str | Path | None = None, *, keys: str | Path | None = None, fresh: bool = False
) -> Workspace:
    """The demo workspace, with `analyst` acting. It is built unless it is there already, or `fresh` is set.

    Anything else at `location` is left alone.
    """
    location = default_location(location)
    if is_url(location):
        raise BadInput("The demo is built as a file. Name a path with -w.")
    path = Path(location)
    if path.exists():
        _require_demo(location, keys, usable=not fresh)
    if fresh or not path.exists():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            # Beside its final place, so that it arrives whole or not at all.
            with tempfile.TemporaryDirectory(dir=path.parent, prefix=".demo-") as scratch:
                real_history().to_csv(Path(scratch, "history.csv"))
                with Workspace.create(
                    Path(scratch, "demo.db"), user="analyst", keys=keys, demo=True
                ) as workspace:
                    _fill(workspace, Path(scratch, "history.csv"))
                os.replace(Path(scratch, "demo.db"), path)
        except OSError as error:
            raise BadInput(
                f"Could not build the demo at {path}: {error.strerror}. Name another path."
            ) from error
    return Workspace(location, user="analyst", keys=keys)


def _require_demo(location: str, keys: str | Path | None, *, usable: bool) -> None:
    taken = Refused(
        f"{location} is not the demo's workspace, and is left as it is. Name another path with -w."
    )
    try:
        with Workspace(location, keys=keys) as existing:
            is_demo, holders = existing.people.team().demo, existing.people.with_keys_here()
    except BadInput:
        raise taken from None
    if not is_demo:
        raise taken
    if usable and "analyst" not in holders:
        raise Refused(
            f"The keys of the demo at {location} are not on this machine. Build it anew with --fresh."
        )
    if not usable and Path(f"{location}-wal").exists():
        raise Refused(f"{location} is open in another program. Close that first.")


def _fill(workspace: Workspace, history: Path) -> None:
    for role in _REVIEWERS:
        workspace.people.add(role, role)
    market, data = workspace.market, _HERE / "data"
    market.import_factors(data / "factors.csv")
    market.import_history(history)
    market.import_history(data / "year-end-levels.csv")
    market.import_drivers(data / "drivers.csv")
    for name in ("main", "treasury"):
        market.import_portfolio(data / f"{name}.csv", name)
    for id, steps in _PROGRESS.items():
        version = workspace.scenarios.save(_HERE / "scenarios" / f"{id}.yaml", "First draft")
        for portfolio in version.scenario.portfolios or ("main",):
            workspace.pnl.run(id, portfolio)
        _advance(workspace, id, steps)


def _advance(workspace: Workspace, id: str, steps: int) -> None:
    if steps:
        workspace.scenarios.submit(id)
        for role in list(_REVIEWERS)[: steps - 1]:
            workspace.acting_as(role).scenarios.approve(id, _REVIEWERS[role])
