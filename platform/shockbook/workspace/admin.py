"""`Workspace.admin`."""

from pathlib import Path
from typing import TYPE_CHECKING

from shockbook.errors import BadInput, Refused
from shockbook.governance.ledger import counted
from shockbook.governance.log import clock
from shockbook.governance.log.summaries import fold_all, summary_row
from shockbook.governance.rules import require_role
from shockbook.governance.team import TEAM, Team
from shockbook.governance.team_events import ClockCorrected
from shockbook.model import Progress
from shockbook.workspace.api import Api
from shockbook_store import store
from shockbook_store.events import time_text
from shockbook_store.locations import label_of

if TYPE_CHECKING:
    from shockbook.governance.audit.report import Verification


class AdminApi(Api):
    """Backups, moves between databases and the read table."""

    def backup(self, target: str | Path, *, progress: Progress | None = None) -> "Verification":
        """Copy one snapshot to a new file or an empty database, and verify the copy. Others may write on.

        The copy is a workspace. It is kept even if it does not verify, since a damaged log is evidence.
        """
        from shockbook.governance.audit.verify import verify
        from shockbook.governance.copies import copy_rows

        source = self._store()
        with store.create(str(target), source.log_id) as copy:
            with source.read() as reader:
                copy_rows(reader, copy)
            return verify(copy, progress)

    def move(self, target: str | Path, *, progress: Progress | None = None) -> "Verification":
        """As an admin, copy the workspace to an empty database or a new file, and seal this one.

        Writers wait meanwhile, so no event is left behind. The sealed one can still be read, and tells
        anyone who writes to it where the workspace has gone.
        """
        from shockbook.governance.audit.verify import verify
        from shockbook.governance.copies import copy_rows, require_sound

        source, label = self._store(), label_of(str(target))
        require_role(
            self._session.view().get(Team, TEAM).member(self._session.signer().actor), ("admin",), "Moving"
        )
        if label == source.label:
            raise BadInput(f"The workspace is already at {label}. Name an empty database.")
        with source.write() as old:
            if old.is_sealed():
                raise Refused(
                    f"{source.label} has been moved already. Move the workspace that took its place."
                )
            # First, so that a role with no right to do it fails before there are two workspaces.
            old.seal(f"this workspace has moved to {label}")
            with store.create(str(target), source.log_id) as new:
                copy_rows(old, new)
                return require_sound(verify(new, progress), "moved", "audit verify")

    def rebuild(self, *, progress: Progress | None = None) -> int:
        """Write the read table anew from the log. Returns how many of its rows that changed."""
        with self._store().write() as writer:
            states = fold_all(writer.log_id, counted(writer.events(), writer.head().position, progress))
            rows = {summary_row(*stream) for stream in states.items()}
            changed = {row.stream for row in rows.symmetric_difference(writer.summaries())}
            writer.replace_summaries(sorted(rows))
        return len(changed)

    def correct_clock(self, note: str) -> str:
        """As an admin, record that the last event's clock was ahead. Returns the log's new time."""
        if not note.strip():
            raise BadInput("An auditor will ask why. Say whose clock was wrong, with -m.")
        with self._store().read() as reader:
            wrong = reader.head().time
        if wrong <= time_text(clock.now()):
            raise Refused("The last event is not dated ahead of this clock, so there is nothing to correct.")
        return self._session.record(ClockCorrected(wrong_time=wrong, note=note))[0].time

    def _store(self) -> store.Store:
        if self._session.position is not None:
            raise Refused("This is a view of the past. Use the workspace as it stands.")
        return self._session.ledger.store
