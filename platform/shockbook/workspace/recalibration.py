"""`Workspace.recalibration`. Imports wait until they are needed, so that `due` loads no numerical library."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from shockbook.model import Day, Model, Progress, parse
from shockbook.scenarios.library.entries import LibraryEntry, entries
from shockbook.scenarios.library.schedule import day_of, firm_settings
from shockbook.scenarios.recalibration.due import Due, Triggers, due_by_date
from shockbook.workspace.api import Api

if TYPE_CHECKING:
    from shockbook.scenarios.recalibration.report import RecalibrationReport
    from shockbook.scenarios.recalibration.status import DueReport


class _Dated(Model):
    as_of: Day


class RecalibrationApi(Api):
    """Moving approved scenarios to new data, and telling when that is due."""

    def due(
        self, as_of: date | str | None = None, *, among: Sequence[LibraryEntry] | None = None
    ) -> list[Due]:
        """What is due by date alone, as of today by default. It reads no market data.

        A screen that has searched the library already can pass its rows as `among`, with their own date.
        """
        rows = entries(self._session, self._day(as_of)) if among is None else among
        return list(due_by_date(rows, firm_settings(self._session.view(), Triggers)))

    def status(self, as_of: date | str | None = None, *, progress: Progress | None = None) -> "DueReport":
        """All the triggers, with the market's readings. No history after `as_of` (default: today) is read."""
        from shockbook.scenarios.recalibration.status import status

        return status(self._session, self._day(as_of), progress)

    def run(
        self,
        as_of: date | str,
        ids: str | Sequence[str] = (),
        *,
        dry_run: bool = False,
        betas: bool | None = None,
        progress: Progress | None = None,
    ) -> "RecalibrationReport":
        """Rebuild the scenarios in force, or those named, on data up to `as_of`. Each is its own transaction.

        The betas, which all scenarios share, are fitted first: by default, only if no scenario is named.
        A dry run needs no key, and reports what would happen.
        """
        from shockbook.scenarios.recalibration.run import recalibrate

        named = [ids] if isinstance(ids, str) else ids
        refit = not named if betas is None else betas
        return recalibrate(
            self._session, parse(_Dated, {"as_of": as_of}).as_of, named, refit, dry_run, progress
        )

    def _day(self, given: date | str | None) -> date:
        return day_of(self._session) if given is None else parse(_Dated, {"as_of": given}).as_of
