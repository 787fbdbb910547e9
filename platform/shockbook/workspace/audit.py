"""`Workspace.audit`. None of it needs a key."""

import json
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import Any

from shockbook.errors import BadInput, Refused, WrongType, suggestion
from shockbook.files.output import replacing
from shockbook.governance.audit.checkpoints import Checkpoint, Checkpoints, read_checkpoint, read_checkpoints
from shockbook.governance.audit.entries import LOG_COLUMNS, Filter, LogEntry, entry_of
from shockbook.governance.audit.report import Replayed, Verification
from shockbook.governance.ledger import Moment, counted
from shockbook.governance.log import clock
from shockbook.governance.log.catalog import event_types
from shockbook.governance.team import TEAM, Team
from shockbook.model import Progress
from shockbook.tables import Column, Rows
from shockbook.workspace.api import (
    Api,
)
from shockbook_store.events import time_text


class AuditApi(Api):
    """Reading, verifying and replaying the log. None of it needs a key."""

    def log(self, *, limit: int = 100, before: int | None = None, **filters: Any) -> Rows[LogEntry]:
        """List the newest events that pass the filters.

        Args:
            limit: How many.
            before: Page back from this position.
            filters: `scenario` (an id or a version), `actor`, `type`, `since`, `until` and `stream`.

        Returns:
            The events, newest first.

        Example:
            >>> workspace.audit.log(limit=1, scenario="risk-off")[0].type
            'version.approved'
        """
        if limit < 1:
            raise BadInput("The limit is a number of events, from 1 up.")
        view = self._session.view()
        selection = self._filter(filters).selection(view)
        if before is not None:
            selection = replace(selection, up_to=min(max(before, 0) - 1, view.position))
        with self._session.ledger.store.read() as reader:
            events = reader.latest(selection, limit=min(limit, view.position))
        return Rows.of((entry_of(reader.log_id, stored) for stored in events), "such event", LOG_COLUMNS)

    def count(self, **filters: Any) -> int:
        """Count the events that pass the filters.

        Args:
            filters: `scenario` (an id or a version), `actor`, `type`, `since`, `until` and `stream`.

        Returns:
            How many there are.

        Example:
            >>> workspace.audit.count(type="member")
            3
        """
        selection = self._filter(filters).selection(self._session.view())
        with self._session.ledger.store.read() as reader:
            return reader.count(selection)

    def types(self) -> Rows[str]:
        """List the types of event that this release knows.

        Returns:
            Their names, in order.

        Example:
            >>> "scenario.saved" in workspace.audit.types()
            True
        """
        return Rows.of(sorted(event_types()), "type", [Column("Type", str)])

    def event(self, position: int) -> LogEntry:
        """Read one event, even a damaged one.

        Args:
            position: Its place in the log, from 1.

        Returns:
            Its payload, hashes and signature, and a line that says what it did.

        Example:
            >>> workspace.audit.event(1).type
            'workspace.created'
        """
        end = self._session.view().position
        with self._session.ledger.store.read() as reader:
            stored = reader.event(position)
        if stored is None or position > end:
            raise BadInput(f"There is no event {position}. The log runs from 1 to {end}.")
        return entry_of(reader.log_id, stored)

    def verify(self, *, checkpoint: Checkpoints = (), progress: Progress | None = None) -> Verification:
        """Check every hash, signature, rule and blob, and the read table.

        Args:
            checkpoint: The path of a checkpoint that the log must continue, or several.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The problems, each with its event, and `ok` if there are none.

        Example:
            >>> workspace.audit.verify().ok
            True
        """
        from shockbook.governance.audit.verify import verify

        checkpoints = read_checkpoints(checkpoint)
        with self._session.ledger.store.read() as reader:
            return verify(reader, progress, checkpoints)

    def replay(
        self, *, checkpoint: Checkpoints = (), since: Moment | None = None, progress: Progress | None = None
    ) -> Replayed:
        """Verify, then compute every recorded result again with the component versions that its recipe names.

        Args:
            checkpoint: The path of a checkpoint that the log must continue, or several.
            since: Compute only the results from this position or time on. A date means its start, in UTC.
                The whole log is still verified.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            As for `verify`, with what was `unchecked`, and the results that later `corrections` would change.

        Example:
            >>> workspace.audit.replay().ok
            True
        """
        from shockbook.workspace.replay import replay

        def half(start: int) -> Progress | None:
            return progress and (lambda done, total: progress(start * total + done, 2 * total))

        first = 1 if since is None else self._session.ledger.first_since(since)
        verified = self.verify(checkpoint=checkpoint, progress=half(0))
        return replay(self._session.ledger, self._session.registry, verified, half(1), first)

    def checkpoint(self, path: str | Path, *, sign: bool | None = None) -> Checkpoint:
        """Write the log's length and last hash to a file, to keep where the database's owner cannot reach.

        Args:
            path: The file. An earlier checkpoint there is replaced only if it still holds.
            sign: Whether to sign it. By default it is signed if someone is acting.

        Returns:
            The checkpoint.

        Example:
            >>> workspace.audit.checkpoint("march.json").events == workspace.position
            True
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
        """Write the whole log and its blobs to a ZIP file, which `verify_export` and `restore` take.

        Args:
            path: The file to write.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The verification of that file.

        Example:
            >>> workspace.audit.export("log.zip").ok
            True
        """
        from shockbook.governance.copies import verify_export
        from shockbook_store.archive import write_archive

        if self._session.position is not None:
            raise Refused("An export is of the whole log. Make it from the workspace as it stands.")
        with replacing(Path(path)) as draft, self._session.ledger.store.read() as reader:
            write_archive(draft, reader, counted(reader.events(), reader.head().position, progress))
        return verify_export(path, progress=progress)

    def _filter(self, given: dict[str, Any]) -> Filter:
        known = [one.name for one in fields(Filter)]
        for name, value in given.items():
            if name not in known:
                raise WrongType(f"There is no filter {name}. {suggestion(name, known)}")
            if name != "scenario" and not isinstance(value, str | date | None):
                raise WrongType(f"`{name}` takes text or a date, and was given {type(value).__name__}.")
        named = given.get("scenario")
        return Filter(**given | {"scenario": None if named is None else self._saved(named, None)[0]})
