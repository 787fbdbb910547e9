"""The hook specifications. A plugin implements any of them, marked with `shockbook.hookimpl`."""

from collections.abc import Iterable, Sequence

import pluggy

from shockbook.components.component import Component
from shockbook_store.events import StoredEvent

hookspec = pluggy.HookspecMarker("shockbook")
hookimpl = pluggy.HookimplMarker("shockbook")
Components = Iterable[Component]


@hookspec
def shockbook_generators() -> Components:
    """Methods that turn parameters into factor shocks."""
    return ()


@hookspec
def shockbook_propagators() -> Components:
    """Rules that derive drivers' shocks from factors' shocks."""
    return ()


@hookspec
def shockbook_engines() -> Components:
    """Ways to turn shocks into a portfolio's P&L."""
    return ()


@hookspec
def shockbook_estimators() -> Components:
    """Ways to estimate covariance."""
    return ()


@hookspec
def shockbook_validators() -> Components:
    """Checks that run on every scenario at submission."""
    return ()


@hookspec
def shockbook_readers() -> Components:
    """Readers of other systems' files."""
    return ()


@hookspec
def shockbook_exporters() -> Components:
    """Writers of a scenario's version to a file."""
    return ()


@hookspec
def shockbook_simulation_parts() -> Components:
    """Preprocessors, transformations, models, codependence structures, samplers and reweighters."""
    return ()


@hookspec
def shockbook_committed(events: Sequence[StoredEvent]) -> None:
    """Told of each command's events once they are safely recorded. A failure here cannot undo them."""


HOOK_OF_KIND = {
    "generator": "shockbook_generators",
    "propagator": "shockbook_propagators",
    "engine": "shockbook_engines",
    "estimator": "shockbook_estimators",
    "validator": "shockbook_validators",
    "reader": "shockbook_readers",
    "exporter": "shockbook_exporters",
    **dict.fromkeys(
        ("preprocessor", "transformation", "model", "codependence", "sampler", "reweighter"),
        "shockbook_simulation_parts",
    ),
}
