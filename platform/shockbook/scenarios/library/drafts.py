"""Unsaved definitions that start from another scenario or a template, and saving one with its origin."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shockbook.errors import bad_field
from shockbook.files.documents import yaml_text
from shockbook.files.output import replacing
from shockbook.governance.session import Session
from shockbook.governance.versions import Versioned, Which, subject_state
from shockbook.model import parse
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.events import ScenarioSaved
from shockbook.scenarios.library.events import Origin, ScenarioDerived
from shockbook.scenarios.storage import Source, credit_overrides, load_version, preview, version_events
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Result,
    Table,
)

# They belong to the original's approval, or to its place among an event's outcomes.
_NOT_CLONED = ("effective_date", "next_review", "group", "theme")


@dataclass(frozen=True)
class Draft(Result):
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

    def headline(self) -> str:
        return f"{self.scenario.id}, unsaved, from {self.origin}"

    def tables(self) -> dict[str, Table]:
        return self.scenario.tables()


def definition_of(session: Session, id: str, which: Which) -> Draft:
    """A version's definition, as its author wrote it."""
    view = session.view()
    record = subject_state(view, "scenario", id).pick(which)
    saved = view.event(ScenarioSaved, record.saved.position)
    origin = Origin(kind="scenario", id=id, version=record.number, digest=record.digest)
    unpinned = f"It has no `as_of`, so it takes the history's last date. {origin} was built on {saved.as_of}."
    notes = (unpinned,) if saved.as_of and "as_of" not in saved.scenario else ()
    return Draft(parse(Scenario, saved.scenario), origin, notes)


def clone_of(session: Session, id: str, which: Which, new_id: str | None, name: str | None) -> Draft:
    original = definition_of(session, id, which)
    data = original.scenario.to_json()
    dropped = [key for key in _NOT_CLONED if data.pop(key, None)]
    data |= {"id": new_id or free_id(session, f"{id[:90]}-copy"), "name": name or f"{data['name']} (copy)"}
    notes = (f"Not copied, since they belong to the original: {', '.join(dropped)}.",) if dropped else ()
    return Draft(parse(Scenario, data), original.origin, (*original.notes, *notes))


def free_id(session: Session, wanted: str) -> str:
    """`wanted`, with a number if that is taken."""
    view, id, count = session.view(), wanted, 1
    while view.get(Versioned, f"scenario/{id}").versions:
        count += 1
        id = f"{wanted}-{count}"
    return id


def save_new(session: Session, source: Source, origin: Origin, note: str) -> Version:
    actor, version = session.signer().actor, preview(session, source)
    if (free := free_id(session, version.id)) != version.id:
        raise bad_field("id", f"There is already a scenario {version.id}. Choose another id, such as {free}.")
    saved, calibrations, blob = version_events(
        credit_overrides(version, None, actor), 1, note or f"From {origin}"
    )
    session.record(saved, *calibrations, ScenarioDerived(id=version.id, origin=origin), blobs=[blob])
    return load_version(session.ledger, session.view(), version.id, 1)
