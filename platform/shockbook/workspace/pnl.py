"""`Workspace.pnl`."""

from collections.abc import Mapping, Sequence
from datetime import date

from shockbook.components.component import Choice
from shockbook.governance.versions import Which
from shockbook.model import Params, Progress, as_day
from shockbook.scenarios.pinned import context_on
from shockbook.scenarios.pnl.events import LastRun
from shockbook.scenarios.pnl.matrix import Matrix, price_all
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.pnl.runs import RUN_COLUMNS, price, record_run
from shockbook.scenarios.version import Version
from shockbook.tables import Rows
from shockbook.workspace.api import (
    Api,
    Named,
    several,
)


class PnlApi(Api):
    """Pricing scenarios on portfolios."""

    def preview(
        self,
        version: Named,
        portfolio: str,
        engine: str | Choice | None = None,
        *,
        params: Params = None,
        fill: bool = False,
        as_of: date | str | None = None,
    ) -> Pnl:
        """Price a version on a portfolio as it stands, and record nothing.

        Args:
            version: A scenario's id, for its newest version, or a version, which may be a preview.
            portfolio: The portfolio's name.
            engine: A P&L engine. The default is `delta_gamma`, or `full` for positions.
            params: The engine's parameters.
            fill: Give a shock to each hole that has evidence for one. The version itself never changes.
            as_of: Price on this day's positions and levels. The default is the newest positions, on the
                version's own date.

        Returns:
            The P&L, in the portfolio's money. A loss is negative. Unless it is `complete`, it leaves out
            too much to be relied on, and `coverage_detail` says what.

        Example:
            >>> round(workspace.pnl.preview("risk-off", "main").total, 2)
            -55.1
        """
        chosen = self._version(version)
        context = context_on(self._session, chosen, as_day("as_of", as_of))
        return price(self._session, chosen, portfolio, engine, params, context, fill=fill)

    def run(
        self,
        id: Named,
        portfolio: str,
        engine: str | Choice | None = None,
        *,
        version: Which = None,
        params: Params = None,
        by: str | Sequence[str] = "position",
        where: Mapping[str, str] | None = None,
        time: str | None = None,
        record: bool = True,
        fill: bool = False,
        as_of: date | str | None = None,
    ) -> Pnl:
        """Price a version on a portfolio as it stands, and record the whole run.

        Args:
            id: The scenario's id, or a saved version.
            portfolio: The portfolio's name.
            engine: A P&L engine. The default is `delta_gamma`, or `full` for positions.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            params: The engine's parameters.
            by: The columns that its table is by: any of the portfolio's, `asset_class`, `root`, `origin` or
                `part`.
            where: Only the positions that hold these values, such as `{"desk": "credit"}`.
            time: A step of a path. The default is the worst.
            record: If False, nothing is recorded, no key is needed, and the version may be a preview.
            fill: Give a shock to each hole that has evidence for one. The version itself never changes.
            as_of: Price on this day's positions and levels. The default is the newest positions, on the
                version's own date.

        Returns:
            The P&L, in the portfolio's money, at `time` and within `where`. A loss is negative. If an
            argument is wrong, nothing is recorded.

        Example:
            >>> pnl = workspace.pnl.run("risk-off", "main", by="desk", record=False)
            >>> list(pnl.to_frame()["desk"])
            ['equity', 'fx', 'commodities']
        """
        if record:
            self._session.signer()
        chosen = self._load(id, version) if record else self._version(id, version)
        context = context_on(self._session, chosen, as_day("as_of", as_of))
        result = price(self._session, chosen, portfolio, engine, params, context, fill=fill)
        shown = result.at(time).within(where or {}).shown_by(by)
        if record:
            record_run(self._session, result, context)
        return shown

    def runs(self) -> Rows[LastRun]:
        """List the recorded runs.

        Returns:
            The newest of each scenario on each portfolio, with its total in the portfolio's money.

        Example:
            >>> workspace.pnl.runs()[0].portfolio
            'main'
        """
        view = self._session.view()
        found = (view.get(LastRun, stream) for stream in sorted(view.streams("pnl")))
        return Rows.of(found, "recorded run", RUN_COLUMNS)

    def matrix(
        self,
        scenarios: str | Version | Sequence[str | Version] = (),
        portfolios: str | Sequence[str] = (),
        engine: str | Choice | None = None,
        *,
        approved: bool = False,
        params: Params = None,
        fill: bool = False,
        as_of: date | str | None = None,
        progress: Progress | None = None,
    ) -> Matrix:
        """Price each scenario on each portfolio, all at one position of the log, and record nothing.

        Args:
            scenarios: Ids or versions. The default is every scenario that is not retired.
            portfolios: Their names. The default is all.
            engine: A P&L engine. The default is `delta_gamma`, or `full` for positions.
            approved: Take the versions in force, and not the newest.
            params: The engine's parameters.
            fill: Give a shock to each hole that has evidence for one. The version itself never changes.
            as_of: Price on this day's positions and levels. The default is the newest positions, on the
                version's own date.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            A cell for each pair, with its total in the portfolio's money or else why it has none.

        Example:
            >>> workspace.pnl.matrix(approved=True).worst["main"].scenario
            'lehman'
        """
        chosen = [one if isinstance(one, str) else self._version(one) for one in several(scenarios)]
        return price_all(
            self._session,
            chosen,
            several(portfolios),
            engine,
            params,
            approved,
            progress,
            fill,
            as_day("as_of", as_of),
        )
