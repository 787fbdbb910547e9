"""Unsaved definitions that start from another scenario or a template, and saving one with its origin."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shockbook.desk import Desk
from shockbook.errors import bad_field
from shockbook.files.documents import yaml_text
from shockbook.files.writing import replacing
from shockbook.governance.versions import Versioned, Which
from shockbook.governance.workflow import subject_state
from shockbook.library.events import Origin, ScenarioDerived
from shockbook.model import parse
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.events import ScenarioSaved
from shockbook.scenarios.saving import Source, credit_overrides, preview
from shockbook.scenarios.stored import load_version, version_events
from shockbook.scenarios.version import Version

# They belong to the original's approval, or to its place among an event's outcomes.
_NOT_CLONED = ("effective_date", "next_review", "group", "theme")


@dataclass(frozen=True)
class Draft:
    """A definition to edit, preview or save. Nothing about it is recorded yet."""

    scenario: Scenario
    origin: Origin
    """The version or the template that it was taken from."""
    notes: tuple[str, ...] = ()
    missing_roles: tuple[str, ...] = ()
    """The roles that a template moves and that no factor has."""

    def yaml(self) -> str:
        return f"# From {self.origin}.\n{yaml_text(self.scenario.to_json())}"

    def write(self, path: str | Path) -> Path:
        with replacing(Path(path)) as scratch:
            scratch.write_text(self.yaml(), encoding="utf-8")
        return Path(path)

    def to_json(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.to_json(),
            "origin": self.origin.model_dump(),
            "notes": list(self.notes),
            "missing_roles": list(self.missing_roles),
        }


def definition_of(desk: Desk, id: str, which: Which) -> Draft:
    """A version's definition, as its author wrote it."""
    view = desk.view()
    record = subject_state(view, "scenario", id).pick(which)
    saved = view.event(ScenarioSaved, record.saved.position)
    origin = Origin(kind="scenario", id=id, version=record.number, digest=record.digest)
    unpinned = f"It has no `as_of`, so it takes the history's last date. {origin} was built on {saved.as_of}."
    notes = (unpinned,) if saved.as_of and "as_of" not in saved.scenario else ()
    return Draft(parse(Scenario, saved.scenario), origin, notes)


def clone_of(desk: Desk, id: str, which: Which, new_id: str | None, name: str | None) -> Draft:
    original = definition_of(desk, id, which)
    data = original.scenario.to_json()
    dropped = [key for key in _NOT_CLONED if data.pop(key, None)]
    data |= {"id": new_id or free_id(desk, f"{id[:90]}-copy"), "name": name or f"{data['name']} (copy)"}
    notes = (f"Not copied, since they belong to the original: {', '.join(dropped)}.",) if dropped else ()
    return Draft(parse(Scenario, data), original.origin, (*original.notes, *notes))


def free_id(desk: Desk, wanted: str) -> str:
    """`wanted`, with a number if that is taken."""
    view, id, count = desk.view(), wanted, 1
    while view.get(Versioned, f"scenario/{id}").versions:
        count += 1
        id = f"{wanted}-{count}"
    return id


def save_new(desk: Desk, source: Source, origin: Origin, note: str) -> Version:
    actor, version = desk.signer().actor, preview(desk, source)
    if (free := free_id(desk, version.id)) != version.id:
        raise bad_field("id", f"There is already a scenario {version.id}. Choose another id, such as {free}.")
    saved, calibrations, blob = version_events(
        credit_overrides(version, None, actor), 1, note or f"From {origin}"
    )
    desk.record(saved, *calibrations, ScenarioDerived(id=version.id, origin=origin), blobs=[blob])
    return load_version(desk.ledger, desk.view(), version.id, 1)
