"""`Workspace.analysis`."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from shockbook.analysis.backtest import Backtest, backtest
from shockbook.analysis.covariance import CovarianceReport, RepairedMatrix, covariance_report, repair_file
from shockbook.analysis.episodes import BacktestSpec
from shockbook.analysis.ruler import Ruler, ruler
from shockbook.analysis.timeline import BestDates, Timeline, best_dates, timeline
from shockbook.components.context import Context
from shockbook.governance.versions import Which
from shockbook.model import Model, Progress, as_day, parse
from shockbook.risk.covariance import CovarianceSpec
from shockbook.risk.fitting import Criterion
from shockbook.scenarios.plausibility import Plausibility, assess
from shockbook.scenarios.version import Version
from shockbook.units import Horizon
from shockbook.workspace.api import (
    Api,
    Named,
    several,
)


class _Options(Model):
    horizon: Horizon | None = None


class AnalysisApi(Api):
    """Covariance, plausibility and the backtest. Nothing here is recorded."""

    def plausibility(
        self,
        scenario: Named,
        version: Which = None,
        *,
        factors: str | Sequence[str] | None = None,
        years: float = 15,
    ) -> Plausibility:
        """Measure how surprising a scenario's anchors are, under its own covariance.

        Args:
            scenario: A scenario's id, or a version, which may be a preview.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            factors: Measure on these, in place of the anchors.
            years: How far back exceedance is counted.

        Returns:
            Scenario Z and its parts, in standard deviations, and `exceedance` as a share from 0 to 1.

        Example:
            >>> round(workspace.analysis.plausibility("risk-off").score.z, 1)
            1.8
        """
        return assess(*self._open(scenario, version), several(factors), years)

    def timeline(
        self,
        scenario: Named,
        version: Which = None,
        *,
        factors: str | Sequence[str] | None = None,
        years: float = 15,
        progress: Progress | None = None,
    ) -> Timeline:
        """Measure the scenario's Z and exceedance under each past date's covariance.

        Args:
            scenario: A scenario's id, or a version, which may be a preview.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            factors: Measure on these, in place of the anchors.
            years: How far back exceedance is counted.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            A Z, in standard deviations, and a share from 0 to 1 for each date; and the Z of what happened.

        Example:
            >>> list(workspace.analysis.timeline("risk-off", years=2).to_frame())
            ['date', 'z', 'exceedance', 'mark']
        """
        return timeline(*self._open(scenario, version), several(factors), years, progress)

    def ruler(
        self,
        scenario: Named,
        version: Which = None,
        *,
        factors: str | Sequence[str] | None = None,
        progress: Progress | None = None,
    ) -> Ruler:
        """Set the scenario's Z beside those of the named crises, on the same anchors.

        Args:
            scenario: A scenario's id, or a version, which may be a preview.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            factors: Measure on these, in place of the anchors.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            Each one's Z, in standard deviations, under three calibrations, and why any crisis is left out.

        Example:
            >>> workspace.analysis.ruler("risk-off").crises[-1].name
            'gfc'
        """
        return ruler(*self._open(scenario, version), several(factors), progress)

    def best_dates(
        self,
        scenario: Named,
        version: Which = None,
        *,
        factors: str | Sequence[str] | None = None,
        by: Criterion = "likelihood",
        since: date | str | None = None,
        count: int = 5,
        progress: Progress | None = None,
    ) -> BestDates:
        """Find the past dates whose covariance fits the anchors best.

        Args:
            scenario: A scenario's id, or a version, which may be a preview.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            factors: Measure on these, in place of the anchors.
            by: What a date should be best at: `likelihood`, `z` or `correlation_z`.
            since: The first date to try.
            count: How many to list. They are at least a quarter apart.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The dates, the best first, each with its Z in standard deviations and its log-likelihood.

        Example:
            >>> len(workspace.analysis.best_dates("risk-off", since="2017-01-01", count=2).best)
            2
        """
        day = as_day("since", since)
        return best_dates(*self._open(scenario, version), several(factors), by, day, count, progress)

    def covariance(
        self,
        factors: str | Sequence[str] = (),
        spec: CovarianceSpec | Mapping[str, Any] | str | None = None,
        horizon: str = "1M",
    ) -> CovarianceReport:
        """Estimate volatilities and correlations from the history.

        Args:
            factors: Their ids. The default is all that have enough history; the rest are in `left_out`.
            spec: An estimator's name, or the keys of a scenario's `covariance`.
            horizon: What the volatilities are over, in trading days, such as `10d` or `1M`.

        Returns:
            Volatilities in each factor's unit, and the matrix of correlations.

        Example:
            >>> list(workspace.analysis.covariance(["SPX", "WTI"], "ewma").to_frame())
            ['factor', 'sd', 'unit', 'SPX', 'WTI']
        """
        context = self._context(None, parse(_Options, {"horizon": horizon}).horizon)
        return covariance_report(several(factors), parse(CovarianceSpec, spec or {}), context)

    @staticmethod
    def repair(path: str | Path, output: str | Path | None = None, floor: float = 0.0) -> RepairedMatrix:
        """Find the nearest valid correlation matrix to the one in a file.

        Args:
            path: A table whose header and first column name the factors. Its upper half may be empty.
            output: A CSV file to write the repaired matrix to.
            floor: The least eigenvalue to allow, from 0 to under 1.

        Returns:
            The matrix, and the size of the change.

        Example:
            >>> _ = Path("view.csv").write_text("id,A,B,C\\nA,1,,\\nB,0.9,1,\\nC,0.9,-0.5,1\\n")
            >>> round(workspace.analysis.repair("view.csv").largest_change, 2)
            0.29
        """
        return repair_file(path, output, floor)

    def backtest(
        self, trial: BacktestSpec | Mapping[str, Any] | None = None, progress: Progress | None = None
    ) -> Backtest:
        """Score covariance estimators on the worst past episodes, each with only the data before it.

        Args:
            trial: The keys `estimators`, `baseline`, `led_by`, `direction`, `anchors`, `exclude`, `episodes`,
                `horizon`, `since` and `until`. Each has a default.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            Each estimator's error over the baseline's, so that lower is better. Errors are in standard
            deviations.

        Example:
            >>> workspace.analysis.backtest({"estimators": ["standard"], "episodes": 2}).score("baseline")
            1.0
        """
        return backtest(parse(BacktestSpec, trial or {}), self._context(), progress)

    def _open(self, scenario: Named, version: Which) -> tuple[Version, Context]:
        chosen = self._version(scenario, version)
        return chosen, chosen.prepare(self._context)
