"""`Workspace.analysis`. Nothing here is recorded."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shockbook.governance.versions import Which
from shockbook.model import Day, Model, Progress, parse
from shockbook.units import Horizon
from shockbook.workspace.api import Api

if TYPE_CHECKING:
    from shockbook.analysis.backtest import Backtest
    from shockbook.analysis.covariance import CovarianceReport, RepairedMatrix
    from shockbook.analysis.episodes import BacktestSpec
    from shockbook.analysis.ruler import Ruler
    from shockbook.analysis.timeline import BestDates, Timeline
    from shockbook.components.context import Context
    from shockbook.risk.covariance import CovarianceSpec
    from shockbook.risk.fitting import Criterion
    from shockbook.scenarios.plausibility import Plausibility
    from shockbook.scenarios.version import Version


class _Options(Model):
    horizon: Horizon | None = None
    since: Day | None = None


class AnalysisApi(Api):
    """Covariance, plausibility and the backtest.

    A `scenario` is a saved one's id, or a `Version` such as a preview. `factors` measures it on those, in
    place of its anchors. What cannot be measured raises `BadInput`, which says why.
    """

    def plausibility(
        self,
        scenario: "str | Version",
        version: Which = None,
        *,
        factors: Sequence[str] | None = None,
        years: float = 15,
    ) -> "Plausibility":
        """Scenario Z and its parts, and exceedance over the last `years`."""
        from shockbook.scenarios.plausibility import assess

        return assess(*self._open(scenario, version), factors, years)

    def timeline(
        self,
        scenario: "str | Version",
        version: Which = None,
        *,
        factors: Sequence[str] | None = None,
        years: float = 15,
        progress: Progress | None = None,
    ) -> "Timeline":
        """The scenario's Z and exceedance under each past date's covariance."""
        from shockbook.analysis.timeline import timeline

        return timeline(*self._open(scenario, version), factors, years, progress)

    def ruler(
        self,
        scenario: "str | Version",
        version: Which = None,
        *,
        factors: Sequence[str] | None = None,
        progress: Progress | None = None,
    ) -> "Ruler":
        """The scenario's Z beside those of the named crises, in three calibrations."""
        from shockbook.analysis.ruler import ruler

        return ruler(*self._open(scenario, version), factors, progress)

    def best_dates(
        self,
        scenario: "str | Version",
        version: Which = None,
        *,
        factors: Sequence[str] | None = None,
        by: "Criterion" = "likelihood",
        since: date | str | None = None,
        count: int = 5,
        progress: Progress | None = None,
    ) -> "BestDates":
        """The past dates whose covariance fits the anchors best."""
        from shockbook.analysis.timeline import best_dates

        day = parse(_Options, {"since": since}).since
        return best_dates(*self._open(scenario, version), factors, by, day, count, progress)

    def covariance(
        self,
        factors: Sequence[str] = (),
        spec: "CovarianceSpec | Mapping[str, Any] | str | None" = None,
        horizon: str = "1M",
    ) -> "CovarianceReport":
        """The volatilities and correlations of some factors, or of all, under a `covariance` key."""
        from shockbook.analysis.covariance import covariance_report
        from shockbook.risk.covariance import CovarianceSpec

        context = self._context(None, parse(_Options, {"horizon": horizon}).horizon)
        return covariance_report(factors, parse(CovarianceSpec, spec or {}), context)

    @staticmethod
    def repair(path: str | Path, output: str | Path | None = None, floor: float = 0.0) -> "RepairedMatrix":
        """The nearest valid correlation matrix to the one in a file, written as CSV to any `output`."""
        from shockbook.analysis.covariance import repair_file

        return repair_file(path, output, floor)

    def backtest(
        self, trial: "BacktestSpec | Mapping[str, Any] | None" = None, progress: Progress | None = None
    ) -> "Backtest":
        """Score estimators on the worst episodes of this workspace's history. Every key has a default."""
        from shockbook.analysis.backtest import backtest
        from shockbook.analysis.episodes import BacktestSpec

        return backtest(parse(BacktestSpec, trial or {}), self._context(), progress)

    def _open(self, scenario: "str | Version", version: Which) -> "tuple[Version, Context]":
        from shockbook.workspace.scenarios import ScenariosApi

        chosen = ScenariosApi(self._session).get(scenario, version) if isinstance(scenario, str) else scenario
        return chosen, chosen.prepare(self._context)
