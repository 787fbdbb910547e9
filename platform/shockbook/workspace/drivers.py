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
from shockbook.scenarios.drivers.records import Calibration, calibrate, calibrations, recorded_fit
from shockbook.scenarios.drivers.table import DriverTable, driver_table
from shockbook.scenarios.pinned import pinned_context, row_of
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import Version
from shockbook.workspace.api import Api

GivenParams = BetaParams | Mapping[str, Any] | None


class DriversApi(Api):
    """Listing drivers, explaining a shock, and calibrating betas. `scenario` is an id or a `Version`."""

    def table(
        self, scenario: str | Version | None = None, *, version: Which = None, time: str | None = None
    ) -> DriverTable:
        """The drivers as they stand or, with their shocks, as a version pinned them. Needs no plugin."""
        if scenario is None:
            return driver_table(self._context().market)
        chosen = self._version(scenario, version)
        return driver_table(pinned_context(self._session, chosen).market, chosen, row_of(chosen, time))

    def explain(
        self, scenario: str | Version, id: str, *, version: Which = None, time: str | None = None
    ) -> Explanation:
        """How a driver or a factor got its shock, from the inputs that the version pinned."""
        chosen = self._version(scenario, version)
        context = pinned_context(self._session, chosen)
        if id not in context.market.definitions.index and id in self._context().market.definitions.index:
            raise BadInput(f"{id} was defined after {chosen.title}, so it has no shock. Save a new version.")
        return explain(chosen, id, time, context)

    def fit(self, params: GivenParams = None, *, progress: Progress | None = None) -> BetaFit:
        """New betas against the old, as of `params.as_of`, recording nothing. It may well fit no driver."""
        return fit_betas(parse(BetaParams, params or {}), self._context(), progress)

    def calibrate(
        self, params: GivenParams = None, note: str = "", *, progress: Progress | None = None
    ) -> BetaFit:
        """Fit, replace the betas that moved by more than the threshold, and record both.

        If no driver can be fitted, nothing is recorded and the result has no `position`.
        """
        return calibrate(self._session, parse(BetaParams, params or {}), note, progress)

    def calibrations(self) -> list[Calibration]:
        """Every recorded calibration, oldest first."""
        return calibrations(self._session)

    def calibration(self, position: int) -> BetaFit:
        """The calibration recorded at a position. Its notes, and not `skipped`, name the drivers left out."""
        event = self._session.view().event(BetasCalibrated, position)
        return replace(recorded_fit(self._session.ledger, event), position=position)

    def _version(self, scenario: str | Version, which: Which) -> Version:
        if isinstance(scenario, Version):
            return scenario
        return load_version(self._session.ledger, self._session.view(), scenario, which)
