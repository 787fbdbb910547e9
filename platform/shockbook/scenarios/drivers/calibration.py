"""Fitting drivers' betas to their history, and setting the new against the old."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.components.context import Context
from shockbook.components.network.adjustments import selected
from shockbook.errors import bad_field, by_reason, listing, within
from shockbook.market import Dates, Floats, Market
from shockbook.market.lookup import places_of
from shockbook.model import Progress
from shockbook.scenarios.drivers.betas import BetaParams, BetaThreshold
from shockbook.scenarios.drivers.regression import largest_moves, regress
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.details import FrameRows, records
from shockbook.tables.formats import (
    COUNT,
    fixed,
)

FIGURES = ("old", "new", "std_error", "r2")
_MOST_CARRIED = 0.2
_DRIVERS_PER_BLOCK = 2000

Cohort = tuple[tuple[str, ...], list[str]]
"""Some factors, and the drivers that follow just those."""


BETA_COLUMNS = (
    Column("Driver", "id"),
    Column("Factor", "factor"),
    Column("Was", "old", fixed(3), missing="none"),
    Column("Now", "new", fixed(3), missing="none"),
)
FIT_COLUMNS = (
    *BETA_COLUMNS,
    Column("Std error", "std_error", fixed(3), missing="none"),
    Column("R2", "r2", fixed(3), missing="none"),
    Column("Changes", "observations", COUNT, minor=True),
    Column("Replaced", "updated", tone=lambda row: "warning" if row["updated"] else "muted"),
)


@dataclass(frozen=True, eq=False)
class BetaFit(Result):
    params: BetaParams
    """With the date and the threshold filled in."""
    fits: pd.DataFrame
    """A row for each driver and factor: `id`, `factor`, `old` (NaN for none), `new`, `std_error`, `r2`,
    `observations`, and `updated`, which says whether the new beta takes the old one's place."""
    skipped: dict[str, str]
    """Each driver that could not be fitted, and why. It keeps its betas."""
    notes: tuple[str, ...]
    position: int | None = None
    """Where it stands in the log, if it was recorded."""

    @property
    def updated(self) -> list[str]:
        """The drivers whose betas are replaced."""
        return list(self.fits["id"][self.fits["updated"]].unique())

    def apply(self, drivers: pd.DataFrame) -> pd.DataFrame:
        """The driver table with the new betas, each with a word on where it came from."""
        fits, target = self.fits[self.fits["updated"]], self.params.target
        if fits.empty:
            return drivers
        key = ["id", "factor"]
        places = pd.MultiIndex.from_frame(fits[key]).get_indexer(pd.MultiIndex.from_frame(drivers[key]))
        # Rows that repeat a factor add up, so the first takes the whole beta.
        betas = np.where(drivers.duplicated(key), 0.0, fits["new"].to_numpy()[places])
        words = np.array(
            [
                f"calibrated to {self.params.as_of}, R2 {r2:.2f}, standard error {error:.2g}"
                for r2, error in zip(fits["r2"], fits["std_error"], strict=True)
            ],
            dtype=object,
        )
        source = np.where(places < 0, drivers.get(f"{target}_source", ""), words[places])
        columns = {
            target: np.where(places < 0, drivers.get(target, np.nan), betas),
            f"{target}_source": pd.Series(source, index=drivers.index, dtype="str"),
        }
        return drivers.assign(**columns)

    def to_json(self) -> dict[str, Any]:
        return {
            "params": self.params.model_dump(mode="json"),
            "recorded": self.position is not None,
            "position": self.position,
            "updated": self.updated,
            "betas": records(self.fits),
            "skipped": self.skipped,
            "notes": list(self.notes),
        }

    def headline(self) -> str:
        outcome = "Nothing was recorded." if self.position is None else f"Recorded as event {self.position}."
        return (
            f"As of {self.params.as_of}, the {display.words(self.params.target)} of {len(self.updated):,} of "
            f"{self.fits['id'].nunique():,} drivers is new or moved by over {self.params.threshold:g}. "
            f"{outcome}"
        )

    def tables(self) -> dict[str, Table]:
        change = (self.fits["new"] - self.fits["old"]).abs()
        order = change.sort_values(ascending=False, na_position="first", kind="stable").index
        return {"betas": Table("", FIT_COLUMNS, FrameRows(self.fits.loc[order]), most=40)}


def fit_betas(params: BetaParams, context: Context, progress: Progress | None = None) -> BetaFit:
    """Regress each driver's changes on its factors'. Nothing after `as_of` is read."""
    market, as_of = context.market, params.as_of or context.as_of
    threshold = market.settings(BetaThreshold).threshold if params.threshold is None else params.threshold
    params = params.model_copy(update={"as_of": as_of, "threshold": threshold})
    links = _links(params, market)
    factors_of: dict[str, list[str]] = defaultdict(list)
    for id, factor in zip(links["id"].tolist(), links["factor"].tolist(), strict=True):
        factors_of[id].append(factor)
    skipped: dict[str, str] = {}
    blocks = list(_blocks(factors_of, params, as_of, market, skipped))
    found: list[tuple[Any, ...]] = []
    for done, (rows, cohorts) in enumerate(blocks, 1):
        found += _fit_block(rows, cohorts, params, context, skipped)
        if progress:
            progress(done, len(blocks))
    columns = {
        "id": "str",
        "factor": "str",
        "new": float,
        "std_error": float,
        "r2": float,
        "observations": int,
    }
    fits = links.merge(pd.DataFrame(found, columns=list(columns)).astype(columns), on=["id", "factor"])
    # A driver's betas were fitted together, so they are replaced together.
    moved = ~((fits["new"] - fits["old"]).abs() <= threshold + 1e-12)
    fits["updated"] = places_of(fits["id"], fits["id"][moved]) >= 0
    notes = [f"Not fitted ({why}): {listing(ids)}." for why, ids in by_reason(skipped).items()]
    return BetaFit(params, fits, skipped, (*notes, *context.notes))


def _links(params: BetaParams, market: Market) -> pd.DataFrame:
    """`id`, `factor` and the `old` beta, for each driver to calibrate."""
    drivers = market.drivers
    drivers["old"] = drivers.get(params.target, np.nan)
    with within("select"):
        picked = drivers["id"][selected(drivers, params.select)]
    rows = drivers[(places_of(drivers["id"], picked) >= 0) & (drivers["method"] == "beta")]
    if rows.empty and params.select.model_dump():
        raise bad_field("select", f"No driver with the beta method matches {params.select}.")
    return rows.groupby(["id", "factor"], sort=False)["old"].sum(skipna=False).reset_index()


def _blocks(
    factors_of: dict[str, list[str]], params: BetaParams, as_of: date, market: Market, skipped: dict[str, str]
) -> Iterator[tuple[Dates, list[Cohort]]]:
    """Drivers whose factors trade on the same days, a few thousand at a time, with those days."""
    history = market.history
    cohorts: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for id, factors in factors_of.items():
        if lacking := [one for one in (id, *factors) if one not in history.ids]:
            skipped[id] = "it has no history" if lacking[0] == id else f"{lacking[0]} has no history"
        else:
            cohorts[tuple(sorted(factors))].append(id)
    calendars: dict[bytes, list[Cohort]] = defaultdict(list)
    for key, ids in cohorts.items():
        rows = history.rows(key, end=as_of)
        changes = min(params.window, max(len(rows) - 1, 0) // params.step)
        rows = rows[len(rows) - 1 - changes * params.step :]
        for start in range(0, len(ids), _DRIVERS_PER_BLOCK):
            calendars[rows.tobytes()].append((key, ids[start : start + _DRIVERS_PER_BLOCK]))
    for days, members in calendars.items():
        numbers = np.cumsum([len(ids) for _, ids in members]) // _DRIVERS_PER_BLOCK
        for places in np.split(np.arange(len(members)), np.flatnonzero(np.diff(numbers)) + 1):
            yield np.frombuffer(days, dtype="datetime64[D]"), [members[place] for place in places]


def _fit_block(
    rows: Dates, cohorts: list[Cohort], params: BetaParams, context: Context, skipped: dict[str, str]
) -> Iterator[tuple[str, str, float, float, float, int]]:
    market = context.market
    ids = list(dict.fromkeys(id for factors, drivers in cohorts for id in (*factors, *drivers)))
    place, ends = {id: column for column, id in enumerate(ids)}, rows[:: params.step]
    levels = market.history.levels(ids, rows)[:: params.step]
    changes = market.changes(ids, levels[:-1], levels[1:])
    if (void := (np.isnan(changes) & ~np.isnan(levels[:-1] + levels[1:])).any(axis=0)).any():
        context.note(
            f"Changes from or to a level of zero or less are left out: {listing(np.array(ids)[void])}."
        )
    if len(ends) and np.busday_count(ends[-1], np.datetime64(params.as_of, "D")) > 5:
        names = listing(id for _, drivers in cohorts for id in drivers)
        context.note(f"The history of their factors ends on {ends[-1]}, and so does the fit of {names}.")
    needed = min(params.min_observations, params.window)
    for factors, drivers in cohorts:
        x, patterns = changes[:, [place[id] for id in factors]], defaultdict(list)
        whole = ~np.isnan(x).any(axis=1)
        for id in drivers:
            usable = whole & ~np.isnan(changes[:, place[id]])
            if usable.sum() < (least := max(needed, len(factors) + 2)):
                skipped[id] = f"it has fewer than {least} changes in the window"
            elif _carried(market.history.series(id).dates, ends[1:][usable]) > _MOST_CARRIED:
                skipped[id] = "over a fifth of its levels are carried forward, which would bias its beta"
            else:
                patterns[usable.tobytes()].append(id)
        for pattern, alike in patterns.items():
            usable = np.frombuffer(pattern, dtype=bool)
            weights = _weights(x[usable], ends[1:][usable], params)
            if params.stress_weight > 1 and (weights == 1).all():
                skipped |= dict.fromkeys(alike, "none of its changes falls in a stressed period")
            elif fit := regress(x[usable], changes[:, [place[id] for id in alike]][usable], weights):
                for column, id in enumerate(alike):
                    for factor, beta, error in zip(
                        factors, fit.betas[:, column], fit.errors[:, column], strict=True
                    ):
                        yield id, factor, beta, error, fit.r2[column], len(weights)
            else:
                skipped |= dict.fromkeys(alike, "its factors stood still, or moved only together")


def _carried(observed: Dates, days: Dates) -> float:
    """The share of `days` with no level of their own."""
    nearest = np.minimum(np.searchsorted(observed, days), len(observed) - 1)
    return float((observed[nearest] != days).mean())


def _weights(x: Floats, days: Dates, params: BetaParams) -> Floats:
    stressed = (
        np.zeros(len(x), dtype=bool) if params.stress_periods else largest_moves(x, params.stress_share)
    )
    for period in params.stress_periods:
        stressed |= (days > np.datetime64(period.start)) & (days <= np.datetime64(period.end))
    return np.where(stressed, params.stress_weight, 1.0)
