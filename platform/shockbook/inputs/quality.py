"""Doubts about a series of levels. Nothing is repaired."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
from pydantic import Field

from shockbook.inputs.report import Flaw
from shockbook.market import Floats
from shockbook.market.history import MAX_GAP, Series
from shockbook.model import Settings

_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50])
_NEVER_SPLIT = ("fx", "volatility", "commodity", "rates")
_MOST_OF_A_KIND = 3
Doubt = tuple[Any, str]


class DataQuality(Settings):
    """When imported history is reported as doubtful."""

    key = "data_quality"

    scale_tolerance: float = Field(default=0.3, gt=0, lt=1)
    """How near to 100 times, or a hundredth, a jump must be to look like a change of unit."""
    split_tolerance: float = Field(default=0.04, gt=0, lt=0.2)
    """How near to a ratio such as 2 for 1 a jump must be to look like a split."""
    stale_rows: int = Field(default=10, ge=2)
    """A run of this many equal levels is stale."""
    gap_weekdays: int = Field(default=MAX_GAP, ge=1)
    """A gap is more than this many weekdays with no level."""
    most_percent: float = Field(default=30, gt=0)
    """A rate or spread that is usually above this is not in percent."""
    most_decimal: float = Field(default=0.3, gt=0)
    """A rate or spread that is usually above this is not a decimal; one that never reaches it may be."""


def flaws(
    id: str, series: Series, definition: tuple[str, str, str], rules: DataQuality, since: Any = None
) -> Iterator[Flaw]:
    """`definition` is the asset class, unit and quote. With `since`, earlier levels are only context."""
    asset_class, unit, quoted = definition
    first = 0 if since is None else int(np.searchsorted(series.dates, since))
    start = max(first - rules.stale_rows, 0)
    dates, values = series.dates[start:], series.values[start:]
    scales, splits = _jumps(values, rules, splits=unit == "%" and asset_class not in _NEVER_SPLIT)
    positive = unit == "%" or asset_class == "volatility"
    ahead = dates[-1] > np.datetime64(date.today()) + 1
    found: dict[Any, list[Doubt]] = {
        "scale": scales,
        "split": splits,
        "stale": _stale(dates, values, rules),
        "gap": _gaps(dates, rules),
        "not_positive": [
            (
                row,
                f"the level is {values[row]:g}" + (", so no relative change uses it" if unit == "%" else ""),
            )
            for row in (np.flatnonzero(values <= 0) if positive else ())
        ],
        "unit": [(first - start, text) for text in _other_unit(series.values[first:], unit, quoted, rules)],
        "future": [(len(dates) - 1, "the dates run into the future")] if ahead else [],
    }
    for kind, doubts in found.items():
        doubts = [(row, text) for row, text in doubts if row >= first - start]
        for count, (row, text) in enumerate(doubts[:_MOST_OF_A_KIND], 1):
            more = len(doubts) - count if count == _MOST_OF_A_KIND else 0
            rest = f"; {more:,} more like it, up to {dates[doubts[-1][0]]}" if more else ""
            yield Flaw(id=id, date=date.fromisoformat(str(dates[row])), kind=kind, message=text + rest)


def _jumps(values: Floats, rules: DataQuality, *, splits: bool) -> tuple[list[Doubt], list[Doubt]]:
    with np.errstate(all="ignore"):
        ratios = values[1:] / values[:-1]
    scales: list[Doubt] = []
    found: list[Doubt] = []
    for row in np.flatnonzero((ratios > 1.4) | (ratios < 1 / 1.4)):
        if not 0 < (ratio := ratios[row]) < np.inf:
            continue
        size, move = max(ratio, 1 / ratio), f"from {values[row]:g} to {values[row + 1]:g}"
        if power := next((p for p in (100, 1000, 10_000) if abs(size / p - 1) <= rules.scale_tolerance), 0):
            scales.append((row + 1, f"a jump of about {power:,} times, {move}, as when pence become pounds"))
        elif (
            splits
            and abs(size / (near := _SPLITS[np.abs(size / _SPLITS - 1).argmin()]) - 1)
            <= rules.split_tolerance
        ):
            terms = f"{near:g} for 1" if ratio < 1 else f"1 for {near:g}"
            found.append((row + 1, f"a jump {move}, like a split of {terms}"))
    return scales, found


def _stale(dates: Any, values: Floats, rules: DataQuality) -> list[Doubt]:
    same = values[1:] == values[:-1]
    if np.count_nonzero(same) < rules.stale_rows - 1:
        return []
    starts, ends = np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2).T
    long = ends - starts + 1 >= rules.stale_rows
    return [
        (end, f"the level has been {values[end]:g} for {end - start + 1:,} rows, since {dates[start]}")
        for start, end in zip(starts[long], ends[long], strict=True)
    ]


def _gaps(dates: Any, rules: DataQuality) -> list[Doubt]:
    steps = np.diff(dates.view(np.int64))
    rows = np.flatnonzero(steps > rules.gap_weekdays + 1)
    missed = np.busday_count(dates[rows] + 1, dates[rows + 1]) if len(rows) else rows
    rows, missed = rows[missed > rules.gap_weekdays], missed[missed > rules.gap_weekdays]
    if len(rows) > max(len(steps) / 2, 2):
        return [(len(steps), f"the levels are usually {np.median(steps):g} days apart, not daily")]
    return [
        (row + 1, f"no level for {count:,} weekdays, since {dates[row]}")
        for row, count in zip(rows, missed, strict=True)
    ]


def _other_unit(values: Floats, unit: str, quoted: str, rules: DataQuality) -> list[str]:
    if unit != "bp" or not len(values):
        return []
    sizes = np.abs(values)
    usual, most = float(np.median(sizes)), float(sizes.max())
    seems = quoted
    if quoted != "bp" and usual > rules.most_percent:
        seems = "bp"
    elif quoted != "decimal" and 0 < most < rules.most_decimal:
        seems = "decimal"
    elif (
        usual > rules.most_decimal
        if quoted == "decimal"
        else quoted == "bp" and 0 < most < rules.most_percent / 2
    ):
        seems = "percent"
    return [f"it is quoted in {quoted}, but a usual level of {usual:g} looks like {seems}"] * (
        seems != quoted
    )
