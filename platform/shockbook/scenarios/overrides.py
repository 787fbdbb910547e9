"""Putting overrides in place of computed shocks."""

from collections.abc import Sequence

import numpy as np

from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.market import Market, Shocks
from shockbook.scenarios.definition import Override
from shockbook.scenarios.version import AppliedOverride


def apply_overrides(
    shocks: Shocks, overrides: Sequence[Override], tier: int, peak: int, market: Market
) -> tuple[Shocks, list[AppliedOverride]]:
    """Apply the overrides of factors (tier 3) or of drivers (tier 4)."""
    factors = market.factors.index
    chosen = [(index, one) for index, one in enumerate(overrides) if (one.target in factors) == (tier == 3)]
    for index, override in chosen:
        with within("overrides", str(index)):
            market.value_of(override.target, override.shock)
    if not chosen:
        return shocks, []
    added = list(dict.fromkeys(one.target for _, one in chosen if one.target not in shocks))
    shocks = shocks.joined(
        market.shocks(added, np.full((len(shocks.values), len(added)), np.nan), "override")
    )
    values, sources, applied = shocks.values.copy(), shocks.sources.copy(), []
    for index, override in chosen:
        with within("overrides", str(index), "time"):
            rows = _rows(shocks, override)
        column = shocks.ids.get_loc(override.target)
        computed = float(values[peak if peak in rows else rows[0], column])
        values[rows, column], sources[column] = override.shock.value, "override"
        applied.append(
            AppliedOverride(
                target=override.target,
                tier=tier,
                time=override.time,
                computed=None if np.isnan(computed) else computed,
                value=override.shock.value,
                unit=override.shock.unit,
                rationale=override.rationale,
            )
        )
    if (gaps := np.isnan(values).any(axis=0)).any():
        message = (
            f"{listing(shocks.ids[gaps])} has no shock at the other steps. Override each, or use `time: all`."
        )
        raise bad_field("overrides", message)
    return Shocks(shocks.ids, shocks.units, values, sources, shocks.steps), applied


def _rows(shocks: Shocks, override: Override) -> list[int]:
    times = [step.time for step in shocks.steps]
    if not times and override.time is not None:
        raise BadInput("This scenario is not a path, so an override has no time. Remove it.")
    if not times or override.time == "all":
        return list(range(len(shocks.values)))
    if override.time not in times:
        raise BadInput(f"Say which step of the path is overridden: {listing(times, 20)}, or all.")
    return [times.index(override.time)]
