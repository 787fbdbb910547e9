"""A version with its holes filled for pricing, or with no fill at all. The saved one never changes."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

import numpy as np

from shockbook.components.context import Context
from shockbook.components.network.plan import is_partial
from shockbook.errors import listing
from shockbook.market import Market, Shocks
from shockbook.market.lookup import places_of
from shockbook.risk.crises import Crises
from shockbook.scenarios.fills.factors import ReplayWindow, fill_factors
from shockbook.scenarios.fills.holes import reach_of
from shockbook.scenarios.fills.records import FILL, Fill, fill_notes
from shockbook.scenarios.overrides import tier_overrides
from shockbook.scenarios.version import Version
from shockbook.tables import Column, Table
from shockbook.tables.formats import SHOCK


def fills_of(version: Version) -> list[Fill]:
    """The factors' fills that it holds."""
    filled = any(source.startswith(FILL) for source in version.shocks.sources[: version.factor_count])
    return [Fill.model_validate(one) for one in version.details["fills"]] if filled else []


def fill_table(version: Version, market: Market, row: int, most: int | None = None) -> Table:
    names, shocks = market.factors["name"], version.shocks
    columns = (
        Column("Factor", "factor"),
        Column("Name", lambda one: names.get(one.factor) or None, minor=True, if_any=True),
        Column(
            "Shock",
            lambda one: shocks[one.factor][row],
            SHOCK,
            unit=lambda one: shocks.units[shocks.ids.get_loc(one.factor)],
        ),
        Column("Filled by", "why"),
        Column("Follows", lambda one: listing(one.follows, 3) or None, minor=True, if_any=True),
    )
    return Table("Fills", columns, fills_of(version), most=most)


def with_factor_fills(version: Version, context: Context, wanted: Collection[str] | None = None) -> Version:
    """Its drivers stay as they are."""
    reach = reach_of(version, context.market)
    if not (reach.factor_holes.keys() & wanted if wanted is not None else reach.factor_holes):
        return version
    added, fills = fill_factors(reach, _window(version, context), context, wanted)
    if not fills:
        return version
    for note in fill_notes(fills):
        context.note(note)
    drivers = version.shocks.take(np.arange(version.factor_count, len(version.shocks.ids)))
    every = [one.model_dump(mode="json", exclude_defaults=True) for one in (*fills_of(version), *fills)]
    return replace(
        version,
        shocks=version.factor_shocks.joined(added).joined(drivers),
        factor_count=version.factor_count + len(fills),
        unshocked={id: why for id, why in version.unshocked.items() if id not in added},
        details={**version.details, "fills": every},
    )


def filled(version: Version, held: Collection[str], context: Context) -> Version:
    """With a shock for each hole among `held` that has evidence, by the rules in `context`."""
    holes = reach_of(version, context.market).holes(held, context)
    tiers = context.market.definitions["tier"].reindex(list(holes))
    drivers = tiers.index[tiers == 4]
    if not len(drivers):
        return with_factor_fills(version, context, list(holes))
    network = context.network()
    version = with_factor_fills(version, context, [*holes, *network.factors_behind(drivers)])
    shocks, graph = version.shocks, network.graph
    # The version's own drivers keep their shocks, and those that follow them take those.
    behind = graph.ids[graph.behind(places_of(graph.ids, drivers) >= 0) & ~graph.is_factor]
    kept = shocks.take((places_of(shocks.ids, behind) >= 0) & ~is_partial(shocks))
    fixed = dict(zip(kept.ids, kept.values.T, strict=True))
    factors = version.factor_shocks
    again = network.plan(factors.ids, fixed, only=drivers).run(factors, fixed).shocks
    new = again.take((places_of(again.ids, factors.ids) < 0) & (places_of(again.ids, kept.ids) < 0))
    # A shock from only some of its factors gives way only to one that takes in a fill.
    sourced = places_of(graph.ids, factors.ids[[source.startswith(FILL) for source in factors.sources]]) >= 0
    new = new.take(
        (places_of(new.ids, shocks.ids) < 0) | graph.following(sourced)[places_of(new.ids, graph.ids)]
    )
    if not len(new.ids):
        return version
    new = replace(new, sources=FILL + new.sources)
    return replace(version, shocks=shocks.take(places_of(shocks.ids, new.ids) < 0).joined(new))


def unfilled(version: Version, pinned: Context) -> Shocks:
    """The shocks that a version built with `fill: true` would have had without it."""
    factors = version.factor_shocks
    given = factors.take(np.array([not source.startswith(FILL) for source in factors.sources], dtype=bool))
    _, held = tier_overrides(given, version.scenario.overrides, 4, pinned.market)
    return pinned.network().propagate(given, held).shocks


def _window(version: Version, context: Context) -> ReplayWindow | None:
    """Only a plain replay: another method's dates are a sample's, or its moves are no longer the window's."""
    details = version.details
    if version.recipe.components[0].name != "historical" or len(version.shocks.values) > 1:
        return None
    multiple = version.calibrations.get("sizing", {}).get("multiple", 1.0)
    if "start" in details and "end" in details:
        return ReplayWindow(
            date.fromisoformat(details["start"]), date.fromisoformat(details["end"]), multiple
        )
    crisis = context.market.settings(Crises).windows.get(details.get("crisis", ""))
    return ReplayWindow(crisis.start, crisis.end, multiple) if crisis else None
