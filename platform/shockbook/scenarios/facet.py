"""`Workspace.scenarios`. Imports wait until they are needed, so that listing loads no numerical library."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from shockbook.governance.versions import Which
from shockbook.governance.workflow import Workflow

if TYPE_CHECKING:
    from shockbook.extension.component import Params
    from shockbook.governance.review_events import Finding
    from shockbook.log.recipe import Recipe
    from shockbook.scenarios.checking import Check
    from shockbook.scenarios.diff import Diff
    from shockbook.scenarios.exporting import Export
    from shockbook.scenarios.saving import Source
    from shockbook.scenarios.version import Version


class Scenarios(Workflow):
    subject = "scenario"

    def preview(self, source: "Source", *, encoding: str | None = None) -> "Version":
        """Compute a scenario from a file, a mapping or a `Scenario`, and record nothing.

        `encoding` names a file's code page, where its text does not settle that.
        """
        from shockbook.scenarios.saving import preview

        return preview(self._desk, source, encoding)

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
        from shockbook.scenarios.saving import save

        return save(self._desk, source, note, base_version, encoding)

    def get(self, id: str, version: Which = None) -> "Version":
        from shockbook.scenarios.stored import load_version

        return load_version(self._desk.ledger, self._desk.view(), id, version)

    def diff(self, id: str, old: Which, new: Which = None) -> "Diff":
        from shockbook.scenarios.diff import diff

        return diff(self.get(id, old), self.get(id, new))

    def check(self, scenario: "str | Version", version: Which = None) -> "Check":
        """The findings and the plausibility of a saved scenario, by id, or of a preview."""
        from shockbook.scenarios.checking import check

        chosen = self.get(scenario, version) if isinstance(scenario, str) else scenario
        return check(chosen, chosen.prepare(self._desk.context))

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
        from shockbook.scenarios.exporting import export

        return export(self._desk, self.get(id, version), Path(path), format, params)

    def _findings(self, id: str, version: int) -> tuple[Sequence["Finding"], "Recipe"]:
        from shockbook.inputs.pinned import recipe_of
        from shockbook.scenarios.checking import findings_of

        chosen = self.get(id, version)
        context = chosen.prepare(self._desk.context)
        return findings_of(chosen, context), recipe_of(context)
