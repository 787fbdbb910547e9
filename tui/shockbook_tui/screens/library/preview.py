"""The highlighted scenario, beside the list."""

import time
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import Vertical

from shockbook import Workspace, display
from shockbook.model import Progress
from shockbook.scenarios.library.entries import LibraryEntry
from shockbook.scenarios.recalibration.due import Due
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.panes.shocks import ShocksPane
from shockbook_tui.widgets.sheet import Entry, Sheet
from shockbook_tui.widgets.text import Toned, literal

if TYPE_CHECKING:
    from shockbook import Version

_PAUSE_SECONDS = 0.12


class LibraryPreview(Vertical):
    DEFAULT_CSS = """
    LibraryPreview > Sheet { height: auto; max-height: 50%; }
    LibraryPreview > ShocksPane { height: 1fr; }
    """

    def __init__(self) -> None:
        super().__init__(classes="wide-only")
        self._facts, self._shocks = Sheet(classes="box"), ShocksPane(title="Shocks", classes="box")
        self._shown: tuple[str, int] | None = None

    def compose(self) -> ComposeResult:
        yield from (self._facts, self._shocks)

    def show(self, row: LibraryEntry | None, due: list[Due], workspace: Workspace) -> None:
        self._facts.border_title = literal(f"{row.id} version {row.version}" if row else "")
        self._facts.write(_facts(row, due) if row else [])
        if (wanted := (row.id, row.version) if row else None) == self._shown:
            return
        self._shown = wanted
        self._say("Reading…" if wanted else "")

        def read(still_wanted: Progress) -> "Version | None":
            # Rows that the cursor only passes over are not read.
            time.sleep(_PAUSE_SECONDS)
            still_wanted(0, 1)
            return workspace.scenarios.get(*wanted) if wanted else None

        compute(self, read, self._shocks.show, group="shocks", failed=lambda error: self._say(f"✗ {error}"))

    def _say(self, text: str) -> None:
        self._shocks.grid.empty = text
        self._shocks.show(None)


def _facts(row: LibraryEntry, due: list[Due]) -> list[object]:
    dates = row.schedule
    force = f"version {row.in_force}" if row.in_force else "no version"
    if row.automatic:
        force += f", put there automatically. People last approved version {row.last_approved}."
    facts = {
        "Library name": row.library_name,
        "Method": " · ".join(filter(None, (row.generator, row.severity, row.horizon))),
        "In force": force,
        "Effective": dates and dates.effective,
        "Next review": dates and dates.next_review,
        "Awaits": row.awaits,
        "Tags": ", ".join(row.tags),
        "From": row.origin,
        "Comments": row.comments,
        "Changed": f"{display.moment(row.updated.time)[:16]} by {row.updated.actor}",
    }
    return [
        Toned(row.name, "strong"),
        row.labels.get("description") or None,
        "",
        *(Entry(label, str(value)) for label, value in facts.items() if value),
        *(Entry(Toned("! due", "warning"), f"{one.reason} {one.action}") for one in due),
    ]
