"""Copies of unsaved work, kept outside the workspace so that they outlive a killed terminal."""

import hashlib
import os
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs
from pydantic import BaseModel, ConfigDict, Field

from shockbook import Workspace, display
from shockbook.scenarios.library.events import Origin
from shockbook_tui.screens.dialogs import Confirm, Pick
from shockbook_tui.screens.page import Page


class Work(BaseModel):
    """A definition as it stands in the editor, valid or not, and what it started from."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    definition: dict[str, Any]
    base_id: str = ""
    base_version: int = 0
    """The version of `base_id` that is being edited, or 0 for a new scenario."""
    origin: Origin | None = None
    """The template or the version that a new scenario is a copy of."""
    key: str = Field(default_factory=lambda: secrets.token_hex(8), pattern=r"^\w+$")
    time: str = ""

    @property
    def id(self) -> str:
        return str(self.definition.get("id") or "")

    @property
    def is_new(self) -> bool:
        return not self.base_version or self.id != self.base_id


def _folder(location: str) -> Path:
    state = Path(os.environ.get("SHOCKBOOK_STATE") or platformdirs.user_state_path("shockbook")).expanduser()
    workspace = location if "://" in location else str(Path(location).resolve())
    return state / "unsaved" / hashlib.sha256(os.fsencode(workspace)).hexdigest()[:16]


def keep(location: str, work: Work) -> None:
    """Replace the copy whole. Raises `OSError` if it cannot be written."""
    folder = _folder(location)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    scratch = folder / f"{work.key}.part"
    scratch.write_text(work.model_dump_json(), encoding="utf-8")
    scratch.replace(folder / f"{work.key}.json")


def drop(location: str, work: Work) -> None:
    with suppress(FileNotFoundError, NotADirectoryError):
        (_folder(location) / f"{work.key}.json").unlink()


def kept(location: str) -> list[Work]:
    """Newest first. A copy that cannot be read is left where it is."""
    found = []
    for path in _folder(location).glob("*.json"):
        with suppress(OSError, ValueError):
            found.append(Work.model_validate_json(path.read_bytes()))
    return sorted(found, key=lambda work: work.time, reverse=True)


def place_of(workspace: Workspace, kind: str) -> str:
    """Where the copies of sets or of decisions are kept, apart from those of scenarios."""
    return f"{workspace.location}#{kind}"


def describe(work: Work) -> str:
    return (
        f"{work.id or work.definition.get('portfolio') or 'a new one'} ({display.moment(work.time)[:16]} UTC)"
    )


def offer(page: Page[Any], location: str, copies: Sequence[Work], resume: Callable[[Work], object]) -> None:
    """Offer each copy to go on with, and all of them to discard."""
    offered = {f"{place}. {describe(work)}": work for place, work in enumerate(copies, 1)}
    discard = "Discard it" if len(copies) == 1 else "Discard them all"

    def discarded(agreed: bool | None) -> None:
        for work in copies if agreed else ():
            drop(location, work)
        page.reload()

    def chosen(choice: str | None) -> None:
        if work := offered.get(choice or ""):
            resume(work)
        elif choice:
            page.app.push_screen(Confirm(discard, "What was not saved will be lost. Go on?"), discarded)

    options = [(label, str(work.definition.get("name", ""))) for label, work in offered.items()]
    page.app.push_screen(Pick("Unsaved work", [*options, (discard, "")]), chosen)
