"""Previewing a scenario, and saving it as a new draft."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from shockbook.desk import Desk
from shockbook.errors import BadInput, Refused
from shockbook.governance.versions import Versioned
from shockbook.inputs.events import Dataset
from shockbook.log.event import Event
from shockbook.log.view import View
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.pipeline import build
from shockbook.scenarios.stored import load_version, version_events
from shockbook.scenarios.version import Version
from shockbook_store.blobs import Blob

Source = Scenario | Mapping[str, Any] | str | Path
"""A scenario, its keys and values, or the path of its YAML or JSON file."""


def preview(desk: Desk, source: Source, encoding: str | None = None) -> Version:
    from shockbook.files.documents import model_in

    with model_in(Scenario, source, encoding) as scenario:
        return build(scenario, desk.context(scenario.as_of, scenario.horizon))


def save(desk: Desk, source: Source, note: str, base_version: int | None, encoding: str | None) -> Version:
    desk.signer()
    view = desk.view()
    return record_draft(desk, view, preview(desk, source, encoding), note, base_version)


def record_draft(
    desk: Desk,
    view: View,
    version: Version,
    note: str,
    base_version: int | None = None,
    imports: Sequence[Event] = (),
    blobs: Sequence[Blob] = (),
) -> Version:
    """Save a preview that was built on `view` and on what `imports` add to it, all in one transaction."""
    versions = view.get(Versioned, f"scenario/{version.id}").versions
    base = len(versions) if base_version is None else base_version
    if base < 0:
        raise BadInput(
            "The base version is the number of the version that was edited, or 0 for a new scenario."
        )
    previous = load_version(desk.ledger, view, version.id) if versions else None
    credited = credit_overrides(version, previous, desk.signer().actor)
    saved, calibrations, blob = version_events(credited, base + 1, note)
    unchanged = previous and base == previous.number and previous.digest == saved.digest and not imports
    if previous and unchanged and previous.status not in ("rejected", "retired"):
        return previous

    def decide(now: View) -> list[Event]:
        if not imports:
            return [saved, *calibrations]
        # The recipe must name a position after the imports, so nothing that it read may have moved since.
        for stream in ("factors", "drivers", "history", *saved.recipe.inputs):
            if now.get(Dataset, stream).digest != view.get(Dataset, stream).digest:
                raise Refused(f"Someone else changed {stream} during this import. Run it again.")
        recipe = saved.recipe.model_copy(update={"position": now.position + len(imports)})
        return [*imports, saved.model_copy(update={"recipe": recipe}), *calibrations]

    desk.commit(decide, [*blobs, blob])
    return load_version(desk.ledger, desk.view(), version.id, saved.version)


def credit_overrides(version: Version, previous: Version | None, actor: str) -> Version:
    """An override stays credited to its author until its shock or its rationale changes."""
    key = {"target", "time", "value", "unit", "rationale"}
    authors = {one.model_dump_json(include=key): one.by for one in (previous.overrides if previous else ())}
    credited = [
        one.model_copy(update={"by": authors.get(one.model_dump_json(include=key), actor)})
        for one in version.overrides
    ]
    return replace(version, overrides=tuple(credited))
