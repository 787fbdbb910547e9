"""What the properties of a workspace have in common: the session, and the ways to name a scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

from shockbook.errors import BadInput, WrongType
from shockbook.governance.session import Session
from shockbook.governance.versions import Subject, Versioned, Which, subject_state
from shockbook.workspace.arguments import explains_types

if TYPE_CHECKING:
    from shockbook.components.context import Context
    from shockbook.governance.reviewable import Reviewable
    from shockbook.scenarios.definition import Scenario
    from shockbook.scenarios.version import Version
    from shockbook.sets.definition import SetDefinition
    from shockbook.sets.version import SetVersion
    from shockbook.sets.views import View

# As text, so that naming these types loads no numerical library.
Named: TypeAlias = "str | Version"
NamedSet: TypeAlias = "str | SetVersion"
NamedEither: TypeAlias = "str | Version | SetVersion"
ScenarioSource: TypeAlias = "Scenario | Mapping[str, Any] | str | Path"
SetSource: TypeAlias = "SetDefinition | Mapping[str, Any] | str | Path"
ViewSource: TypeAlias = "Sequence[View | Mapping[str, Any]] | str | Path"


def several(given: Any) -> list[Any]:
    """One name or version serves where a list of them is taken."""
    if isinstance(given, str) or hasattr(given, "record"):
        return [given]
    return [] if given is None else list(given)


R = TypeVar("R", bound="Reviewable")


class Api:
    """One group of a workspace's methods, such as `workspace.scenarios`."""

    def __init_subclass__(cls) -> None:
        explains_types(cls)

    def __init__(self, session: Session) -> None:
        self._session = session

    def __repr__(self) -> str:
        names = (name for name in dir(self) if not name.startswith("_") and callable(getattr(self, name)))
        return f"<{type(self).__name__}: {', '.join(names)}>"

    def _context(self, as_of: date | None = None, horizon: str | None = None) -> "Context":
        from shockbook.inputs.pinned import open_context

        return open_context(self._session, as_of, horizon)

    def _saved(self, given: NamedEither, which: Which, subject: Subject = "scenario") -> tuple[str, Which]:
        """The id and the version that a call names, which must be in this log."""
        if isinstance(given, str):
            return given, which
        if getattr(given, "subject", None) != subject or not hasattr(given, "digest"):
            raise WrongType(f"Name the {subject} by its id or a version of it, not {type(given).__name__}.")
        if given.record is None:
            raise BadInput(f"{given.id} is a preview, and this needs a saved version. Save it first.")
        state = subject_state(self._session.view(), subject, given.id)
        if (given.number, given.digest) not in [(one.number, one.digest) for one in state.versions]:
            raise BadInput(f"That {given.title} is not one of this workspace's. Name it by its id.")
        if which is not None and state.pick(which).number != given.number:
            raise BadInput(f"{given.title} is not version {which}. Give the version once.")
        return given.id, given.number

    def _saved_either(self, given: NamedEither, which: Which, subject: Subject) -> tuple[Subject, str, Which]:
        """The same, where a set's version says for itself that it is one."""
        subject = "set" if getattr(given, "subject", None) == "set" else subject
        return subject, *self._saved(given, which, subject)

    def _load(self, given: Named, which: Which = None) -> "Version":
        """A saved version, with its status as it stands."""
        from shockbook.scenarios.storage import load_version

        return load_version(self._session.ledger, self._session.view(), *self._saved(given, which))

    def _version(self, given: Named, which: Which = None) -> "Version":
        """A saved version, or a preview."""
        from shockbook.scenarios.version import Version

        return (
            self._as_it_stands(given)
            if isinstance(given, Version) and which is None
            else self._load(given, which)
        )

    def _as_it_stands(self, given: R) -> R:
        """With today's status, which may have moved on since the caller got it."""
        state = self._session.view().get(Versioned, f"{given.subject}/{given.id}") if given.record else None
        same = (
            one
            for one in (state.versions if state else ())
            if (one.number, one.digest) == (given.number, given.digest)
        )
        if state is None or (record := next(same, None)) is None:
            return given
        stale: Any = given
        return cast(R, replace(stale, record=record, in_force=state.in_force and state.in_force.number))
