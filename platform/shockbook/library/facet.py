"""`Workspace.library`. Imports wait until they are needed, so that searching loads no numerical library."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from shockbook.desk import Facet
from shockbook.governance.versions import Subject, Which
from shockbook.governance.workflow import subject_state
from shockbook.library.comments import Comment, add_comment, comments_on
from shockbook.library.entries import Entry, day_of, known, search
from shockbook.library.events import Lineage, Origin
from shockbook.library.naming import CATEGORIES, library_name
from shockbook.library.schedule import Schedule, schedule_of
from shockbook.scenarios.events import ScenarioSaved
from shockbook.scenarios.facet import Scenarios

if TYPE_CHECKING:
    from shockbook.library.drafts import Draft
    from shockbook.library.templates import Template
    from shockbook.scenarios.saving import Source
    from shockbook.scenarios.version import Version


class Library(Facet):
    """Search, templates, clones and comments. Dates are judged `on` a day, which defaults to today."""

    def search(
        self,
        text: str = "",
        *,
        category: str | None = None,
        tags: str | Sequence[str] = (),
        status: str | None = None,
        on: date | None = None,
    ) -> list[Entry]:
        """The scenarios that meet every condition, in order of id. With none, the whole library.

        `status` is the newest version's, or `in_review` for any stage, or `in_force`.
        """
        wanted = [tags] if isinstance(tags, str) else tags
        return search(self._desk, text, category, wanted, status, on or day_of(self._desk))

    def tags(self) -> dict[str, int]:
        """How many scenarios bear each tag, commonest first."""
        rows = Scenarios(self._desk).list()
        tags = [tag for row in rows for tag in {one.strip().casefold() for one in row.labels.get("tags", ())}]
        return dict(Counter(sorted(tags)).most_common())

    def name(self, id: str, version: Which = None) -> str:
        """CATEGORY-THEME-SEVERITY-HORIZON-VERSION."""
        view = self._desk.view()
        record = subject_state(view, "scenario", id).pick(version)
        return library_name(id, view.event(ScenarioSaved, record.saved.position).scenario, record.number)

    def schedule(self, id: str, version: Which = None, *, on: date | None = None) -> Schedule | None:
        """When a version takes effect and is next reviewed. None if it never came into force."""
        view = self._desk.view()
        state = subject_state(view, "scenario", id)
        return schedule_of(view, state, state.pick(version).number, on or day_of(self._desk))

    def origin(self, id: str) -> Origin | None:
        """The version or the template that a scenario started as a copy of."""
        view = self._desk.view()
        subject_state(view, "scenario", id)
        return view.get(Lineage, f"origin/{id}").origin

    def comment(self, id: str, text: str, *, version: Which = None, subject: Subject = "scenario") -> Comment:
        """Record a remark on a version of a scenario or of a `set`. Any member may."""
        return add_comment(self._desk, subject, id, version, text)

    def comments(self, id: str, *, version: Which = None, subject: Subject = "scenario") -> list[Comment]:
        """Oldest first. With no `version`, those on every version."""
        return comments_on(self._desk, subject, id, version)

    def definition(self, id: str, version: Which = None) -> "Draft":
        """A version's definition, to edit and hand to `scenarios.save`. `.write(path)` makes it a file."""
        from shockbook.library.drafts import definition_of

        return definition_of(self._desk, id, version)

    def draft_clone(
        self, id: str, new_id: str | None = None, *, version: Which = None, name: str | None = None
    ) -> "Draft":
        """A copy of a version under another id, unsaved. The default id is one that is free."""
        from shockbook.library.drafts import clone_of

        return clone_of(self._desk, id, version, new_id, name)

    def templates(self, category: str | None = None) -> "list[Template]":
        from shockbook.library.templates import all_templates

        wanted = category and known("category", category, list(CATEGORIES))
        return [one for one in all_templates().values() if not wanted or one.category == wanted]

    def missing_roles(self) -> dict[str, tuple[str, ...]]:
        """For each template, the roles that it moves and that no factor has."""
        from shockbook.library.templates import missing_roles

        factors = self._desk.context().market.factors
        return {one.id: missing_roles(one, factors) for one in self.templates()}

    def draft_template(self, template: str, id: str | None = None, *, name: str | None = None) -> "Draft":
        """A template fitted to the firm's factors, unsaved. The default id is one that is free."""
        from shockbook.library.drafts import free_id
        from shockbook.library.templates import draft_of, template_named

        chosen, factors = template_named(template), self._desk.context().market.factors
        return draft_of(chosen, factors, id or free_id(self._desk, template), name)

    def save(self, draft: "Draft", note: str = "", *, edited: "Source | None" = None) -> "Version":
        """Record a draft, or what it was `edited` into, as a new scenario, and where it came from."""
        from shockbook.library.drafts import save_new

        return save_new(self._desk, draft.scenario if edited is None else edited, draft.origin, note)

    def clone(self, id: str, new_id: str, note: str = "", *, version: Which = None) -> "Version":
        return self.save(self.draft_clone(id, new_id, version=version), note)

    def use_template(self, template: str, id: str | None = None, note: str = "") -> "Version":
        return self.save(self.draft_template(template, id or template), note)
