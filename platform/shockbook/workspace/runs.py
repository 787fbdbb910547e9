"""`Workspace.runs`."""

from datetime import date
from typing import Any

from shockbook.model import Progress, as_day
from shockbook.monitoring.breaches import OpenBreach, acknowledge, newest_run
from shockbook.monitoring.change_report import Changes
from shockbook.monitoring.changes import changes_between
from shockbook.monitoring.events import RunDay, RunListing
from shockbook.monitoring.ranges import RunRange, run_range
from shockbook.monitoring.report import BREACH_COLUMNS, LISTING_COLUMNS, Run
from shockbook.monitoring.runs import last_date, make_run, require_runner
from shockbook.monitoring.storage import load_run
from shockbook.monitoring.trend import Trend, trend
from shockbook.sets.executors import runner
from shockbook.tables import Rows
from shockbook.workspace.api import Api
from shockbook.workspace.arguments import require


class RunsApi(Api):
    """The daily run, its breaches, the change between two runs, and trends."""

    def run(
        self,
        as_of: date | str | None = None,
        note: str = "",
        *,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> Run:
        """Price every scenario in force on every portfolio of a date, check the limits, and record it all.

        Args:
            as_of: The date of the positions and levels. The default is the history's last.
            note: The reason, which a restatement needs.
            scheduler: `local`, the address of a Dask scheduler, or a `distributed.Client`.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The run, in each portfolio's money. Its `outcome` is `recorded`, `restated` or, if that date's
            run would come out the same, `unchanged`.

        Example:
            >>> workspace.runs.run().worst["main"].scenario
            'lehman'
            >>> workspace.runs.run().outcome
            'unchanged'
        """
        session = self._session
        require_runner(session)
        day = as_day("as_of", as_of) or last_date(session)
        with runner(scheduler) as cluster:
            outcome = make_run(session, day, note, cluster.client, progress)
        return load_run(session.ledger, session.view(), day, outcome=outcome)

    def run_range(
        self,
        start: date | str,
        end: date | str | None = None,
        note: str = "",
        *,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> RunRange:
        """Make the run of each weekday in a range that has levels. Called again, it goes on where it stopped.

        Args:
            start: The first date.
            end: The last date. The default is the history's last.
            note: The reason, without which a date that needs a restatement is refused.
            scheduler: `local`, the address of a Dask scheduler, or a `distributed.Client`.
            progress: Told how many dates are done, and of how many. It may raise to cancel.

        Returns:
            What came of each date. One that is refused says why, and the others go on.

        Example:
            >>> len(workspace.runs.run_range("2018-12-27", "2018-12-28", "Filling in").days)
            2
        """
        session, first = self._session, as_day("start", start)
        require("start", first, date)
        assert first is not None
        require_runner(session)
        with runner(scheduler) as cluster:
            last = as_day("end", end) or last_date(session)
            return run_range(session, first, last, note, cluster.client, progress)

    def get(self, as_of: date | str | None = None, number: int | None = None) -> Run:
        """Read a recorded run. Nothing is priced.

        Args:
            as_of: Its date. The default is the latest with a run.
            number: 1 for the date's first run, 2 for its restatement, and so on. The default is the last.

        Returns:
            The run, in each portfolio's money, with the breaches that were open after it.

        Example:
            >>> made = workspace.runs.run()
            >>> workspace.runs.get().results == made.results
            True
        """
        return load_run(self._session.ledger, self._session.view(), as_day("as_of", as_of), number)

    def list(self) -> Rows[RunListing]:
        """List the dates that have a run.

        Returns:
            The run that stands for each, the earliest first, with counts of what failed in it.

        Example:
            >>> made = workspace.runs.run()
            >>> workspace.runs.list()[-1].as_of == made.as_of
            True
        """
        return Rows.of(self._session.summaries("run", RunDay, RunListing), "run", LISTING_COLUMNS)

    def changes(
        self,
        start: date | str | None = None,
        end: date | str | None = None,
        *,
        scenario: str | None = None,
        portfolio: str | None = None,
        top: int = 10,
        progress: Progress | None = None,
    ) -> Changes:
        """Split the change between two runs into positions, market, shocks and rules. Nothing is recorded.

        Args:
            start: The date to compare from. The default is the run before `end`. The same date as `end`
                compares its last restatement with the run that it replaced.
            end: The date to compare to. The default is the latest with a run.
            scenario: Only this scenario.
            portfolio: Only this portfolio.
            top: How many positions to name for each pair. The others are given as one.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            For each pair, four parts in the portfolio's money that add up to its change.

        Example:
            >>> _ = workspace.runs.run_range("2018-12-27", "2018-12-28", "Filling in")
            >>> workspace.runs.changes("2018-12-27", "2018-12-28", portfolio="main").changes[0].shocks
            0.0
        """
        dates = as_day("start", start), as_day("end", end)
        return changes_between(self._session.frozen(), *dates, scenario, portfolio, top, progress)

    def trend(
        self,
        start: date | str | None = None,
        end: date | str | None = None,
        *,
        last: int = 30,
        scenario: str | None = None,
        portfolio: str | None = None,
    ) -> Trend:
        """Follow each loss and each limit's use through the recorded runs. Nothing is priced.

        Args:
            start: The first date.
            end: The last date. The default is the latest with a run.
            last: With no `start`, how many runs to take.
            scenario: Only this scenario.
            portfolio: Only this portfolio.

        Returns:
            A line for each pair, in the portfolio's money, and one for each limit in each scenario.

        Example:
            >>> made = workspace.runs.run()
            >>> workspace.runs.trend(last=1).dates == [made.as_of]
            True
        """
        dates = as_day("start", start), as_day("end", end)
        return trend(self._session.view(), *dates, last, scenario, portfolio)

    def breaches(self, as_of: date | str | None = None) -> Rows[OpenBreach]:
        """List the open breaches.

        Args:
            as_of: Those open after this date's run. The default is the latest.

        Returns:
            Each with its age in calendar days and any acknowledgement, the oldest first.

        Example:
            >>> made = workspace.runs.run()
            >>> len(workspace.runs.breaches()) == len(made.breaches)
            True
        """
        if as_of is None and newest_run(self._session.view()) is None:
            return Rows.of((), "run yet, so no limit has been checked", BREACH_COLUMNS)
        run = self.get(as_of)
        unchecked = sum(one.status == "unchecked" for one in run.limits)
        notes = [f"Limits that the run of {run.as_of} could not check: {unchecked:,}."] * bool(unchecked)
        return Rows.of(run.breaches, f"open breach on {run.as_of}", BREACH_COLUMNS, notes=notes)

    def acknowledge(
        self, note: str, *, limit: str | None = None, scenario: str | None = None
    ) -> Rows[OpenBreach]:
        """Sign a note on open breaches, which stay open until they clear. It needs the role risk.

        Args:
            note: What is known, and what is being done.
            limit: What the limit covers, as the list has it: `main`, or `main, desk credit`.
            scenario: The scenario's id. With neither this nor `limit`, only one breach may be open.

        Returns:
            All the open breaches.

        Example:
            >>> officer = workspace.acting_as("risk")
            >>> low = {"limits": [{"portfolio": "main", "loss": 1}]}
            >>> _ = officer.settings.change("loss_limits", low, "A lower limit")
            >>> _ = officer.runs.run(note="A lower limit")
            >>> found = officer.runs.acknowledge("Hedging today", limit="main")
            >>> found[0].acknowledged.note
            'Hedging today'
        """
        require("note", note, str)
        acknowledge(self._session, limit, scenario, note)
        return self.breaches()
