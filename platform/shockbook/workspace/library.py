"""`Workspace.library`. Imports wait until they are needed, so that searching loads no numerical library."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from shockbook.governance.versions import Subject, Which, list_versions, subject_state
from shockbook.scenarios.events import ScenarioSaved
from shockbook.scenarios.library.comments import Comment, add_comment, comments_on
from shockbook.scenarios.library.entries import LibraryEntry, known, search
from shockbook.scenarios.library.events import Lineage, Origin
from shockbook.scenarios.library.names import CATEGORIES, library_name
from shockbook.scenarios.library.schedule import Schedule, day_of, schedule_of
from shockbook.workspace.api import Api

if TYPE_CHECKING:
    from shockbook.scenarios.library.drafts import Draft
    from shockbook.scenarios.library.templates import Template
    from shockbook.scenarios.storage import Source
    from shockbook.scenarios.version import Version


class LibraryApi(Api):
    """Search, templates, clones and comments. Dates are judged `on` a day, which defaults to today."""

    def search(
        self,
        text: str = "",
        *,
        category: str | None = None,
        tags: str | Sequence[str] = (),
        status: str | None = None,
        on: date | None = None,
    ) -> list[LibraryEntry]:
        """The scenarios that meet every condition, in order of id. With none, the whole library.

        `status` is the newest version's, or `in_review` for any stage, or `in_force`.
        """
        wanted = [tags] if isinstance(tags, str) else tags
        return search(self._session, text, category, wanted, status, on or day_of(self._session))

    def tags(self) -> dict[str, int]:
        """How many scenarios bear each tag, commonest first."""
        rows = list_versions(self._session, "scenario")
        tags = [tag for row in rows for tag in {one.strip().casefold() for one in row.labels.get("tags", ())}]
        return dict(Counter(sorted(tags)).most_common())

    def name(self, id: str, version: Which = None) -> str:
        """CATEGORY-THEME-SEVERITY-HORIZON-VERSION."""
        view = self._session.view()
        record = subject_state(view, "scenario", id).pick(version)
        return library_name(id, view.event(ScenarioSaved, record.saved.position).scenario, record.number)

    def schedule(self, id: str, version: Which = None, *, on: date | None = None) -> Schedule | None:
        """When a version takes effect and is next reviewed. None if it never came into force."""
        return schedule_of(self._session, id, version, on)

    def origin(self, id: str) -> Origin | None:
        """The version or the template that a scenario started as a copy of."""
        view = self._session.view()
        subject_state(view, "scenario", id)
        return view.get(Lineage, f"origin/{id}").origin

    def comment(self, id: str, text: str, *, version: Which = None, subject: Subject = "scenario") -> Comment:
        """Record a remark on a version of a scenario or of a `set`. Any member may."""
        return add_comment(self._session, subject, id, version, text)

    def comments(self, id: str, *, version: Which = None, subject: Subject = "scenario") -> list[Comment]:
        """Oldest first. With no `version`, those on every version."""
        return comments_on(self._session, subject, id, version)

    def definition(self, id: str, version: Which = None) -> "Draft":
        """A version's definition, to edit and hand to `scenarios.save`. `.write(path)` makes it a file."""
        from shockbook.scenarios.library.drafts import definition_of

        return definition_of(self._session, id, version)

    def draft_clone(
        self, id: str, new_id: str | None = None, *, version: Which = None, name: str | None = None
    ) -> "Draft":
        """A copy of a version under another id, unsaved. The default id is one that is free."""
        from shockbook.scenarios.library.drafts import clone_of

        return clone_of(self._session, id, version, new_id, name)

    def templates(self, category: str | None = None) -> "list[Template]":
        from shockbook.scenarios.library.templates import all_templates

        wanted = category and known("category", category, list(CATEGORIES))
        return [one for one in all_templates().values() if not wanted or one.category == wanted]

    def missing_roles(self) -> dict[str, tuple[str, ...]]:
        """For each template, the roles that it moves and that no factor has."""
        from shockbook.scenarios.library.templates import missing_roles

        factors = self._context().market.factors
        return {one.id: missing_roles(one, factors) for one in self.templates()}

    def draft_template(self, template: str, id: str | None = None, *, name: str | None = None) -> "Draft":
        """A template fitted to the firm's factors, unsaved. The default id is one that is free."""
        from shockbook.scenarios.library.drafts import free_id
        from shockbook.scenarios.library.templates import draft_of, template_named

        chosen, factors = template_named(template), self._context().market.factors
        return draft_of(chosen, factors, id or free_id(self._session, template), name)

    def save(self, draft: "Draft", note: str = "", *, edited: "Source | None" = None) -> "Version":
        """Record a draft, or what it was `edited` into, as a new scenario, and where it came from."""
        from shockbook.scenarios.library.drafts import save_new

        return save_new(self._session, draft.scenario if edited is None else edited, draft.origin, note)

    def clone(self, id: str, new_id: str, note: str = "", *, version: Which = None) -> "Version":
        return self.save(self.draft_clone(id, new_id, version=version), note)

    def use_template(self, template: str, id: str | None = None, note: str = "") -> "Version":
        return self.save(self.draft_template(template, id or template), note)
