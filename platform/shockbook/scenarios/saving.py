"""Previewing a scenario, and saving it as a new draft."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from shockbook.desk import Desk
from shockbook.errors import BadInput
from shockbook.governance.versions import Versioned
from shockbook.model import parse
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.pipeline import build
from shockbook.scenarios.stored import load_version, version_events
from shockbook.scenarios.version import Version

Source = Scenario | Mapping[str, Any] | str | Path
"""A scenario, its keys and values, or the path of its YAML or JSON file."""


def preview(desk: Desk, source: Source) -> Version:
    from shockbook.files.documents import read_document

    document = read_document(source) if isinstance(source, str | Path) else None
    with document.blame() if document else nullcontext():
        scenario = parse(Scenario, document.data if document else source)
        return build(scenario, desk.context(scenario.as_of, scenario.horizon))


def save(desk: Desk, source: Source, note: str, base_version: int | None) -> Version:
    actor = desk.signer().actor
    view = desk.view()
    version = preview(desk, source)
    versions = view.get(Versioned, f"scenario/{version.id}").versions
    base = len(versions) if base_version is None else base_version
    if base < 0:
        raise BadInput(
            "The base version is the number of the version that was edited, or 0 for a new scenario."
        )
    previous = load_version(desk.ledger, view, version.id) if versions else None
    saved, calibrations, blob = version_events(credit_overrides(version, previous, actor), base + 1, note)
    unchanged = previous and base == previous.number and previous.digest == saved.digest
    if previous and unchanged and previous.status not in ("rejected", "retired"):
        return previous
    desk.record(saved, *calibrations, blobs=[blob])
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
