"""Recording calibrations of betas, reading them back, and fitting them again for replay."""

from dataclasses import replace
from typing import Any

from shockbook.governance.audit.compare import differences
from shockbook.governance.ledger import Ledger
from shockbook.governance.log.event import Stamp
from shockbook.governance.log.view import open_event
from shockbook.governance.session import Session
from shockbook.governance.versions import STAMP_COLUMNS
from shockbook.inputs.pinned import open_context, recipe_of
from shockbook.inputs.replay import Replay
from shockbook.inputs.storage import frame_blob
from shockbook.model import Progress, Record, parse
from shockbook.scenarios.drivers.betas import BetaParams
from shockbook.scenarios.drivers.calibration import FIGURES, BetaFit, fit_betas
from shockbook.scenarios.drivers.events import BetasCalibrated
from shockbook.tables import (
    Column,
)
from shockbook.tables.formats import (
    COUNT,
    WORDS,
)


class Calibration(Record):
    """A recorded calibration in brief. The counts are of drivers."""

    stamp: Stamp
    params: dict[str, Any]
    note: str
    fitted: int
    updated: int
    skipped: int


def calibrate(session: Session, params: BetaParams, note: str, progress: Progress | None = None) -> BetaFit:
    session.signer()
    context = open_context(session)
    fit = fit_betas(params, context, progress)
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
    return replace(fit, position=session.record(event, blobs=[fits, table])[0].position)


def calibrations(session: Session) -> list[Calibration]:
    with session.ledger.store.read() as reader:
        stored = reader.stream("drivers", up_to=session.view().position)
    events = [(Stamp.of(one), open_event(reader.log_id, one)) for one in stored]
    return [
        Calibration(stamp=stamp, **event.model_dump(include=set(Calibration.model_fields)))
        for stamp, event in events
        if isinstance(event, BetasCalibrated)
    ]


def recorded_fit(ledger: Ledger, event: BetasCalibrated) -> BetaFit:
    return BetaFit(
        parse(BetaParams, event.params),
        ledger.table(event.fits).to_pandas(),
        {},
        event.notes,
    )


def refit(event: BetasCalibrated, replay: Replay) -> list[str]:
    """The fits must come out the same, and the driver table must be the old one with just those put in."""
    recorded, context = recorded_fit(replay.ledger, event), replay.contexts(event.recipe)(None, None)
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


CALIBRATION_COLUMNS = (
    *STAMP_COLUMNS,
    Column("As of", "params.as_of"),
    Column("Of", "params.target", WORDS),
    Column("Fitted", "fitted", COUNT),
    Column("Updated", "updated", COUNT),
    Column("Note", "note"),
)
