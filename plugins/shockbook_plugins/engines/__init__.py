"""P&L from sensitivities."""

from collections.abc import Iterable

from shockbook import hookimpl
from shockbook_plugins.discovery import components_in


@hookimpl
def shockbook_engines() -> Iterable[object]:
    return components_in(__name__, "engine")
