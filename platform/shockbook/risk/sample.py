"""The changes that an estimate reads, and what is done where history is ragged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.market import Dates, Floats, Market
from shockbook.market.history import MAX_GAP
from shockbook.risk.gram import Covariance, Sampling

__all__ = ["FEWEST_CHANGES", "moves", "sample_of", "unbroken"]

FEWEST_CHANGES = 10
"""A window that history cuts to fewer changes than this is refused."""


def moves(market: Market, ids: Sequence[str] | pd.Index, start: Floats, end: Floats) -> Floats:
    """`Market.changes`, in logs for the factors that are modelled so."""
    changes = market.changes(ids, start, end)
    if (logs := market.in_logs(ids)).any():
        changes[..., logs] = 100 * np.log1p(changes[..., logs] / 100)
    return changes


def changes_on(
    market: Market, ids: pd.Index, rows: Dates, step: int, stride: int
) -> tuple[Floats, dict[int, NDArray[np.bool_]]]:
    """`moves` over `step` rows, from every `stride`th row, for thousands of factors.

    With them comes, for each column that holds a NaN, which of its changes lack a level. Memory is the
    cost here, so the factors go through in blocks that fit the cache, and the result is written once.
    """
    relative, scales, logs, names = (
        market.relative(ids),
        market.scales(ids),
        market.in_logs(ids),
        ids.tolist(),
    )
    changes, holes = np.empty((len(names), len(rows[step::stride]))), {}
    for first in range(0, len(names), 32):
        at = slice(first, first + 32)
        levels, block = market.history.levels(names[at], rows).T, changes[at]
        start, end = levels[:, :-step:stride], levels[:, step::stride]
        np.subtract(end, start, out=block)
        with np.errstate(divide="ignore", invalid="ignore"):
            np.divide(block, start, out=block, where=bool(relative[at].all()) or relative[at, None])
        for row in np.flatnonzero(~(levels.min(axis=1) > 0)):
            if relative[first + row]:
                block[row, (start[row] <= 0) | (end[row] <= 0)] = np.nan
            if np.isnan(block[row]).any():
                holes[int(first + row)] = np.isnan(start[row] + end[row])
        if logs[at].any():
            block[logs[at]] = np.log1p(block[logs[at]])
        block *= scales[at, None]
    return changes.T, holes


def unbroken(rows: Dates, step: int) -> NDArray[np.bool_]:
    """For each change of `step` rows, whether it crosses no stretch that is too long to be a holiday."""
    breaks = np.concatenate([[0], np.cumsum(np.busday_count(rows[:-1], rows[1:]) > MAX_GAP + 1)])
    whole: NDArray[np.bool_] = breaks[step:] == breaks[: max(len(breaks) - step, 0)]
    return whole


@dataclass(frozen=True, eq=False)
class Sample:
    """Changes of `step` rows, oldest first, with a column for each id. The leading factors come first."""

    ids: pd.Index
    leading: int
    """How many ids lead. They have every change; another factor has NaN where it has none."""
    changes: Floats
    ends: Dates
    ages: NDArray[np.intp]
    """In rows, back from the last change."""
    weights: Floats
    """By age alone. They sum to one."""
    ragged: NDArray[np.intp]
    """The columns that hold a NaN."""
    logs: NDArray[np.bool_]
    sampling: Sampling
    horizon_days: int
    left_out: dict[str, str]
    details: dict[str, Any]

    def covariance(self, weights: Floats | None = None) -> Covariance:
        """The sum of weight x change x change', times horizon / step. No mean is removed.

        A factor that lacks some changes is regressed on the leading factors over those that it has
        (Stambaugh's method for histories of unequal length). So its betas and its residual variance are
        those of its own history, and no other factor's sample is shortened.
        """
        weights = self.weights if weights is None else weights / weights.sum()
        root = self.changes * np.sqrt(weights * self.horizon_days / self.sampling.step)[:, None]
        specific = np.zeros(len(self.ids))
        alike: dict[bytes, list[int]] = {}
        for column in self.ragged:
            alike.setdefault(np.isnan(root[:, column]).tobytes(), []).append(int(column))
        basis = _basis(root[:, : self.leading]) if alike else root
        for pattern, group in alike.items():
            absent, columns = np.frombuffer(pattern, dtype=bool), np.array(group)
            known = root[np.ix_(~absent, columns)]
            # With more leading factors than the history can bear, only their main components are used.
            regressors = basis[:, : max(len(known) // 2, 1)]
            betas = np.linalg.lstsq(regressors[~absent], known)[0]
            root[np.ix_(absent, columns)] = regressors[absent] @ betas
            residual = ((known - regressors[~absent] @ betas) ** 2).sum(axis=0)
            specific[columns] = residual * weights[absent].sum() / max(weights[~absent].sum(), 1e-300)
        if self.sampling.fast_half_life:
            quicker = self.sampling.fast_decay(self.ages)
            slow = np.einsum("ij,ij->j", root, root) + specific
            fast = np.einsum("i,ij,ij->j", quicker / (quicker @ weights), root, root) + specific
            multiples = (fast / np.where(slow > 0, slow, 1)) ** 0.25
            root *= multiples
            specific *= multiples**2
        details = {**self.details, "effective_changes": self.effective_size(weights)}
        return Covariance(
            self.ids, root, specific, self.logs, self.horizon_days, self.left_out, details, self.sampling
        )

    def effective_size(self, weights: Floats | None = None) -> float:
        """Roughly how many independent, equally weighted changes these are worth (Kish's formula).

        Overlapping changes of s independent rows carry 3s / (2s^2 + 1) of a change each.
        """
        weights = self.weights if weights is None else weights
        step = self.sampling.step if self.sampling.overlap else 1
        return float(weights.sum() ** 2 / (weights**2).sum() * 3 * step / (2 * step**2 + 1))


def _basis(root: Floats) -> Floats:
    """Orthonormal principal components of the standardised columns, the largest first."""
    scale = np.linalg.norm(root, axis=0)
    left, sizes, _ = np.linalg.svd(root / np.where(scale > 0, scale, 1), full_matrices=False)
    return left[:, sizes > 1e-7 * sizes[0]]


def sample_of(
    sampling: Sampling, leading: Sequence[str], others: pd.Index, context: Context, horizon_days: int
) -> Sample:
    """Read the window on the leading factors' rows. All that is left out is noted or given a reason."""
    market, step = context.market, sampling.step
    rows = _rows(sampling, leading, context)
    ids = pd.Index(list(leading), dtype="str").append(others)
    ages = sampling.ages[sampling.ages + step < len(rows)]
    if len(ages) < min(FEWEST_CHANGES, sampling.window):
        raise _too_short(leading, len(ages), sampling)
    rows = rows[len(rows) - 1 - ages[0] - step :]
    stride = 1 if sampling.overlap else step
    changes, holes = changes_on(market, ids, rows, step, stride)
    ends = rows[step::stride]

    lacking = np.isnan(changes[:, : len(leading)])
    whole = unbroken(rows, step)[::stride]
    kept = whole & ~lacking.any(axis=1)
    at_fault = ids[: len(leading)][lacking.any(axis=0)].tolist() or list(leading)
    if not whole.any():
        raise BadInput(
            f"The history of {listing(leading)} is not daily: its levels are over {MAX_GAP + 1} weekdays "
            "apart, so it has no covariance. Use a market factor that stands for it."
        )
    if kept.sum() < min(FEWEST_CHANGES, sampling.window):
        raise _too_short(at_fault, int(kept.sum()), sampling)
    if len(ages) < sampling.window:
        context.note(
            f"The history of {listing(leading)} starts on {rows[0]}, so the covariance has "
            f"{len(ages):,} of the {sampling.window:,} changes in its window."
        )
    if not whole.all():
        context.note(
            f"The history of {listing(leading)} has a gap before {ends[~whole][0]}. "
            "The covariance leaves out the changes that cross it."
        )

    left_out, ragged, sunk = {}, [], []
    for column, gaps in holes.items():
        absent = np.isnan(changes[:, column])
        if column >= len(leading) and (why := _unusable(absent[kept], gaps[kept], ends[kept], sampling)):
            left_out[ids[column]] = why
            continue
        if (absent & ~gaps).any():
            sunk.append(f"{ids[column]} ({ends[absent & ~gaps][0]})")
        if column >= len(leading):
            ragged.append(ids[column])
    if sunk:
        context.note(
            "A level of zero or less has no relative change, so the covariance leaves out "
            f"the changes from or to one: {listing(sunk)}."
        )
    if lacking.any():
        context.note(
            f"{listing(at_fault)} lacks {lacking.any(axis=1).sum():,} of the {len(ages):,} changes in the "
            "window. The covariance uses only those that all of its leading factors have."
        )
    if not kept.all():
        changes, ends, ages = changes[kept], ends[kept], ages[kept]
    if left_out:
        covered = ~ids.isin(list(left_out))
        changes, ids = changes[:, covered], ids[covered]
    if sampling.min_coverage < 1 and ragged:
        context.note(f"{listing(ragged)}: estimated on the part of the window that each has history for.")
    weights = sampling.decay(ages - ages[-1])
    details = {"start": str(rows[0]), "end": str(ends[-1]), "changes": len(ends)}
    return Sample(
        ids=ids,
        leading=len(leading),
        changes=changes,
        ends=ends,
        ages=ages - ages[-1],
        weights=weights / weights.sum(),
        ragged=np.array([at for at in ids.get_indexer(ragged) if np.isnan(changes[:, at]).any()], np.intp),
        logs=market.in_logs(ids),
        sampling=sampling,
        horizon_days=horizon_days,
        left_out=left_out,
        details=details,
    )


def _rows(sampling: Sampling, leading: Sequence[str], context: Context) -> Dates:
    """The leading factors' rows up to `as_of`, provided that each of them has history there."""
    history, as_of = context.market.history, sampling.as_of
    rows = history.rows(leading, end=as_of)
    last = rows[-1].item() if len(rows) else as_of
    # The scenario's default date may come from an unrelated series that runs on longer.
    latest = as_of == context.as_of and as_of >= (history.last_date or as_of)
    day = last if latest else as_of
    if absent := [id for id in leading if history.close(id, day) is None]:
        dates = history.series(absent[0]).dates
        earlier = dates[dates <= np.datetime64(day)]
        if len(earlier):
            fix = f"The last before it for {absent[0]} is on {earlier[-1]}. Change `as_of`, or import more."
        elif len(dates):
            fix = f"That of {absent[0]} starts on {dates[0]}. Change `as_of`, or import more."
        else:
            fix = "Import some with `shockbook history import`."
        raise BadInput(f"There is no history of {listing(absent)} on {day}. {fix}")
    if last != as_of:
        context.note(f"{as_of} has no close for {listing(leading)}: the covariance ends on {last}.")
    return rows


def _unusable(absent: NDArray[np.bool_], gaps: NDArray[np.bool_], ends: Dates, sampling: Sampling) -> str:
    """Why a factor that does not lead cannot be estimated, or nothing if it can."""
    if gaps.all():
        return f"no history from {ends[0]} to {ends[-1]}"
    if 1 - gaps.mean() < sampling.min_coverage:
        return (
            f"no history for {gaps.sum():,} of the covariance's {len(gaps):,} changes, from {ends[gaps][0]} "
            f"to {ends[gaps][-1]}; shorten its `window` or lower its `min_coverage`"
        )
    if absent.any() and (~absent).sum() < max(FEWEST_CHANGES, (~gaps).sum() / 2):
        sunk = (absent & ~gaps).any()
        return "a level of zero or less has no relative change" if sunk else "too little history"
    return ""


def _too_short(ids: Sequence[str], count: int, sampling: Sampling) -> BadInput:
    return BadInput(
        f"The history of {listing(ids)} gives only {count} usable changes of {sampling.step} rows up to "
        f"{sampling.as_of}, too few for a covariance. Import more, or change its `as_of` or `step`."
    )
