"""Computing a scenario's recorded results again, for replay."""

from dataclasses import replace
from typing import Any

from shockbook.components.context import Context
from shockbook.governance.audit.compare import differences
from shockbook.governance.log.view import LogView
from shockbook.governance.versions import Which
from shockbook.inputs.replay import Replay
from shockbook.scenarios.events import ScenarioCalibrated, ScenarioSaved
from shockbook.scenarios.pipeline import build
from shockbook.scenarios.storage import load_version, version_from
from shockbook.scenarios.version import Version

_MOST_NAMED = 5


def rebuild(event: ScenarioSaved, replay: Replay) -> list[str]:
    recorded = version_from(replay.ledger, event)
    again, context = _build_again(recorded, replay)
    replay.note_components(event.recipe, context)
    was, now = recorded.shocks, again.shocks
    both = was.ids.intersection(now.ids, sort=False)
    values = (one.values[:, one.ids.get_indexer(both)] for one in (was, now))
    found = differences("shock", next(values), next(values), both)
    for id in was.ids.symmetric_difference(now.ids, sort=False)[:_MOST_NAMED]:
        old, new = (
            f"{one.shocks[id][one.peak]:.10g}" if id in one.shocks else "none" for one in (recorded, again)
        )
        found.append(f"shock of {id} was {old} and is now {new}")
    if len(both) == len(was.ids) == len(now.ids):
        found += differences("version", _labels(recorded), _labels(again))
    return found + differences("details", recorded.details, again.details)


def recalibrate(event: ScenarioCalibrated, replay: Replay) -> list[str]:
    recorded = load_version(replay.ledger, replay.view, event.id, event.version)
    again, _ = _build_again(recorded, replay)
    return differences(event.name, event.values, again.calibrations.get(event.name))


def replayed_version(replay: Replay, id: str, which: Which, view: LogView | None = None) -> Version:
    """The version that a result rests on: as it was recorded, or as its corrected components build it."""
    recorded = load_version(replay.ledger, view or replay.view, id, which)
    if not replay.is_corrected(recorded.recipe):
        return recorded
    return replace(_build_again(recorded, replay)[0], record=recorded.record, in_force=recorded.in_force)


def _build_again(recorded: Version, replay: Replay) -> tuple[Version, Context]:
    def compute() -> tuple[Version, Context]:
        context = recorded.prepare(replay.contexts(recorded.recipe))
        return build(recorded.scenario, context), context

    replay.is_corrected(recorded.recipe)
    # A version's calibrations follow it in the log, and need the same build.
    return replay.remember(("scenario", recorded.id, recorded.recipe, recorded.scenario), compute)


def _labels(version: Version) -> dict[str, Any]:
    shocks = version.shocks
    return {
        "as_of": version.as_of,
        "ids": list(shocks.ids),
        "units": list(shocks.units),
        "sources": list(shocks.sources),
        "steps": [list(step) for step in shocks.steps],
        "peak": version.peak,
        "anchors": list(version.anchors),
        "calibrations": version.calibrations,
    }
