"""Fitting the drivers' betas again before the scenarios are rebuilt on them."""

import copy
from datetime import date
from typing import Any

from shockbook.governance.log.view import Fold, LogView
from shockbook.governance.session import Session
from shockbook.inputs.events import Dataset
from shockbook.inputs.pinned import open_context
from shockbook.inputs.storage import frame_blob
from shockbook.model import digest_of, parse
from shockbook.scenarios.drivers.betas import BetaParams
from shockbook.scenarios.drivers.calibration import BetaFit, fit_betas
from shockbook.scenarios.drivers.records import calibrate, calibrations
from shockbook_store.blobs import unpack


def refit_betas(session: Session, as_of: date, dry_run: bool) -> tuple[Session, list[BetaFit], list[str]]:
    """The session to rebuild scenarios on, the fits, and notes.

    Each calibration that the firm has recorded is repeated with its own parameters, or else the default one.
    """
    if not (open_context(session).market.drivers["method"] == "beta").any():
        return session, [], []
    latest: dict[str, dict[str, Any]] = {}
    for past in calibrations(session):
        key = digest_of([past.params.get("target"), past.params.get("select")])
        latest.pop(key, None)
        latest[key] = past.params
    recipes = list(latest.values())
    if not any(one.get("target") == "beta" for one in recipes):
        recipes.insert(0, {})
    if later := [one["as_of"] for one in recipes if one.get("as_of", "") > as_of.isoformat()]:
        return session, [], [f"The betas are already calibrated to {max(later)}, and are left as they are."]
    fits = []
    for recipe in recipes:
        params = parse(BetaParams, recipe | {"as_of": as_of, "threshold": None})
        repeated = recipe.get("as_of") == as_of.isoformat()
        fit = fit_betas(params, open_context(session)) if dry_run or repeated else None
        if fit is None or (fit.updated and not dry_run):
            fit = calibrate(session, params, f"Recalibration to {as_of}")
        elif fit.updated:
            session = _supposing(session, fit)
        fits.append(fit)
    return session, fits, list(dict.fromkeys(note for fit in fits for note in fit.notes))


def _supposing(session: Session, fit: BetaFit) -> Session:
    """A read-only session on which the fit seems to have been recorded, so that a dry run tells the truth."""
    blob = frame_blob(fit.apply(open_context(session).market.drivers))
    view, table, stored = session.view(), unpack(*blob), session.ledger.table
    drivers = view.get(Dataset, "drivers").model_copy(update={"digest": blob.digest})

    class Supposed(Session):
        def view(self) -> LogView:
            seen = super().view()
            seen.folds["drivers"] = Fold(drivers)
            return seen

    ledger = copy.copy(session.ledger)
    vars(ledger)["table"] = lambda digest: table if digest == blob.digest else stored(digest)
    return Supposed(ledger, session.user, session.keys, session.registry, view.position)
