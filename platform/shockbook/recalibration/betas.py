"""Fitting the drivers' betas again before the scenarios are rebuilt on them."""

import copy
from datetime import date
from typing import Any

from shockbook.desk import Desk
from shockbook.inputs.events import Dataset
from shockbook.inputs.storage import frame_blob
from shockbook.log.view import Fold, View
from shockbook.model import digest_of
from shockbook.propagation.calibration import BetaFit
from shockbook.propagation.facet import Drivers
from shockbook_store.blobs import unpack


def refit_betas(desk: Desk, as_of: date, dry_run: bool) -> tuple[Desk, list[BetaFit], list[str]]:
    """The desk to rebuild scenarios on, the fits, and notes.

    Each calibration that the firm has recorded is repeated with its own parameters, or else the default one.
    """
    if not (desk.context().market.drivers["method"] == "beta").any():
        return desk, [], []
    latest: dict[str, dict[str, Any]] = {}
    for past in Drivers(desk).calibrations():
        key = digest_of([past.params.get("target"), past.params.get("select")])
        latest.pop(key, None)
        latest[key] = past.params
    recipes = list(latest.values())
    if not any(one.get("target") == "beta" for one in recipes):
        recipes.insert(0, {})
    if later := [one["as_of"] for one in recipes if one.get("as_of", "") > as_of.isoformat()]:
        return desk, [], [f"The betas are already calibrated to {max(later)}, and are left as they are."]
    fits = []
    for recipe in recipes:
        params = recipe | {"as_of": as_of, "threshold": None}
        repeated = recipe.get("as_of") == as_of.isoformat()
        fit = Drivers(desk).fit(params) if dry_run or repeated else None
        if fit is None or (fit.updated and not dry_run):
            fit = Drivers(desk).calibrate(params, f"Recalibration to {as_of}")
        elif fit.updated:
            desk = _supposing(desk, fit)
        fits.append(fit)
    return desk, fits, list(dict.fromkeys(note for fit in fits for note in fit.notes))


def _supposing(desk: Desk, fit: BetaFit) -> Desk:
    """A read-only desk on which the fit seems to have been recorded, so that a dry run tells the truth."""
    blob = frame_blob(fit.apply(desk.context().market.drivers))
    view, table, stored = desk.view(), unpack(*blob), desk.ledger.table
    drivers = view.get(Dataset, "drivers").model_copy(update={"digest": blob.digest})

    class Supposed(Desk):
        def view(self) -> View:
            seen = super().view()
            seen.folds["drivers"] = Fold(drivers)
            return seen

    ledger = copy.copy(desk.ledger)
    vars(ledger)["table"] = lambda digest: table if digest == blob.digest else stored(digest)
    return Supposed(ledger, desk.user, desk.keys, desk.registry, view.position)
