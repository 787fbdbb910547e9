"""Other systems' formats."""

from collections.abc import Iterable

from shockbook import hookimpl
from shockbook_plugins.discovery import components_in


@hookimpl
def shockbook_exporters() -> Iterable[object]:
    return components_in(__name__, "exporter")


@hookimpl
def shockbook_readers() -> Iterable[object]:
    return components_in(__name__, "reader")
