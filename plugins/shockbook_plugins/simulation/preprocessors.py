"""Preprocessors that find bad levels and fill missing ones."""

from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from shockbook.extension.context import Context
from shockbook.extension.simulation import Preprocessor, Sample
from shockbook.market import Floats
from shockbook.model import Model
from shockbook_plugins.simulation.curves import along_curve

_SD_PER_MEDIAN = 1.482602218505602
"""A centred normal's standard deviation over the median of its absolute value."""


class InterpolateParams(Model):
    across: Literal["time", "tenor"] = "time"
    """Between a factor's own days, or between the other points of its curve on the same day."""
    extrapolate: Literal["none", "flat", "linear"] = "none"
    """Beyond the first and last value: nothing, that value, or the line through the nearest two."""
    max_gap: int | None = Field(default=None, ge=1)
    """The longest run of missing values to fill. The default is any."""


def interpolate(params: InterpolateParams, sample: Sample, context: Context) -> pd.DataFrame:
    """Missing levels filled linearly, through time or along a curve."""
    table = sample.table
    levels = table.to_numpy(copy=True)
    if params.across == "time":
        _fill(levels.T, np.arange(len(levels), dtype=float), params)
    else:
        for group in sample.groups.values():
            ids, years = along_curve(context.market, group)
            columns = table.columns.get_indexer(ids)
            levels[:, columns] = _fill(levels[:, columns], years, params)
    return pd.DataFrame(levels, table.index, table.columns)


def _fill(lines: Floats, x: Floats, params: InterpolateParams) -> Floats:
    """Each row of `lines`, in place."""
    for index in np.flatnonzero(np.isnan(lines).any(axis=1) & ~np.isnan(lines).all(axis=1)):
        line = lines[index]
        known, missing = np.flatnonzero(~np.isnan(line)), np.flatnonzero(np.isnan(line))
        if params.max_gap:
            gaps = np.diff([-1, *known, len(line)]) - 1
            missing = missing[gaps[np.searchsorted(known, missing)] <= params.max_gap]
        beyond = None if params.extrapolate == "flat" else np.nan
        line[missing] = np.interp(x[missing], x[known], line[known], beyond, beyond)
        if params.extrapolate == "linear" and len(known) > 1:
            for (a, b), outer in ((known[:2], missing < known[0]), (known[-2:], missing > known[-1])):
                slope = (line[b] - line[a]) / (x[b] - x[a])
                line[missing[outer]] = line[a] + slope * (x[missing[outer]] - x[a])
    return lines


class OutlierParams(Model):
    threshold: float = Field(default=8.0, gt=0)
    """How far a level must stand from both its neighbours, in robust daily standard deviations."""
    neighbourhood: int = Field(default=10, ge=2)
    """The days on each side whose moves count as the volatility of the time."""


def outliers(params: OutlierParams, sample: Sample, context: Context) -> pd.DataFrame:
    """Levels that leap away and straight back are removed. A move that lasts is kept, however large.

    The standard deviation is 1.4826 times the median size of the daily moves that are not zero, over the
    whole history or over the neighbourhood, whichever is larger: a crisis is not an error.
    """
    table = sample.table
    levels = table.to_numpy(copy=True)
    for series, relative in zip(levels.T, context.market.relative(table.columns), strict=True):
        known = np.flatnonzero(~np.isnan(series))
        values = series[known]
        moves = np.diff(np.log(values) if relative and (values > 0).all() else values)
        sizes = np.abs(moves)
        if not sizes.any():
            continue
        leaps = np.where(moves[:-1] * moves[1:] < 0, np.minimum(sizes[:-1], sizes[1:]), 0)
        leaps /= params.threshold * _SD_PER_MEDIAN
        for at in np.flatnonzero(leaps > np.median(sizes[sizes > 0])):
            if leaps[at] > np.median(
                sizes[max(at - params.neighbourhood, 0) : at + params.neighbourhood + 2]
            ):
                series[known[at + 1]] = np.nan
    return pd.DataFrame(levels, table.index, table.columns)


class FloorParams(Model):
    floor: float = 0.0
    """In the units of the levels."""
    action: Literal["remove", "floor"] = "remove"
    """Treat the level as missing, or raise it just enough."""


def negative_values(params: FloorParams, sample: Sample, context: Context) -> pd.DataFrame:
    """Levels below a floor are removed or raised to it. A % factor's level of zero is removed too."""
    table = sample.table
    if params.action == "floor":
        return table.clip(lower=params.floor)
    levels = table.to_numpy()
    return table.mask((levels < params.floor) | ((levels == 0) & context.market.relative(table.columns)))


def negative_forwards(params: FloorParams, sample: Sample, context: Context) -> pd.DataFrame:
    """Points of a curve that imply a forward rate below a floor are removed or raised.

    Levels are read as continuously compounded zero rates: the forward from s to t is
    (r(t) t - r(s) s) / (t - s), so (r(t) - floor) t must never fall as t grows.
    """
    table = sample.table
    levels = table.to_numpy(copy=True)
    for group in sample.groups.values():
        ids, years = along_curve(context.market, group)
        columns, years = table.columns.get_indexer(ids[years > 0]), years[years > 0]
        accrued = (levels[:, columns] - params.floor) * years
        least = np.fmax(np.fmax.accumulate(accrued, axis=1), 0)
        mended = least / years + params.floor if params.action == "floor" else np.nan
        levels[:, columns] = np.where(accrued < least - 1e-12, mended, levels[:, columns])
    return pd.DataFrame(levels, table.index, table.columns)


INTERPOLATE = Preprocessor(name="interpolate", version="1", params=InterpolateParams, run=interpolate)
OUTLIERS = Preprocessor(name="outliers", version="1", params=OutlierParams, run=outliers)
NEGATIVE_VALUES = Preprocessor(name="negative_values", version="1", params=FloorParams, run=negative_values)
NEGATIVE_FORWARDS = Preprocessor(
    name="negative_forwards", version="1", params=FloorParams, run=negative_forwards
)
