"""A scenario's versions in the log: previewing, saving and loading them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from shockbook.errors import Refused
from shockbook.governance.ledger import Ledger
from shockbook.governance.log.event import Event
from shockbook.governance.log.matrices import matrix_column, matrix_from
from shockbook.governance.log.view import LogView
from shockbook.governance.reviewable import load_saved
from shockbook.governance.session import Session
from shockbook.governance.versions import Versioned, Which, draft_base
from shockbook.inputs.events import Dataset
from shockbook.inputs.pinned import open_context
from shockbook.market import Shocks, Step
from shockbook.model import parse
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.events import Outcome, ScenarioCalibrated, ScenarioSaved
from shockbook.scenarios.pipeline import build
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


def load_version(ledger: Ledger, view: LogView, id: str, which: Which = None) -> Version:
    return load_saved(view, "scenario", id, which, partial(version_from, ledger))


Source = Scenario | Mapping[str, Any] | str | Path
"""A scenario, its keys and values, or the path of its YAML or JSON file."""


def preview(session: Session, source: Source, encoding: str | None = None) -> Version:
    from shockbook.files.documents import model_in

    with model_in(Scenario, source, encoding) as scenario:
        return build(scenario, open_context(session, scenario.as_of, scenario.horizon))


def save(
    session: Session, source: Source, note: str, base_version: int | None, encoding: str | None
) -> Version:
    session.signer()
    view = session.view()
    return record_draft(session, view, preview(session, source, encoding), note, base_version)


def record_draft(
    session: Session,
    view: LogView,
    version: Version,
    note: str,
    base_version: int | None = None,
    imports: Sequence[Event] = (),
    blobs: Sequence[Blob] = (),
) -> Version:
    """Save a preview that was built on `view` and on what `imports` add to it, all in one transaction."""
    state = view.get(Versioned, f"scenario/{version.id}")
    base, may_stand = draft_base(state, base_version)
    previous = load_version(session.ledger, view, version.id) if state.versions else None
    credited = credit_overrides(version, previous, session.signer().actor)
    saved, calibrations, blob = version_events(credited, base + 1, note)
    if previous and may_stand and not imports:
        # Other libraries that give the same result make no new version.
        recipe = saved.recipe.model_copy(update={"libraries": previous.recipe.libraries})
        if saved.model_copy(update={"recipe": recipe}).content_digest() == previous.digest:
            return previous

    def decide(now: LogView) -> list[Event]:
        if not imports:
            return [saved, *calibrations]
        # The recipe must name a position after the imports, so nothing that it read may have moved since.
        for stream in ("factors", "drivers", "history", *saved.recipe.inputs):
            if now.get(Dataset, stream).digest != view.get(Dataset, stream).digest:
                raise Refused(f"Someone else changed {stream} during this import. Run it again.")
        recipe = saved.recipe.model_copy(update={"position": now.position + len(imports)})
        return [*imports, saved.model_copy(update={"recipe": recipe}), *calibrations]

    session.commit(decide, [*blobs, blob])
    return load_version(session.ledger, session.view(), version.id, saved.version)


def credit_overrides(version: Version, previous: Version | None, actor: str) -> Version:
    """An override stays credited to its author until its shock or its rationale changes."""
    key = {"target", "time", "value", "unit", "rationale"}
    authors = {one.model_dump_json(include=key): one.by for one in (previous.overrides if previous else ())}
    credited = [
        one.model_copy(update={"by": authors.get(one.model_dump_json(include=key), actor)})
        for one in version.overrides
    ]
    return replace(version, overrides=tuple(credited))
