"""`Workspace.library`. Imports wait until they are needed, so that searching loads no numerical library."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from shockbook.governance.versions import Subject, Which, list_versions, subject_state
from shockbook.model import as_day
from shockbook.scenarios.events import ScenarioSaved
from shockbook.scenarios.library.comments import COMMENT_COLUMNS, Comment, add_comment, comments_on
from shockbook.scenarios.library.entries import ENTRY_COLUMNS, LibraryEntry, known, search
from shockbook.scenarios.library.events import Lineage, Origin
from shockbook.scenarios.library.names import CATEGORIES, library_name
from shockbook.scenarios.library.schedule import Schedule, day_of, schedule_of
from shockbook.tables import Rows
from shockbook.workspace.api import (
    Api,
    Named,
    NamedEither,
    ScenarioSource,
    several,
)

if TYPE_CHECKING:
    from shockbook.scenarios.library.drafts import Draft
    from shockbook.scenarios.library.templates import Template
    from shockbook.scenarios.version import Version


class LibraryApi(Api):
    """Search, templates, clones and comments."""

    def search(
        self,
        text: str = "",
        *,
        category: str | None = None,
        tags: str | Sequence[str] = (),
        status: str | None = None,
        on: date | str | None = None,
    ) -> Rows[LibraryEntry]:
        """Find the scenarios that meet every condition. With none, that is the whole library.

        Args:
            text: Words that must each be in its names, description, tags or method.
            category: `regulatory`, `market`, `macro` or `tail`.
            tags: It must bear them all.
            status: The newest version's, or `in_review` for any stage, or `in_force`.
            on: The day that dates are judged on. The default is today.

        Returns:
            The scenarios, in order of id.

        Example:
            >>> workspace.library.search(status="in_review")
            <list of 3: lose-60, oil-glut, one-in-ten>
        """
        found = search(
            self._session, text, category, several(tags), status, as_day("on", on) or day_of(self._session)
        )
        return Rows.of(
            found, "such scenario" if text or category or tags or status else "scenario", ENTRY_COLUMNS
        )

    def tags(self) -> dict[str, int]:
        """Count the tags.

        Returns:
            How many scenarios bear each, the commonest first.

        Example:
            >>> _ = workspace.scenarios.save(scenario | {"tags": ["Desk view"]})
            >>> workspace.library.tags()["desk view"]
            1
        """
        rows = list_versions(self._session, "scenario")
        tags = [tag for row in rows for tag in {one.strip().casefold() for one in row.labels.get("tags", ())}]
        return dict(Counter(sorted(tags)).most_common())

    def name(self, id: Named, version: Which = None) -> str:
        """Give a version's name in the library.

        Args:
            id: The scenario's id, or a saved version.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            CATEGORY-THEME-SEVERITY-HORIZON-VERSION.

        Example:
            >>> workspace.library.name("risk-off")
            'MACRO-RISK-OFF-SEV-3M-v1'
        """
        view, (id, version) = self._session.view(), self._saved(id, version)
        record = subject_state(view, "scenario", id).pick(version)
        return library_name(id, view.event(ScenarioSaved, record.saved.position).scenario, record.number)

    def schedule(self, id: Named, version: Which = None, *, on: date | str | None = None) -> Schedule | None:
        """Say when a version takes effect, and when it is next reviewed.

        Args:
            id: The scenario's id, or a saved version.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            on: The day that dates are judged on. The default is today.

        Returns:
            Its dates, or None if it never came into force.

        Example:
            >>> workspace.library.schedule("risk-off").calibrated_to
            datetime.date(2018, 12, 31)
        """
        return schedule_of(self._session, *self._saved(id, version), as_day("on", on))

    def origin(self, id: Named) -> Origin | None:
        """Say what a scenario started as a copy of.

        Args:
            id: The scenario's id, or any saved version of it.

        Returns:
            The version or the template, or None.

        Example:
            >>> str(workspace.library.origin(workspace.library.clone("risk-off", "risk-off-asia")))
            'risk-off version 1'
        """
        view, (id, _) = self._session.view(), self._saved(id, None)
        subject_state(view, "scenario", id)
        return view.get(Lineage, f"origin/{id}").origin

    def comment(
        self, id: NamedEither, text: str, *, version: Which = None, subject: Subject = "scenario"
    ) -> Comment:
        """Record a remark on a version. Any member may.

        Args:
            id: The scenario's id, or a saved version.
            text: Up to 10,000 characters.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            subject: `scenario` or `set`. A set's version says that for itself.

        Returns:
            The comment.

        Example:
            >>> workspace.library.comment("risk-off", "Is oil down enough?").version
            1
        """
        return add_comment(self._session, *self._saved_either(id, version, subject), text)

    def comments(
        self, id: NamedEither, *, version: Which = None, subject: Subject = "scenario"
    ) -> Rows[Comment]:
        """List the comments.

        Args:
            id: The scenario's id, or a saved version.
            version: A number, or `"approved"`. The default is every version.
            subject: `scenario` or `set`. A set's version says that for itself.

        Returns:
            The comments, oldest first.

        Example:
            >>> workspace.library.comments("oil-glut")[0].stamp.actor
            'business'
        """
        found = comments_on(self._session, *self._saved_either(id, version, subject))
        return Rows.of(found, "comment", COMMENT_COLUMNS)

    def definition(self, id: Named, version: Which = None) -> "Draft":
        """Take a version's definition as its author wrote it, to edit and hand to `scenarios.save`.

        Args:
            id: The scenario's id, or a saved version.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            A draft. `scenario` is the definition, and `write(path)` makes it a YAML file.

        Example:
            >>> workspace.library.definition("risk-off").scenario.generator
            'hypothetical'
        """
        from shockbook.scenarios.library.drafts import definition_of

        return definition_of(self._session, *self._saved(id, version))

    def draft_clone(
        self, id: Named, new_id: str | None = None, *, version: Which = None, name: str | None = None
    ) -> "Draft":
        """Copy a version under another id, and record nothing.

        Args:
            id: The scenario's id, or a saved version.
            new_id: The copy's id. The default is one that is free.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            name: The copy's title.

        Returns:
            A draft, for `save`.

        Example:
            >>> workspace.library.draft_clone("risk-off").scenario.id
            'risk-off-copy'
        """
        from shockbook.scenarios.library.drafts import clone_of

        return clone_of(self._session, *self._saved(id, version), new_id, name)

    def templates(self, category: str | None = None) -> Rows["Template"]:
        """List the standard scenarios, which are written against roles.

        Args:
            category: Only `market`, `macro` or `tail`.

        Returns:
            The templates.

        Example:
            >>> "stagflation" in [one.id for one in workspace.library.templates("macro")]
            True
        """
        from shockbook.scenarios.library.templates import TEMPLATE_COLUMNS, all_templates

        wanted = category and known("category", category, list(CATEGORIES))
        found = (one for one in all_templates().values() if not wanted or one.category == wanted)
        return Rows.of(found, "template", TEMPLATE_COLUMNS)

    def missing_roles(self) -> dict[str, tuple[str, ...]]:
        """Find what each template could not shock here.

        Returns:
            For each template's id, the roles that it moves and that no factor has.

        Example:
            >>> "equity" in workspace.library.missing_roles()["stagflation"]
            False
        """
        from shockbook.scenarios.library.templates import missing_roles

        factors = self._context().market.factors
        return {one.id: missing_roles(one, factors) for one in self.templates()}

    def draft_template(self, template: str, id: str | None = None, *, name: str | None = None) -> "Draft":
        """Fit a template to the firm's factors, and record nothing. Its sizes are illustrative.

        Args:
            template: One of `templates`.
            id: The scenario's id. The default is one that is free.
            name: Its title.

        Returns:
            A draft, for `save`, with notes on what was left out.

        Example:
            >>> workspace.library.draft_template("stagflation").scenario.id
            'stagflation'
        """
        from shockbook.scenarios.library.drafts import free_id
        from shockbook.scenarios.library.templates import draft_of, template_named

        chosen, factors = template_named(template), self._context().market.factors
        return draft_of(chosen, factors, id or free_id(self._session, template), name)

    def save(self, draft: "Draft", note: str = "", *, edited: "ScenarioSource | None" = None) -> "Version":
        """Record a draft as a new scenario, with where it came from.

        Args:
            draft: From `draft_clone` or `draft_template`.
            note: A note for the log.
            edited: What the draft was edited into: a mapping, a `Scenario` or a file's path.

        Returns:
            Version 1 of the new scenario.

        Example:
            >>> workspace.library.save(workspace.library.draft_clone("risk-off")).title
            'risk-off-copy version 1'
        """
        from shockbook.scenarios.library.drafts import save_new

        return save_new(self._session, draft.scenario if edited is None else edited, draft.origin, note)

    def clone(self, id: Named, new_id: str, note: str = "", *, version: Which = None) -> "Version":
        """Save a copy of a version as a new scenario, with where it came from.

        Args:
            id: The scenario's id, or a saved version.
            new_id: The copy's id.
            note: A note for the log.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            Version 1 of the copy.

        Example:
            >>> workspace.library.clone("risk-off", "risk-off-asia").status
            'draft'
        """
        return self.save(self.draft_clone(id, new_id, version=version), note)

    def use_template(self, template: str, id: str | None = None, note: str = "") -> "Version":
        """Save a template, fitted to the firm's factors, as a new scenario. Its sizes are illustrative.

        Args:
            template: One of `templates`.
            id: The scenario's id. The default is the template's.
            note: A note for the log.

        Returns:
            Version 1 of the new scenario.

        Example:
            >>> workspace.library.use_template("stagflation").title
            'stagflation version 1'
        """
        return self.save(self.draft_template(template, id or template), note)
