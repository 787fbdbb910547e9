"""Putting the demo in place, and never over anything else."""

import os
import tempfile
from pathlib import Path

from shockbook.errors import BadInput, Refused
from shockbook.governance.locations import default_location
from shockbook.model import Progress
from shockbook.workspace import Workspace
from shockbook.workspace.demo.content import fill
from shockbook_store.database import is_url


def open_demo(
    location: str | Path | None = None,
    *,
    keys: str | Path | None = None,
    fresh: bool = False,
    progress: Progress | None = None,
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
                with Workspace.create(
                    Path(scratch, "demo.db"), user="analyst", keys=keys, demo=True
                ) as workspace:
                    fill(workspace, Path(scratch), progress)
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
