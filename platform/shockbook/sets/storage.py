"""Simulating a definition, and recording it as a new draft unless it is one already."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from shockbook.errors import BadInput
from shockbook.files.documents import model_in
from shockbook.files.output import replacing
from shockbook.governance.audit.compare import differences
from shockbook.governance.rules import require_role
from shockbook.governance.session import Session
from shockbook.governance.team import TEAM, Team
from shockbook.governance.versions import Versioned, draft_base
from shockbook.inputs.pinned import open_context
from shockbook.sets.definition import SetDefinition
from shockbook.sets.draw_files import require_format
from shockbook.sets.events import SetCalibrated, SetSaved
from shockbook.sets.executors import Runner
from shockbook.sets.simulation import simulate
from shockbook.sets.version import SetVersion, load_set
from shockbook.sets.views import View, Views
from shockbook_store.blobs import pack

Source = SetDefinition | Mapping[str, Any] | str | Path
"""A definition, its keys and values, or the path of its YAML or JSON file."""


@contextmanager
def reading_views(source: object) -> Iterator[tuple[View, ...]]:
    """A list of views, or a file of them. Only a fault in the views is blamed on the file."""
    elsewhere = None
    with model_in(Views, source if isinstance(source, str | Path) else {"views": source}) as given:
        try:
            yield given.views
        except BadInput as error:
            if any(path[:1] == ("views",) for path in error.fields):
                raise
            elsewhere = error
    if elsewhere:
        raise elsewhere


@contextmanager
def scratch_for(output: str | Path | None) -> Iterator[Path | None]:
    """Where to write the draws. They take the place of `output` only if the block succeeds."""
    if output is None:
        yield None
        return
    require_format(Path(output))
    with replacing(Path(output)) as scratch:
        yield scratch


def preview(session: Session, source: Source, run: Runner, scratch: Path | None) -> SetVersion:
    with model_in(SetDefinition, source) as definition:
        return simulate(definition, open_context(session, definition.as_of), run, scratch)


def save(
    session: Session, source: Source, note: str, base_version: int | None, run: Runner, scratch: Path | None
) -> SetVersion:
    actor, view = session.signer().actor, session.view()
    # The log would refuse too, but only after all the draws had been made.
    require_role(view.get(Team, TEAM).members[actor], SetSaved.roles, "Recording a set")
    version = preview(session, source, run, scratch)
    base, may_stand = draft_base(view.get(Versioned, f"set/{version.id}"), base_version)
    if may_stand and _same(previous := load_set(session.ledger, view, version.id), version):
        return previous
    saved = SetSaved(
        id=version.id,
        version=base + 1,
        digest="",
        note=note,
        definition=version.definition.to_json(),
        as_of=version.as_of,
        outcome=version.outcome,
        recipe=version.recipe,
    )
    calibrations = [
        SetCalibrated(id=version.id, version=saved.version, name=name, values=values)
        for name, values in version.outcome.calibrations.items()
    ]
    blob = pack(version.statistics.table(version.ids, version.units))
    session.record(saved.sealed(), *calibrations, blobs=[blob])
    return load_set(session.ledger, session.view(), version.id, saved.version)


def _same(previous: SetVersion, version: SetVersion) -> bool:
    """The same definition, parts and numbers, within rounding: a version's review outlives a new machine."""
    return (
        (previous.definition.to_json(), previous.as_of) == (version.definition.to_json(), version.as_of)
        and previous.recipe.components == version.recipe.components
        and previous.outcome.unshocked == version.outcome.unshocked
        and not changes(previous, version)
    )


def changes(recorded: SetVersion, again: SetVersion) -> list[str]:
    """How the numbers of two simulations differ, beyond rounding."""
    was, now = (
        {
            "factors": list(one.ids),
            "units": list(one.units),
            **one.outcome.model_dump(
                mode="json", include={"draws", "chunk", "times", "calibrations", "pooling"}
            ),
        }
        for one in (recorded, again)
    )
    for one in (was, now):
        # Compared by value: their names are wording.
        for view in (one["pooling"] or {}).get("views", ()):
            del view["name"]
    return differences("set", was, now) or recorded.statistics.differences(again.statistics, recorded.ids)
