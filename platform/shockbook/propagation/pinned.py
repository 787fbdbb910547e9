"""Going back to what a version was built from."""

from shockbook.desk import Desk
from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.inputs.pinned import open_context
from shockbook.scenarios.version import Version


def pinned_context(desk: Desk, version: Version) -> Context:
    """The version's own drivers, levels, settings and parameters, whatever has changed since."""
    view = desk.ledger.view(version.recipe.position)
    return version.prepare(
        lambda as_of, horizon: open_context(desk.ledger, view, desk.registry, as_of, horizon, version.recipe)
    )


def row_of(version: Version, time: str | None) -> int:
    """The row of the shocks at a step of a path. None is the peak."""
    times = [step.time for step in version.shocks.steps]
    if time is None:
        return version.peak
    if time not in times:
        known = f"It has {listing(times, 20)}" if times else "It is not a path"
        raise BadInput(f"{version.title} has no step {time}. {known}.")
    return times.index(time)
