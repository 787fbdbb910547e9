"""Computing a set's recorded results again, for replay. Statistics are compared, never digests of floats."""

from dataclasses import replace

from shockbook.components.context import Context
from shockbook.governance.audit.compare import differences
from shockbook.inputs.replay import Replay
from shockbook.model import parse
from shockbook.sets.calibration import calibrate
from shockbook.sets.events import RiskRecorded, SetCalibrated, SetSaved
from shockbook.sets.executors import Runner
from shockbook.sets.report import RiskRequest
from shockbook.sets.risk import measure
from shockbook.sets.risk_runs import contributions_table
from shockbook.sets.simulation import simulate
from shockbook.sets.storage import changes
from shockbook.sets.version import SetVersion, load_set, version_from


def resimulate(event: SetSaved, replay: Replay) -> list[str]:
    recorded = version_from(replay.ledger, event)
    again, context = _again(recorded, replay)
    replay.note_components(event.recipe, context)
    return changes(recorded, again)


def recalibrate(event: SetCalibrated, replay: Replay) -> list[str]:
    again, _ = _again(load_set(replay.ledger, replay.view, event.id, event.version), replay)
    return differences(event.name, event.values, again.outcome.calibrations.get(event.name))


def remeasure(event: RiskRecorded, replay: Replay) -> list[str]:
    version = load_set(replay.ledger, replay.view, event.id, event.version)
    if replay.is_corrected(version.recipe):
        version = replace(_again(version, replay)[0], record=version.record)
    plan = calibrate(version.definition, replay.contexts(version.recipe)(version.as_of, None)).plan
    context = replay.contexts(event.recipe)(version.as_of, None)
    again = measure(version, plan, parse(RiskRequest, event.request), context, Runner())
    replay.note_components(event.recipe, context)
    recorded = replay.ledger.table(event.contributions).to_pydict()
    return [
        *differences("risk", event.figures, again.figures.model_dump(mode="json")),
        *differences("contributions", recorded, contributions_table(again).to_pydict()),
    ]


def _again(recorded: SetVersion, replay: Replay) -> tuple[SetVersion, Context]:
    def compute() -> tuple[SetVersion, Context]:
        context = replay.contexts(recorded.recipe)(recorded.as_of, None)
        return simulate(recorded.definition, context, Runner()), context

    replay.is_corrected(recorded.recipe)
    # A version's calibrations follow it in the log, and need the same work.
    return replay.remember(("set", recorded.recipe, recorded.definition.to_json(), recorded.as_of), compute)
