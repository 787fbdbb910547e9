"""Checks on a scenario."""

from collections.abc import Iterable

from shockbook import hookimpl
from shockbook_plugins.discovery import components_in


@hookimpl
def shockbook_validators() -> Iterable[object]:
    return components_in(__name__, "validator")
