"""A day's figures: every scenario in force on every portfolio, against the limits. Nothing is recorded."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

from shockbook.components.context import Context
from shockbook.components.registry import Registry
from shockbook.governance.ledger import Ledger
from shockbook.governance.log.view import LogView
from shockbook.governance.versions import Versioned
from shockbook.inputs.pinned import context_at, recipe_of
from shockbook.market.portfolio import PortfolioFacts
from shockbook.model import Progress
from shockbook.monitoring.checks import check_limits
from shockbook.monitoring.cluster import price_on_cluster
from shockbook.monitoring.details import PricedPair, price_book
from shockbook.monitoring.records import LimitCheck
from shockbook.scenarios.pnl.limits import LossLimits, scenarios_in_use
from shockbook.scenarios.version import Version


@dataclass(frozen=True)
class Valuation:
    versions: Sequence[Version]
    left_out: dict[str, date]
    facts: dict[str, PortfolioFacts]
    books: dict[str, dict[str, Any]]
    pairs: Sequence[PricedPair]
    limits: tuple[LimitCheck, ...] = ()
    stale: tuple[str, ...] = ()

    def checked(self, view: LogView, context: Context) -> "Valuation":
        limits, library = context.market.settings(LossLimits).limits, scenarios_in_use(view)
        known = [stream.partition("/")[2] for stream in view.streams("portfolio")]
        checks = check_limits(limits, self.pairs, self.versions, self.facts, known, library, self.left_out)
        return replace(self, limits=checks)


def in_force(view: LogView) -> list[str]:
    states = (view.get(Versioned, stream) for stream in sorted(view.streams("scenario")))
    return [one.id for one in states if one.in_force]


def own_inputs(ledger: Ledger, registry: Registry, version: Version) -> Context:
    """The inputs that a version was built from."""
    view = ledger.view_at(version.recipe.position)
    return version.prepare(partial(context_at, ledger, view, registry, replaying=version.recipe))


def value_day(
    view: LogView,
    day: date,
    approved: Sequence[Version],
    context: Context,
    pinned: Callable[[Version], Context],
    client: Any = None,
    progress: Progress | None = None,
) -> Valuation:
    """`context` is of that day, and `client` is Dask's, if the pricing is not done here."""
    market = context.market
    left_out = {one.id: start for one in approved if (start := one.scenario.effective_date) and start > day}
    versions, names = [one for one in approved if one.id not in left_out], sorted(market.portfolio_names())
    facts = {name: market.portfolio(name).facts for name in names}
    priced: Iterator[PricedPair]
    if client is None:
        priced = (pair for name in names for pair in price_book(versions, name, context, pinned))
    else:
        keys = (stream.partition("/")[2] for stream in view.streams("settings"))
        settings = {key: market._source.settings(key) for key in keys}
        priced = price_on_cluster(versions, names, context, pinned, client, settings)
    pairs = []
    for pair in priced:
        pairs.append(pair)
        if progress:
            progress(len(pairs), len(versions) * len(names))
    inputs = recipe_of(context).inputs
    books = {
        name: {"digest": inputs[f"portfolio/{name}"], **one.model_dump(mode="json", exclude_defaults=True)}
        for name, one in facts.items()
    }
    stale = tuple(dict.fromkeys(text for pair in pairs for text in pair.stale))
    return Valuation(versions, left_out, facts, books, pairs, stale=stale)
