"""`Workspace.drivers`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shockbook.audit.compare import differences
from shockbook.desk import Facet
from shockbook.errors import BadInput
from shockbook.governance.versions import Which
from shockbook.inputs.pinned import recipe_of
from shockbook.inputs.storage import frame_blob
from shockbook.log.event import Record, Stamp
from shockbook.log.ledger import Ledger
from shockbook.log.view import open_event
from shockbook.model import Progress, parse
from shockbook.propagation.betas import BetaParams
from shockbook.propagation.calibration import FIGURES, BetaFit, fit_betas
from shockbook.propagation.events import BetasCalibrated
from shockbook.propagation.explain import Explanation, explain
from shockbook.propagation.listing import DriverTable, driver_table
from shockbook.propagation.pinned import pinned_context, row_of
from shockbook.scenarios.stored import load_version
from shockbook.scenarios.version import Version

if TYPE_CHECKING:
    from shockbook.audit.replay import Replay

GivenParams = BetaParams | Mapping[str, Any] | None


class Calibration(Record):
    """A recorded calibration in brief. The counts are of drivers."""

    stamp: Stamp
    params: dict[str, Any]
    note: str
    fitted: int
    updated: int
    skipped: int


class Drivers(Facet):
    """Listing drivers, explaining a shock, and calibrating betas. `scenario` is an id or a `Version`."""

    def table(
        self, scenario: str | Version | None = None, *, version: Which = None, time: str | None = None
    ) -> DriverTable:
        """The drivers as they stand or, with their shocks, as a version pinned them. Needs no plugin."""
        if scenario is None:
            return driver_table(self._desk.context().market)
        chosen = self._version(scenario, version)
        return driver_table(pinned_context(self._desk, chosen).market, chosen, row_of(chosen, time))

    def explain(
        self, scenario: str | Version, id: str, *, version: Which = None, time: str | None = None
    ) -> Explanation:
        """How a driver or a factor got its shock, from the inputs that the version pinned."""
        chosen = self._version(scenario, version)
        context = pinned_context(self._desk, chosen)
        if id not in context.market.definitions.index and id in self._desk.context().market.definitions.index:
            raise BadInput(f"{id} was defined after {chosen.title}, so it has no shock. Save a new version.")
        return explain(chosen, id, time, context)

    def fit(self, params: GivenParams = None, *, progress: Progress | None = None) -> BetaFit:
        """New betas against the old, as of `params.as_of`, recording nothing. It may well fit no driver."""
        return fit_betas(parse(BetaParams, params or {}), self._desk.context(), progress)

    def calibrate(
        self, params: GivenParams = None, note: str = "", *, progress: Progress | None = None
    ) -> BetaFit:
        """Fit, replace the betas that moved by more than the threshold, and record both.

        If no driver can be fitted, nothing is recorded and the result has no `position`.
        """
        self._desk.signer()
        context = self._desk.context()
        fit = fit_betas(parse(BetaParams, params or {}), context, progress)
        if fit.fits.empty:
            return fit
        fits, table = (
            frame_blob(fit.fits),
            frame_blob(fit.apply(context.market.drivers)),
        )
        recipe = recipe_of(context)
        event = BetasCalibrated(
            params=fit.params.model_dump(mode="json"),
            note=note,
            fits=fits.digest,
            table=table.digest if fit.updated else recipe.inputs["drivers"],
            fitted=fit.fits["id"].nunique(),
            updated=len(fit.updated),
            skipped=len(fit.skipped),
            notes=fit.notes,
            recipe=recipe,
        )
        return replace(fit, position=self._desk.record(event, blobs=[fits, table])[0].position)

    def calibrations(self) -> list[Calibration]:
        """Every recorded calibration, oldest first."""
        with self._desk.ledger.store.read() as reader:
            stored = reader.stream("drivers", up_to=self._desk.view().position)
        events = [(Stamp.of(one), open_event(reader.log_id, one)) for one in stored]
        return [
            Calibration(stamp=stamp, **event.model_dump(include=set(Calibration.model_fields)))
            for stamp, event in events
            if isinstance(event, BetasCalibrated)
        ]

    def calibration(self, position: int) -> BetaFit:
        """The calibration recorded at a position. Its notes, and not `skipped`, name the drivers left out."""
        event = self._desk.view().event(BetasCalibrated, position)
        return replace(_recorded(self._desk.ledger, event), position=position)

    def _version(self, scenario: str | Version, which: Which) -> Version:
        if isinstance(scenario, Version):
            return scenario
        return load_version(self._desk.ledger, self._desk.view(), scenario, which)


def _recorded(ledger: Ledger, event: BetasCalibrated) -> BetaFit:
    return BetaFit(
        parse(BetaParams, event.params),
        ledger.table(event.fits).to_pandas(),
        {},
        event.notes,
    )


def refit(event: BetasCalibrated, replay: "Replay") -> list[str]:
    """The fits must come out the same, and the driver table must be the old one with just those put in."""
    recorded, context = _recorded(replay.ledger, event), replay.contexts(event.recipe)(None, None)
    was, now = recorded.fits, fit_betas(recorded.params, context).fits
    labels = ["id", "factor", "observations", "updated"]
    if found := differences("fits", was[labels].to_dict("list"), now[labels].to_dict("list")):
        return found
    for name in FIGURES:
        found += differences(
            name, was[name].fillna(0).to_numpy(), now[name].fillna(0).to_numpy(), list(was["id"])
        )
    expected = event.recipe.inputs["drivers"]
    if recorded.updated:
        expected = frame_blob(recorded.apply(context.market.drivers)).digest
    return found + (
        [] if expected == event.table else ["the driver table does not follow from the fitted betas"]
    )
