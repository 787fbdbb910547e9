"""A version to and from its event and its table of shocks."""

from dataclasses import replace

import pandas as pd
import pyarrow as pa

from shockbook.governance.versions import Which
from shockbook.governance.workflow import subject_state
from shockbook.log.event import Event
from shockbook.log.ledger import Ledger
from shockbook.log.matrices import matrix_column, matrix_from
from shockbook.log.view import View
from shockbook.market import Shocks, Step
from shockbook.model import parse
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.events import Outcome, ScenarioCalibrated, ScenarioSaved
from shockbook.scenarios.version import AppliedOverride, Version
from shockbook_store.blobs import Blob, pack


def version_events(version: Version, number: int, note: str) -> tuple[ScenarioSaved, list[Event], Blob]:
    """The event that saves a preview as version `number`, its calibrations' events, and its shocks."""
    labels = version.table()[["id", "tier", "unit", "source"]]
    table = pa.Table.from_pandas(labels, preserve_index=False).replace_schema_metadata()
    blob = pack(table.append_column("values", matrix_column(version.shocks.values)))
    outcome = Outcome(
        shocks=blob.digest,
        steps=version.shocks.steps,
        peak=version.peak,
        anchors=version.anchors,
        overrides=tuple(override.model_dump() for override in version.overrides),
        unshocked=version.unshocked,
        details=version.details,
        calibrations=version.calibrations,
        notes=version.notes,
    )
    saved = ScenarioSaved(
        id=version.id,
        version=number,
        digest="",
        note=note,
        scenario=version.scenario.to_json(),
        as_of=version.as_of,
        outcome=outcome,
        recipe=version.recipe,
    )
    calibrations: list[Event] = [
        ScenarioCalibrated(id=version.id, version=number, name=name, values=values)
        for name, values in version.calibrations.items()
    ]
    return saved.sealed(), calibrations, blob


def version_from(ledger: Ledger, event: ScenarioSaved) -> Version:
    outcome = event.outcome
    table = ledger.table(outcome.shocks)
    shocks = Shocks.of(
        pd.Index(table["id"].to_pandas(), dtype="str"),
        table["unit"].to_numpy(),
        matrix_from(table["values"]),
        table["source"].to_numpy(),
        [Step(*step) for step in outcome.steps],
    )
    return Version(
        scenario=parse(Scenario, event.scenario),
        as_of=event.as_of,
        shocks=shocks,
        factor_count=int((table["tier"].to_numpy() == 3).sum()),
        peak=outcome.peak,
        anchors=outcome.anchors,
        overrides=tuple(map(AppliedOverride.model_validate, outcome.overrides)),
        unshocked=outcome.unshocked,
        details=outcome.details,
        calibrations=outcome.calibrations,
        notes=outcome.notes,
        recipe=event.recipe,
    )


def load_version(ledger: Ledger, view: View, id: str, which: Which = None) -> Version:
    """Needs no plugin: all of it was recorded."""
    state = subject_state(view, "scenario", id)
    record = state.pick(which)
    version = version_from(ledger, view.event(ScenarioSaved, record.saved.position))
    return replace(version, record=record, in_force=state.in_force.number if state.in_force else None)
