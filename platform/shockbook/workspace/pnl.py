"""`Workspace.pnl`: running P&L, recording it, and running it again for replay."""

from collections.abc import Mapping, Sequence

from shockbook.components.component import Choice, Params
from shockbook.governance.versions import Which
from shockbook.model import Progress
from shockbook.scenarios.pnl.events import LastRun
from shockbook.scenarios.pnl.matrix import Matrix, price_all
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.pnl.runs import price, record_run
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import Version
from shockbook.workspace.api import Api


class PnlApi(Api):
    def preview(
        self, version: Version, portfolio: str, engine: str | Choice | None = None, *, params: Params = None
    ) -> Pnl:
        """Price a saved or previewed version, and record nothing. `params` are the engine's."""
        return price(self._session, version, portfolio, engine, params)

    def run(
        self,
        id: str,
        portfolio: str,
        engine: str | Choice | None = None,
        *,
        version: Which = None,
        params: Params = None,
        by: str | Sequence[str] = "position",
        where: Mapping[str, str] | None = None,
        time: str | None = None,
    ) -> Pnl:
        """Price a version on the portfolio as it stands, and record the whole run.

        The result is at `time` and within `where`. If those or `by` are wrong, nothing is recorded.
        """
        self._session.signer()
        chosen = load_version(self._session.ledger, self._session.view(), id, version)
        context = chosen.prepare(self._context)
        result = price(self._session, chosen, portfolio, engine, params, context)
        shown = result.at(time).within(where or {})
        shown.drill([by] if isinstance(by, str) else by)
        record_run(self._session, result, context)
        return shown

    def runs(self) -> list[LastRun]:
        """The newest recorded run of each scenario on each portfolio."""
        view = self._session.view()
        return [view.get(LastRun, stream) for stream in sorted(view.streams("pnl"))]

    def matrix(
        self,
        scenarios: Sequence[str | Version] = (),
        portfolios: Sequence[str] = (),
        engine: str | Choice | None = None,
        *,
        approved: bool = False,
        params: Params = None,
        progress: Progress | None = None,
    ) -> Matrix:
        """Each scenario's P&L on each portfolio, all at one position of the log, recording nothing.

        The default is every portfolio, and the newest version of every scenario that is not retired.
        `approved` takes the versions in force instead.
        """
        return price_all(self._session, scenarios, portfolios, engine, params, approved, progress)
