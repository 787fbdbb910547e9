"""The one way from a version and a portfolio to a P&L, with its coverage and its limits."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

from shockbook.components.component import Choice
from shockbook.components.context import Context
from shockbook.errors import BadInput, PluginError, Refused, ShockbookError
from shockbook.model import Params
from shockbook.scenarios.fills.versions import filled
from shockbook.scenarios.joined import after_joins
from shockbook.scenarios.pnl.coverage import Coverage, require_units, shock_coverage, version_coverage
from shockbook.scenarios.pnl.days import floored, staleness
from shockbook.scenarios.pnl.labels import Labels
from shockbook.scenarios.pnl.limits import limit_uses
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.version import Version


def price_version(
    version: Version,
    portfolio: str,
    engine: str | Choice | None,
    context: Context,
    params: Params = None,
    pinned: Callable[[], Context] | None = None,
    *,
    fill: bool = False,
    library: Callable[[], Mapping[str, bool]] | None = None,
) -> Pnl:
    """`pinned` opens the version's own inputs, to look through its drivers. The default is `context`."""
    context.version_digest = version.digest
    pricer, market = context.pricer(portfolio, engine, params), context.market
    if (today := after_joins(version, context, pricer)) is not version:
        # The version's own drivers follow ids that are gone.
        version, pinned = today, None
    require_units(market, version.shocks.ids, version.shocks.units, pricer.exposures, version.title)
    as_priced = filled(version, pricer.exposures, context) if fill else version
    # The version's own shocks too, so that what a floor takes off is not put down to fills.
    was_filled, (as_priced, floors) = as_priced is not version, floored(as_priced, pricer, context)
    version = floored(version, pricer, context)[0] if was_filled else as_priced
    unshocked, partial = shock_coverage(as_priced.shocks, pricer)
    coverage = version_coverage(as_priced, pricer, context, fill) if unshocked or partial else Coverage()
    priced, book = pricer.price(as_priced.shocks), pricer.portfolio

    def coverage_in(rows: Any) -> Coverage:
        if rows.all() or not coverage.holes:
            return coverage
        return version_coverage(
            as_priced, pricer.on(replace(book, table=book.table[rows].reset_index(drop=True))), context, fill
        )

    limits = limit_uses(version.scenario, priced.pnl, Labels(book, market), context, coverage_in, library)
    return Pnl(
        version=version,
        portfolio=book,
        engine=pricer.engine.component.name,
        priced=priced,
        unshocked=unshocked,
        partial=partial,
        notes=tuple(context.notes),
        limits=limits,
        as_priced=as_priced,
        coverage_detail=coverage,
        fill=fill,
        floors=tuple(floors),
        stale=tuple(staleness(context, book, pricer.exposures)),
        _pricer=pricer,
        _pinned=cache(pinned or (lambda: context)),
        _context=context,
    )


def price_many(
    versions: Iterable[Version],
    portfolio: str,
    context: Context,
    *,
    fill: bool = False,
    pinned: Callable[[Version], Context] | None = None,
) -> Iterator[Pnl | ShockbookError]:
    """Each version's P&L, or why it has none. What they use goes in the recipe of `context`."""
    for version in versions:
        own = copy.copy(context)
        own.horizon, own.propagation = version.scenario.horizon, version.scenario.propagation
        own.notes, own._network = [], None
        try:
            yield price_version(
                version, portfolio, None, own, None, pinned and partial(pinned, version), fill=fill
            )
        except (BadInput, PluginError, Refused) as error:
            yield error
