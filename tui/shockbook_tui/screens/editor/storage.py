"""What the editor reads from the log, and how it saves."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from shockbook import BadInput, Scenario, Version, Workspace
from shockbook.errors import bad_field
from shockbook.governance.versions import VersionRecord
from shockbook.market.portfolio import fingerprint
from shockbook.model import parse
from shockbook.scenarios.library.drafts import Draft
from shockbook_tui.screens.editor.recovery import Work
from shockbook_tui.widgets.form import Lookups, readable

if TYPE_CHECKING:
    from shockbook.scenarios.diff import Diff


@dataclass(frozen=True)
class Surroundings:
    lookups: Lookups
    newest: VersionRecord | None
    """Of the scenario that is being edited."""
    stored: Scenario | None
    """The definition of the version that is being edited."""
    fingerprint: str = ""
    """Of its shocks."""

    @classmethod
    def of(cls, workspace: Workspace, work: Work) -> "Surroundings":
        lookups = Lookups.of(workspace)
        versions = (
            list(workspace.scenarios.versions(work.base_id)) if work.base_id in lookups.scenarios else []
        )
        if not 0 < work.base_version <= len(versions):
            return cls(lookups, None, None)
        saved = workspace.scenarios.get(work.base_id, work.base_version)
        stored = workspace.library.definition(work.base_id, work.base_version).scenario
        return cls(lookups, versions[-1], stored, fingerprint(saved.shocks))

    def is_stored(self, work: Work) -> bool:
        try:
            return parse(Scenario, readable(work.definition)) == self.stored
        except BadInput:
            return False

    def overtaken(self, work: Work) -> VersionRecord | None:
        newer = self.newest is not None and self.newest.number > work.base_version and not work.is_new
        return self.newest if newer else None


def scenario_of(work: Work, lookups: Lookups) -> Scenario:
    """Raises `BadInput` for what could not be saved."""
    if clash := id_clash(work, lookups):
        raise clash
    return parse(Scenario, readable(work.definition))


def id_clash(work: Work, lookups: Lookups) -> BadInput | None:
    if work.is_new and work.id in lookups.scenarios:
        return bad_field("id", f"There is already a scenario {work.id}. Choose another id.")
    return None


def save(workspace: Workspace, work: Work, note: str, over: int = 0) -> "Version | Diff":
    """The saved version or, if there is a newer one than the base and than `over`, what has changed."""
    scenario = parse(Scenario, readable(work.definition))
    if not work.is_new:
        base = max(work.base_version, over)
        if workspace.scenarios.versions(work.id)[-1].number > base:
            return workspace.scenarios.diff(work.id, work.base_version)
        return workspace.scenarios.save(scenario, note, base_version=base)
    origin = work.origin
    if work.base_version:
        origin = workspace.library.definition(work.base_id, work.base_version).origin
    if origin:
        return workspace.library.save(Draft(scenario, origin), note)
    return workspace.scenarios.save(scenario, note, base_version=0)
