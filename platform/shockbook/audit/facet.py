"""`Workspace.audit`. None of it needs a key."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from shockbook.audit.checkpoints import Checkpoint, read_checkpoint
from shockbook.audit.entries import Entry, Filter, entry_of
from shockbook.audit.report import Replayed, Verification
from shockbook.desk import Facet
from shockbook.errors import BadInput, Refused
from shockbook.files.writing import replacing
from shockbook.governance.team import TEAM, Team
from shockbook.log import clock
from shockbook.log.catalog import event_types
from shockbook.log.ledger import counted
from shockbook.model import Progress
from shockbook_store.events import time_text

__all__ = ["Audit", "Entry", "verify_export"]

Checkpoints = str | Path | Sequence[str | Path]
"""The path of a checkpoint file, or several."""


def read_checkpoints(paths: Checkpoints) -> dict[str, Checkpoint]:
    return {
        str(path): read_checkpoint(path) for path in ([paths] if isinstance(paths, str | Path) else paths)
    }


def verify_export(
    path: str | Path, *, checkpoint: Checkpoints = (), progress: Progress | None = None
) -> Verification:
    """Check an exported log as `Audit.verify` checks a workspace. It needs no workspace."""
    from shockbook.audit.verify import verify
    from shockbook_store.archive import open_archive

    with open_archive(path) as archive:
        return verify(archive, progress, read_checkpoints(checkpoint))


class Audit(Facet):
    def log(
        self, *, limit: int = 100, before: int | None = None, **filters: str | date | None
    ) -> list[Entry]:
        """The newest events that pass the filters, newest first. `before` pages back from a position.

        The filters are the fields of `Filter`: scenario, actor, type, since, until and stream.
        """
        if limit < 1:
            raise BadInput("The limit is a number of events, from 1 up.")
        view = self._desk.view()
        selection = Filter(**filters).selection(view)  # type: ignore[arg-type]
        if before is not None:
            selection = replace(selection, up_to=min(max(before, 0) - 1, view.position))
        with self._desk.ledger.store.read() as reader:
            events = reader.latest(selection, limit=min(limit, view.position))
        return [entry_of(reader.log_id, stored) for stored in events]

    def count(self, **filters: str | date | None) -> int:
        """How many events pass the filters."""
        selection = Filter(**filters).selection(self._desk.view())  # type: ignore[arg-type]
        with self._desk.ledger.store.read() as reader:
            return reader.count(selection)

    def types(self) -> list[str]:
        """The event types that this release knows."""
        return sorted(event_types())

    def event(self, position: int) -> Entry:
        end = self._desk.view().position
        with self._desk.ledger.store.read() as reader:
            stored = reader.event(position)
        if stored is None or position > end:
            raise BadInput(f"There is no event {position}. The log runs from 1 to {end}.")
        return entry_of(reader.log_id, stored)

    def verify(self, *, checkpoint: Checkpoints = (), progress: Progress | None = None) -> Verification:
        """Check every hash, signature, rule and blob, the read table, and that any checkpoints still hold."""
        from shockbook.audit.verify import verify

        checkpoints = read_checkpoints(checkpoint)
        with self._desk.ledger.store.read() as reader:
            return verify(reader, progress, checkpoints)

    def replay(self, *, checkpoint: Checkpoints = (), progress: Progress | None = None) -> Replayed:
        """Verify, then compute every recorded result again and compare."""
        from shockbook.audit.replay import replay

        def half(start: int) -> Progress | None:
            return progress and (lambda done, total: progress(start * total + done, 2 * total))

        verified = self.verify(checkpoint=checkpoint, progress=half(0))
        return replay(self._desk.ledger, self._desk.registry, verified, half(1))

    def checkpoint(self, path: str | Path, *, sign: bool | None = None) -> Checkpoint:
        """Write the log's length and last hash to a file. By default it is signed if someone is acting.

        An earlier checkpoint at `path` is replaced only if it still holds: otherwise it is the evidence.
        """
        desk, path = self._desk, Path(path)
        view = desk.view()
        if sign is None:
            sign = desk.position is None and (
                desk.user is not None or len(desk.keyring.holders(view.get(Team, TEAM))) == 1
            )
        signer = desk.signer() if sign else None
        log_id, head = desk.ledger.store.log_id, self.event(view.position).hash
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
        with self._desk.ledger.store.read() as reader:
            stored = reader.event(earlier.events) if earlier.events <= end else None
        if why := earlier.contradiction(reader.log_id, stored.hash if stored else None):
            raise Refused(f"The checkpoint in {path} fails, and is left as it is: {why}.")

    def export(self, path: str | Path, *, progress: Progress | None = None) -> Verification:
        """Write the whole log and its blobs to a ZIP file, and return the verification of that file."""
        from shockbook_store.archive import write_archive

        if self._desk.position is not None:
            raise Refused("An export is of the whole log. Make it from the workspace as it stands.")
        with replacing(Path(path)) as draft, self._desk.ledger.store.read() as reader:
            write_archive(draft, reader, counted(reader.events(), reader.head().position, progress))
        return verify_export(path, progress=progress)
