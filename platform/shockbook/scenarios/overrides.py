"""Putting overrides in place of computed shocks."""

from collections.abc import Mapping, Sequence

import numpy as np

from shockbook.components.context import Context
from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.market import Floats, Market, Shocks
from shockbook.scenarios.definition import Override
from shockbook.scenarios.version import AppliedOverride, Version


def apply_overrides(
    shocks: Shocks, overrides: Sequence[Override], tier: int, peak: int, market: Market
) -> tuple[Shocks, list[AppliedOverride]]:
    """Apply the overrides of factors (tier 3) or of drivers (tier 4), and change nothing else."""
    chosen, held = tier_overrides(shocks, overrides, tier, market)
    if not chosen:
        return shocks, []
    added = [id for id in held if id not in shocks]
    blank = np.full((len(shocks.values), len(added)), np.nan)
    shocks = shocks.joined(market.shocks(added, blank, "override"))
    applied = _applied(shocks, chosen, held, {id: shocks[id] for id in held}, tier, peak)
    values, sources = shocks.values.copy(), shocks.sources.copy()
    for id, given in held.items():
        column = shocks.ids.get_loc(id)
        values[:, column], sources[column] = np.where(np.isnan(given), values[:, column], given), "override"
    return Shocks(shocks.ids, shocks.units, values, sources, shocks.steps), applied


def propagate(
    factors: Shocks, overrides: Sequence[Override], peak: int, context: Context
) -> tuple[Shocks, list[AppliedOverride]]:
    """Add the drivers' shocks. A driver that follows an overridden driver follows the override."""
    chosen, held = tier_overrides(factors, overrides, 4, context.market)
    with within("propagation"):
        result = context.network().propagate(factors, held)
    shocks = result.shocks
    impossible = (shocks.units == "%") & (shocks.values < -100).any(axis=0)
    impossible[: len(factors.ids)] = False
    if impossible.any():
        context.note(
            f"These drivers fall by more than 100%, which a price cannot: {listing(shocks.ids[impossible])}. "
            "Override them, or lower their multipliers."
        )
    return shocks, _applied(factors, chosen, held, result.replaced, 4, peak)


def overrides_at(version: Version, row: int) -> dict[str, AppliedOverride]:
    """The overrides that hold in one row of a version's shocks, by target."""
    time = version.shocks.steps[row].time if version.shocks.steps else None
    return {one.target: one for one in version.overrides if one.time in (None, "all", time)}


def tier_overrides(
    shocks: Shocks, overrides: Sequence[Override], tier: int, market: Market
) -> tuple[list[Override], dict[str, Floats]]:
    """The tier's overrides, and each target's value in each row, with NaN where it is not overridden."""
    factors, chosen = market.factors.index, []
    held: dict[str, Floats] = {}
    for index, override in enumerate(overrides):
        if (override.target in factors) == (tier == 3):
            with within("overrides", str(index)):
                value = market.value_of(override.target, override.shock)
                with within("time"):
                    rows = _rows(shocks, override)
            held.setdefault(override.target, np.full(len(shocks.values), np.nan))[rows] = value
            chosen.append(override)
    return chosen, held


def _applied(
    shocks: Shocks,
    chosen: Sequence[Override],
    held: Mapping[str, Floats],
    computed: Mapping[str, Floats],
    tier: int,
    peak: int,
) -> list[AppliedOverride]:
    if gaps := [id for id in held if (np.isnan(held[id]) & np.isnan(computed[id])).any()]:
        message = f"{listing(gaps)} has no shock at the other steps. Override each, or use `time: all`."
        raise bad_field("overrides", message)
    applied = []
    for override in chosen:
        rows = _rows(shocks, override)
        replaced = float(computed[override.target][peak if peak in rows else rows[0]])
        applied.append(
            AppliedOverride(
                target=override.target,
                tier=tier,
                time=override.time,
                computed=None if np.isnan(replaced) else replaced,
                value=override.shock.value,
                unit=override.shock.unit,
                rationale=override.rationale,
            )
        )
    return applied


def _rows(shocks: Shocks, override: Override) -> list[int]:
    times = [step.time for step in shocks.steps]
    if not times and override.time is not None:
        raise BadInput("This scenario is not a path, so an override has no time. Remove it.")
    if not times or override.time == "all":
        return list(range(len(shocks.values)))
    if override.time not in times:
        raise BadInput(f"Say which step of the path is overridden: {listing(times, 20)}, or all.")
    return [times.index(override.time)]
