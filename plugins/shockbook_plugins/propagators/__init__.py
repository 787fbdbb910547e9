"""Ways for drivers to follow factors."""

from collections.abc import Iterable

from shockbook import hookimpl
from shockbook_plugins.discovery import components_in


@hookimpl
def shockbook_propagators() -> Iterable[object]:
    return components_in(__name__, "propagator")
