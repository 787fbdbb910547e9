"""`Workspace.admin`."""

from os import PathLike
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
from shockbook.workspace.api import (
    Api,
)
from shockbook.workspace.arguments import require
from shockbook_store import store
from shockbook_store.events import time_text
from shockbook_store.locations import label_of

if TYPE_CHECKING:
    from shockbook.governance.audit.report import Verification


class AdminApi(Api):
    """Backups, moves between databases and the read table."""

    def backup(self, target: str | Path, *, progress: Progress | None = None) -> "Verification":
        """Copy one snapshot of the workspace, while others write on, and verify the copy.

        Args:
            target: A new file, or an empty database's URL. The copy is a workspace, and is kept even if it is
                damaged.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The verification of the copy.

        Example:
            >>> workspace.admin.backup("copy.db").ok
            True
        """
        require("target", target, str, PathLike)
        from shockbook.governance.audit.verify import verify
        from shockbook.governance.copies import copy_rows

        source = self._store()
        with store.create(str(target), source.log_id) as copy:
            with source.read() as reader:
                copy_rows(reader, copy)
            return verify(copy, progress)

    def move(self, target: str | Path, *, progress: Progress | None = None) -> "Verification":
        """As an admin, copy the workspace elsewhere and seal this one, which can then only be read.

        Args:
            target: An empty database's URL, or a new file. Writers wait meanwhile, so no event is left
                behind.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The verification of the new workspace.

        Example:
            >>> workspace.admin.move("moved.db").ok
            True
        """
        require("target", target, str, PathLike)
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
        """Write the read table anew from the log.

        Args:
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            How many of its rows that changed.

        Example:
            >>> workspace.admin.rebuild()
            0
        """
        with self._store().write() as writer:
            states = fold_all(writer.log_id, counted(writer.events(), writer.head().position, progress))
            rows = {summary_row(*stream) for stream in states.items()}
            changed = {row.stream for row in rows.symmetric_difference(writer.summaries())}
            writer.replace_summaries(sorted(rows))
        return len(changed)

    def correct_clock(self, note: str) -> str:
        """As an admin, record that the last event was dated by a clock that was ahead.

        Args:
            note: Whose clock was wrong, which is required.

        Returns:
            The log's new time, in UTC.

        Example:
            >>> try:
            ...     workspace.admin.correct_clock("The batch server was a year ahead")
            ... except Refused as error:
            ...     print(error)
            The last event is not dated ahead of this clock, so there is nothing to correct.
        """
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
