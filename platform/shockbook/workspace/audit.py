"""`Workspace.audit`. None of it needs a key."""

import json
from dataclasses import replace
from datetime import date
from pathlib import Path

from shockbook.errors import BadInput, Refused
from shockbook.files.output import replacing
from shockbook.governance.audit.checkpoints import Checkpoint, Checkpoints, read_checkpoint, read_checkpoints
from shockbook.governance.audit.entries import Filter, LogEntry, entry_of
from shockbook.governance.audit.report import Replayed, Verification
from shockbook.governance.ledger import counted
from shockbook.governance.log import clock
from shockbook.governance.log.catalog import event_types
from shockbook.governance.team import TEAM, Team
from shockbook.model import Progress
from shockbook.workspace.api import Api
from shockbook_store.events import time_text


class AuditApi(Api):
    def log(
        self, *, limit: int = 100, before: int | None = None, **filters: str | date | None
    ) -> list[LogEntry]:
        """The newest events that pass the filters, newest first. `before` pages back from a position.

        The filters are the fields of `Filter`: scenario, actor, type, since, until and stream.
        """
        if limit < 1:
            raise BadInput("The limit is a number of events, from 1 up.")
        view = self._session.view()
        selection = Filter(**filters).selection(view)  # type: ignore[arg-type]
        if before is not None:
            selection = replace(selection, up_to=min(max(before, 0) - 1, view.position))
        with self._session.ledger.store.read() as reader:
            events = reader.latest(selection, limit=min(limit, view.position))
        return [entry_of(reader.log_id, stored) for stored in events]

    def count(self, **filters: str | date | None) -> int:
        """How many events pass the filters."""
        selection = Filter(**filters).selection(self._session.view())  # type: ignore[arg-type]
        with self._session.ledger.store.read() as reader:
            return reader.count(selection)

    def types(self) -> list[str]:
        """The event types that this release knows."""
        return sorted(event_types())

    def event(self, position: int) -> LogEntry:
        end = self._session.view().position
        with self._session.ledger.store.read() as reader:
            stored = reader.event(position)
        if stored is None or position > end:
            raise BadInput(f"There is no event {position}. The log runs from 1 to {end}.")
        return entry_of(reader.log_id, stored)

    def verify(self, *, checkpoint: Checkpoints = (), progress: Progress | None = None) -> Verification:
        """Check every hash, signature, rule and blob, the read table, and that any checkpoints still hold."""
        from shockbook.governance.audit.verify import verify

        checkpoints = read_checkpoints(checkpoint)
        with self._session.ledger.store.read() as reader:
            return verify(reader, progress, checkpoints)

    def replay(self, *, checkpoint: Checkpoints = (), progress: Progress | None = None) -> Replayed:
        """Verify, then compute every recorded result again and compare."""
        from shockbook.workspace.replay import replay

        def half(start: int) -> Progress | None:
            return progress and (lambda done, total: progress(start * total + done, 2 * total))

        verified = self.verify(checkpoint=checkpoint, progress=half(0))
        return replay(self._session.ledger, self._session.registry, verified, half(1))

    def checkpoint(self, path: str | Path, *, sign: bool | None = None) -> Checkpoint:
        """Write the log's length and last hash to a file. By default it is signed if someone is acting.

        An earlier checkpoint at `path` is replaced only if it still holds: otherwise it is the evidence.
        """
        session, path = self._session, Path(path)
        view = session.view()
        if sign is None:
            sign = session.position is None and (
                session.user is not None or len(session.keyring.holders(view.get(Team, TEAM))) == 1
            )
        signer = session.signer() if sign else None
        log_id, head = session.ledger.store.log_id, self.event(view.position).hash
        made = Checkpoint(log_id=log_id, events=view.position, head=head, time=time_text(clock.now()))
        made = made.signed(signer) if signer else made
        with replacing(path) as draft:
            self._require_still_holds(path, view.position)
            draft.write_text(json.dumps(made.to_json(), indent=2) + "\n", encoding="utf-8")
        return made

    def _require_still_holds(self, path: Path, end: int) -> None:
        try:
            earlier = read_checkpoint(path)
        except BadInput:
            return
        with self._session.ledger.store.read() as reader:
            stored = reader.event(earlier.events) if earlier.events <= end else None
        if why := earlier.contradiction(reader.log_id, stored.hash if stored else None):
            raise Refused(f"The checkpoint in {path} fails, and is left as it is: {why}.")

    def export(self, path: str | Path, *, progress: Progress | None = None) -> Verification:
        """Write the whole log and its blobs to a ZIP file, and return the verification of that file."""
        from shockbook.governance.copies import verify_export
        from shockbook_store.archive import write_archive

        if self._session.position is not None:
            raise Refused("An export is of the whole log. Make it from the workspace as it stands.")
        with replacing(Path(path)) as draft, self._session.ledger.store.read() as reader:
            write_archive(draft, reader, counted(reader.events(), reader.head().position, progress))
        return verify_export(path, progress=progress)
