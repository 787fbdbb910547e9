"""Ways to design a scenario's factor shocks."""

from collections.abc import Iterable

from shockbook import hookimpl
from shockbook_plugins.discovery import components_in


@hookimpl
def shockbook_generators() -> Iterable[object]:
    return components_in(__name__, "generator")
