"""`Workspace.scenarios`. Imports wait until they are needed, so that listing loads no numerical library."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from shockbook.governance.versions import Which
from shockbook.model import Params
from shockbook.workspace.api import (
    Named,
    ScenarioSource,
)
from shockbook.workspace.workflow import WorkflowApi

if TYPE_CHECKING:
    from shockbook.components.recipe import Recipe
    from shockbook.governance.review_events import Finding
    from shockbook.scenarios.checks import Check
    from shockbook.scenarios.diff import Diff
    from shockbook.scenarios.export import Export
    from shockbook.scenarios.version import Version


class ScenariosApi(WorkflowApi):
    """Scenarios' versions, and their review."""

    subject = "scenario"

    def preview(self, source: ScenarioSource, *, encoding: str | None = None) -> "Version":
        """Compute a scenario's shocks, and record nothing.

        Args:
            source: The scenario: a mapping, a `Scenario`, or the path of a YAML or JSON file.
            encoding: A file's code page, where its text does not settle that.

        Returns:
            An unsaved version. Each shock is in its factor's unit: -12.0 with `%`.

        Example:
            >>> preview = workspace.scenarios.preview(scenario)
            >>> preview.shocks["SPX"]
            array([-12.])
        """
        from shockbook.scenarios.storage import preview

        return preview(self._session, source, encoding)

    def save(
        self,
        source: ScenarioSource,
        note: str = "",
        *,
        base_version: int | None = None,
        encoding: str | None = None,
    ) -> "Version":
        """Compute a scenario and record it as a new draft, unless nothing has changed.

        Args:
            source: The scenario: a mapping, a `Scenario`, or the path of a YAML or JSON file.
            note: A note for the log.
            base_version: Refuse unless this is still the newest version; 0 for a new one.
            encoding: A file's code page, where its text does not settle that.

        Returns:
            The new version or, if nothing has changed, the newest.

        Example:
            >>> workspace.scenarios.save(scenario, "First draft").title
            'slide version 1'
        """
        from shockbook.scenarios.storage import save

        return save(self._session, source, note, base_version, encoding)

    def get(self, id: Named, version: Which = None) -> "Version":
        """Load a saved version. It needs no plugin.

        Args:
            id: The scenario's id, or a saved version.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            The version, with its shocks and its status as it stands.

        Example:
            >>> workspace.scenarios.get("oil-glut", "approved").number
            1
        """
        return self._load(id, version)

    def diff(self, id: Named, old: "Which | Version", new: "Which | Version" = None) -> "Diff":
        """Compare two versions.

        Args:
            id: The scenario's id, or a saved version.
            old: The version to compare from: a number or `"approved"`. Or give two versions, as `diff(old,
                new)`.
            new: The version to compare to. The default is the newest, or the one given as `id`.

        Returns:
            The changed fields, and the changed shocks in their units.

        Example:
            >>> workspace.scenarios.diff("oil-glut", 1).shocks[0].id
            'AUDUSD'
        """
        from shockbook.governance.reviewable import Reviewable
        from shockbook.scenarios.diff import diff

        if isinstance(new, Reviewable):
            return diff(
                self._version(old) if isinstance(old, Reviewable) else self._load(id, old), self._version(new)
            )
        if isinstance(old, Reviewable):
            return diff(self._version(id, new), self._version(old))
        last = self._version(id, new)
        return diff(self._load(last.id, old), last)

    def check(self, scenario: Named, version: Which = None) -> "Check":
        """Run the checks that submission runs, and measure plausibility.

        Args:
            scenario: A scenario's id, or a version, which may be a preview.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            The findings, errors first, and `ok` if none would block it.

        Example:
            >>> workspace.scenarios.check("risk-off").ok
            True
        """
        from shockbook.scenarios.checks import check

        chosen = self._version(scenario, version)
        return check(chosen, chosen.prepare(self._context))

    def export(
        self,
        id: Named,
        path: str | Path,
        format: str | None = None,
        *,
        version: Which = None,
        params: Params = None,
    ) -> "Export":
        """Write a version to a file, whole or not at all.

        Args:
            id: The scenario's id, or a saved version.
            path: The file to write.
            format: An exporter, such as `csv`, `xlsx`, `html` or `ore`. The default goes by the file's
                ending.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            params: The exporter's parameters.

        Returns:
            What was written, with `notes` on anything that the format could not hold.

        Example:
            >>> workspace.scenarios.export("risk-off", "shocks.csv", version="approved").format
            'csv'
        """
        from shockbook.scenarios.export import export

        return export(self._session, self.get(id, version), Path(path), format, params)

    def _findings(self, id: str, version: int) -> tuple[Sequence["Finding"], "Recipe"]:
        from shockbook.inputs.pinned import recipe_of
        from shockbook.scenarios.checks import findings_of

        chosen = self.get(id, version)
        context = chosen.prepare(self._context)
        return findings_of(chosen, context), recipe_of(context)
