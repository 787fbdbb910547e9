"""The library's rows: reading, filtering and ordering them. The first screen waits on these imports."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from shockbook import Workspace, display
from shockbook.scenarios.library.entries import LibraryEntry
from shockbook.scenarios.recalibration.due import Due
from shockbook_tui.screens.editor import recovery
from shockbook_tui.widgets.grid import GridColumn
from shockbook_tui.widgets.text import Toned, status

ALL, _DUE = "all", "due"
_DUE_WORDS = {"quarter": "recal"}
ORDERS: dict[str, Callable[[LibraryEntry], Any]] = {
    "id": lambda row: row.id,
    "latest change": lambda row: -row.updated.position,
    "name": lambda row: row.name.casefold(),
    "status": lambda row: row.status,
    "library name": lambda row: row.library_name,
}


@dataclass(frozen=True)
class Shelf:
    entries: list[LibraryEntry]
    due: dict[str, list[Due]]
    unsaved: list[recovery.Work]

    @classmethod
    def of(cls, workspace: Workspace) -> "Shelf":
        entries = workspace.library.search()
        due: dict[str, list[Due]] = {}
        for one in workspace.recalibration.due(among=entries):
            due.setdefault(one.id, []).append(one)
        return cls(entries, due, recovery.kept(workspace.location))

    def passes(self, row: LibraryEntry, wanted: str) -> bool:
        return wanted == ALL or (row.id in self.due if wanted == _DUE else row.has_status(wanted))

    def rows(self, text: str, wanted: str, order: str) -> list[LibraryEntry]:
        found = (row for row in self.entries if self.passes(row, wanted) and (not text or row.matches(text)))
        return sorted(found, key=ORDERS[order])

    def counts(self) -> dict[str, int]:
        """For each filter, how many pass it."""
        broad = (ALL, _DUE, "draft", "in_review", "in_force")
        counts = {wanted: sum(self.passes(row, wanted) for row in self.entries) for wanted in broad}
        return counts | Counter(sorted(row.status for row in self.entries))

    def columns(self) -> list[GridColumn[LibraryEntry]]:
        def due(row: LibraryEntry) -> Toned | None:
            reasons = [_DUE_WORDS.get(one.trigger, one.trigger) for one in self.due.get(row.id, ())]
            return Toned(f"! {', '.join(reasons)}", "warning") if reasons else None

        return [
            GridColumn("Id", lambda row: Toned(row.id, "strong"), flex=12),
            GridColumn("Name", lambda row: row.name, flex=16),
            GridColumn("Ver", lambda row: row.version, right=True),
            GridColumn("Status", lambda row: status(row.status)),
            GridColumn("In force", in_force),
            *([GridColumn("Due", due, flex=8)] if self.due else []),
            GridColumn("Severity", lambda row: row.severity, optional=True),
            GridColumn("Horizon", lambda row: row.horizon, optional=True),
            GridColumn("Method", lambda row: row.generator, optional=True),
            GridColumn(
                "Changed", lambda row: Toned(display.moment(row.updated.time)[:10], "muted"), optional=True
            ),
        ]


def in_force(row: LibraryEntry) -> str:
    if row.in_force is None:
        return ""
    early = row.schedule is not None and not row.schedule.is_effective
    return f"v{row.in_force}" + " auto" * row.automatic + " later" * early
