"""A version's shocks as a table."""

from collections.abc import Iterable

from shockbook import hookimpl
from shockbook_plugins.discovery import components_in


@hookimpl
def shockbook_exporters() -> Iterable[object]:
    return components_in(__name__, "exporter")
