"""`Workspace.drivers`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from shockbook.errors import BadInput
from shockbook.governance.versions import Which
from shockbook.model import Progress, parse
from shockbook.scenarios.drivers.betas import BetaParams
from shockbook.scenarios.drivers.calibration import BetaFit, fit_betas
from shockbook.scenarios.drivers.events import BetasCalibrated
from shockbook.scenarios.drivers.explanation import Explanation, explain
from shockbook.scenarios.drivers.records import (
    CALIBRATION_COLUMNS,
    Calibration,
    calibrate,
    calibrations,
    recorded_fit,
)
from shockbook.scenarios.drivers.table import DriverTable, driver_table
from shockbook.scenarios.fills.versions import filled
from shockbook.scenarios.pinned import pinned_context, row_of
from shockbook.scenarios.version import Version
from shockbook.tables import Rows
from shockbook.workspace.api import (
    Api,
    Named,
)

GivenParams = BetaParams | Mapping[str, Any] | None


class DriversApi(Api):
    """Listing drivers, explaining a shock, and calibrating betas."""

    def table(
        self, scenario: str | Version | None = None, *, version: Which = None, time: str | None = None
    ) -> DriverTable:
        """List the drivers as they stand or, with their shocks, as a version pinned them. It needs no plugin.

        Args:
            scenario: A scenario's id, or a version. With none, there are no shocks.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            time: A step of a path. The default is its peak.

        Returns:
            A row for each driver, with `shock` in its unit, to filter, sort and page.

        Example:
            >>> workspace.drivers.table("risk-off").counts("state")
            {'shocked': 7, 'overridden': 1}
        """
        if scenario is None:
            return driver_table(self._context().market)
        chosen = self._version(scenario, version)
        return driver_table(pinned_context(self._session, chosen).market, chosen, row_of(chosen, time))

    def explain(
        self, scenario: Named, id: str, *, version: Which = None, time: str | None = None, fill: bool = False
    ) -> Explanation:
        """Show how a driver or a factor got its shock, from the inputs that the version pinned.

        Args:
            scenario: A scenario's id, or a version, which may be a preview.
            id: The driver or factor.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            time: A step of a path. The default is its peak.
            fill: If it is a hole, show the fill that pricing would give it today.

        Returns:
            The chain from the anchors to it, with each step's shock in its own unit.

        Example:
            >>> workspace.drivers.explain("risk-off", "US_BANKS").chain[-1].terms[0].weight
            1.4
        """
        chosen = self._version(scenario, version)
        if fill and (whole := filled(chosen, [id], today := chosen.prepare(self._context))) is not chosen:
            return explain(whole, id, time, today, check=False)
        context = pinned_context(self._session, chosen)
        if id not in context.market.definitions.index and id in self._context().market.definitions.index:
            raise BadInput(f"{id} was defined after {chosen.title}, so it has no shock. Try --fill.")
        return explain(chosen, id, time, context)

    def fit(self, params: GivenParams = None, *, progress: Progress | None = None) -> BetaFit:
        """Fit betas to the drivers' history, and record nothing.

        Args:
            params: Keys such as `as_of`, `window`, `step`, `stress_weight`, `select` and `threshold`.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            New betas against the old, in units of the driver for one of the factor. `skipped` says why any is
            not fitted.

        Example:
            >>> workspace.drivers.fit().skipped["US_BANKS"]
            'it has no history'
        """
        return fit_betas(parse(BetaParams, params or {}), self._context(), progress)

    def calibrate(
        self, params: GivenParams = None, note: str = "", *, progress: Progress | None = None
    ) -> BetaFit:
        """Fit betas, replace those that moved by more than the threshold, and record both.

        Args:
            params: As for `fit`.
            note: A note for the log.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            As for `fit`, with its `position` in the log. If no driver can be fitted, nothing is recorded.

        Example:
            >>> banks = (workspace.market.levels("SPX") / 100) ** 2
            >>> _ = workspace.market.import_history(banks.to_frame("US_BANKS"))
            >>> workspace.drivers.calibrate().updated
            ['US_BANKS']
        """
        return calibrate(self._session, parse(BetaParams, params or {}), note, progress)

    def calibrations(self) -> Rows[Calibration]:
        """List the recorded calibrations.

        Returns:
            Each in brief, oldest first, with counts of the drivers fitted and updated.

        Example:
            >>> workspace.drivers.calibrations()
            <list of 0>
        """
        return Rows.of(calibrations(self._session), "calibration", CALIBRATION_COLUMNS)

    def calibration(self, position: int) -> BetaFit:
        """Load a recorded calibration.

        Args:
            position: Its event's position in the log.

        Returns:
            As for `fit`. Its notes, and not `skipped`, name the drivers that were left out.

        Example:
            >>> _ = workspace.market.import_history(workspace.market.levels("SPX").to_frame("US_BANKS"))
            >>> position = workspace.drivers.calibrate().position
            >>> workspace.drivers.calibration(position).fits["new"].round(2).tolist()
            [1.0]
        """
        event = self._session.view().event(BetasCalibrated, position)
        return replace(recorded_fit(self._session.ledger, event), position=position)
