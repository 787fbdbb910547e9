"""`Workspace.recalibration`. Imports wait until they are needed, so that `due` loads no numerical library."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from shockbook.model import Progress, as_day
from shockbook.scenarios.library.entries import LibraryEntry, entries
from shockbook.scenarios.library.schedule import day_of, firm_settings
from shockbook.scenarios.recalibration.due import DUE_COLUMNS, Due, Triggers, due_by_date
from shockbook.tables import Rows
from shockbook.workspace.api import (
    Api,
    Named,
    several,
)

if TYPE_CHECKING:
    from shockbook.scenarios.recalibration.report import RecalibrationReport
    from shockbook.scenarios.recalibration.status import DueReport


class RecalibrationApi(Api):
    """Moving approved scenarios to new data, and telling when that is due."""

    def due(
        self, as_of: date | str | None = None, *, among: Sequence[LibraryEntry] | None = None
    ) -> Rows[Due]:
        """List what is due by date alone. It reads no market data.

        Args:
            as_of: The day to judge on. The default is today.
            among: Rows that `library.search` has given already, with their own date, to save reading them
                again.

        Returns:
            A row for each reason why a version in force needs attention.

        Example:
            >>> workspace.recalibration.due("2019-06-30")[0].trigger
            'quarter'
        """
        rows = entries(self._session, self._day(as_of)) if among is None else among
        found = due_by_date(rows, firm_settings(self._session.view(), Triggers))
        return Rows.of(found, "scenario due", DUE_COLUMNS)

    def status(self, as_of: date | str | None = None, *, progress: Progress | None = None) -> "DueReport":
        """Look at every trigger: dates, volatility, correlations, market moves, new factors and positions.

        Args:
            as_of: The day to judge on. No history after it is read. The default is today.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            What is due and why, with the benchmarks' yearly volatilities in their units.

        Example:
            >>> workspace.recalibration.status("2018-12-31").scenarios
            4
        """
        from shockbook.scenarios.recalibration.status import status

        return status(self._session, self._day(as_of), progress)

    def run(
        self,
        as_of: date | str,
        ids: "Named | Sequence[Named]" = (),
        *,
        dry_run: bool = False,
        betas: bool | None = None,
        progress: Progress | None = None,
    ) -> "RecalibrationReport":
        """Rebuild scenarios in force on later data. Small changes are applied, and large ones go for review.

        Args:
            as_of: The last day of data to read.
            ids: The scenarios, by id or version in force. The default is all. Each is its own transaction.
            dry_run: Report what would happen, and record nothing. It needs no key.
            betas: Fit the drivers' betas first. By default that is done only if no scenario is named.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            Each scenario's outcome, and its drift as a share of the shocks that people last approved.

        Example:
            >>> workspace.recalibration.run("2018-12-31", "risk-off", dry_run=True).counts
            {'unchanged': 1}
        """
        from shockbook.scenarios.recalibration.run import recalibrate

        named = [self._saved(one, "approved")[0] for one in several(ids)]
        refit = not named if betas is None else betas
        return recalibrate(self._session, self._day(as_of or ""), named, refit, dry_run, progress)

    def _day(self, given: date | str | None) -> date:
        return as_day("as_of", given) or day_of(self._session)
