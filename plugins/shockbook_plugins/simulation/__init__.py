"""The parts that scenario sets are made from."""

from collections.abc import Iterable

from shockbook import hookimpl
from shockbook_plugins.discovery import components_in


@hookimpl
def shockbook_simulation_parts() -> Iterable[object]:
    kinds = ("preprocessor", "transformation", "model", "codependence", "sampler", "reweighter")
    return components_in(__name__, *kinds)
