"""`Workspace.scenarios`. Imports wait until they are needed, so that listing loads no numerical library."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from shockbook.governance.versions import Which
from shockbook.workspace.workflow import WorkflowApi

if TYPE_CHECKING:
    from shockbook.components.component import Params
    from shockbook.components.recipe import Recipe
    from shockbook.governance.review_events import Finding
    from shockbook.scenarios.checks import Check
    from shockbook.scenarios.diff import Diff
    from shockbook.scenarios.export import Export
    from shockbook.scenarios.storage import Source
    from shockbook.scenarios.version import Version


class ScenariosApi(WorkflowApi):
    subject = "scenario"

    def preview(self, source: "Source", *, encoding: str | None = None) -> "Version":
        """Compute a scenario from a file, a mapping or a `Scenario`, and record nothing.

        `encoding` names a file's code page, where its text does not settle that.
        """
        from shockbook.scenarios.storage import preview

        return preview(self._session, source, encoding)

    def save(
        self,
        source: "Source",
        note: str = "",
        *,
        base_version: int | None = None,
        encoding: str | None = None,
    ) -> "Version":
        """Record a new draft. If nothing has changed, the newest version comes back and nothing is recorded.

        With `base_version` (0 for a new scenario), the save is refused unless that is still the newest.
        """
        from shockbook.scenarios.storage import save

        return save(self._session, source, note, base_version, encoding)

    def get(self, id: str, version: Which = None) -> "Version":
        from shockbook.scenarios.storage import load_version

        return load_version(self._session.ledger, self._session.view(), id, version)

    def diff(self, id: str, old: Which, new: Which = None) -> "Diff":
        from shockbook.scenarios.diff import diff

        return diff(self.get(id, old), self.get(id, new))

    def check(self, scenario: "str | Version", version: Which = None) -> "Check":
        """The findings and the plausibility of a saved scenario, by id, or of a preview."""
        from shockbook.scenarios.checks import check

        chosen = self.get(scenario, version) if isinstance(scenario, str) else scenario
        return check(chosen, chosen.prepare(self._context))

    def export(
        self,
        id: str,
        path: str | Path,
        format: str | None = None,
        *,
        version: Which = None,
        params: "Params" = None,
    ) -> "Export":
        """Write a version to a file. With no `format`, the file's ending chooses it."""
        from shockbook.scenarios.export import export

        return export(self._session, self.get(id, version), Path(path), format, params)

    def _findings(self, id: str, version: int) -> tuple[Sequence["Finding"], "Recipe"]:
        from shockbook.inputs.pinned import recipe_of
        from shockbook.scenarios.checks import findings_of

        chosen = self.get(id, version)
        context = chosen.prepare(self._context)
        return findings_of(chosen, context), recipe_of(context)
