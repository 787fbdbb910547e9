"""A version's surroundings: the inputs as they stand, or those that it was built from."""

from datetime import date
from functools import partial

from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.governance.session import Session
from shockbook.inputs.pinned import context_at, open_context, recipe_of
from shockbook.scenarios.version import Version


def current_context(session: Session, version: Version) -> Context:
    """The version's date, horizon and propagation, on the inputs as they stand."""
    return version.prepare(partial(open_context, session))


def context_on(session: Session, version: Version, day: date | None) -> Context:
    """The version's horizon and propagation, on a day's books and levels. None is `current_context`."""
    return version.prepare(partial(open_context, session, on=day))


def pinned_context(session: Session, version: Version) -> Context:
    """The version's own drivers, levels, settings and parameters, whatever has changed since."""
    view = session.ledger.view(version.recipe.position)
    return version.prepare(
        lambda as_of, horizon: context_at(
            session.ledger, view, session.registry, as_of, horizon, version.recipe
        )
    )


def book_changed(version: Version, name: str, context: Context) -> str:
    """Says so, if the version was worked out from this portfolio and it has been replaced since."""
    if (was := version.recipe.inputs.get(f"portfolio/{name}")) is None:
        return ""
    context.market.portfolio(name)
    if recipe_of(context).inputs.get(f"portfolio/{name}", was) == was:
        return ""
    return (
        f"The portfolio {name} has changed since {version.title} was worked out from it, so the scenario's "
        "own loss is that of the old one. Save a new version to aim at today's."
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
