"""Pricing a day's pairs on Dask. The workers are sent the inputs, and never see the store."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from shockbook._version import __version__
from shockbook.components.context import Context
from shockbook.components.recipe import ComponentUse
from shockbook.errors import BadInput, PluginError
from shockbook.inputs.pinned import recipe_of
from shockbook.market import History, Market
from shockbook.market.market import InMemory
from shockbook.model import Settings
from shockbook.monitoring.details import PricedPair, price_book
from shockbook.scenarios.fills.versions import fills_of, unfilled
from shockbook.scenarios.version import Version
from shockbook.sets.executors import ClusterError, Runner


class _Done(NamedTuple):
    pairs: list[PricedPair]
    components: list[ComponentUse]
    settings: dict[str, Settings]
    release: str


@dataclass(frozen=True)
class _Job:
    day: date | None
    inputs: InMemory
    versions: Sequence[Version]
    own: Mapping[str, InMemory]
    """What each version with fills of its own was built from."""
    chunks: Sequence[tuple[str, slice]]

    def __call__(self, chunk: int) -> _Done:
        name, some = self.chunks[chunk]
        context = Context(Market(self.inputs), None, self.day)
        context.on = self.day

        def pinned(version: Version) -> Context:
            market, used = Market(self.own[version.id]), version.recipe.components
            return version.prepare(partial(Context, market, context.registry, replaying=used))

        pairs = list(price_book(self.versions[some], name, context, pinned))
        return _Done(pairs, context.ingredients, context.market.settings_used, __version__)


def _detached(market: Market, history: History, books: Sequence[str], values: Mapping[str, Any]) -> InMemory:
    tables = {name: market._source.table(name) for name in ("factors", "drivers")}
    return InMemory(tables, history, {name: market.portfolio(name) for name in books}, values)


def _own_inputs(version: Version, context: Context) -> InMemory:
    """Only as much as it takes to tell the version's fills from its other shocks."""
    # The worker would meet the same error, and report it for each pair.
    with suppress(BadInput, PluginError):
        unfilled(version, context)
    recipe, market = recipe_of(context), context.market
    return _detached(
        market, market.history if "history" in recipe.inputs else History({}), (), recipe.settings
    )


def price_on_cluster(
    versions: Sequence[Version],
    names: Sequence[str],
    context: Context,
    pinned: Callable[[Version], Context],
    client: Any,
    settings: Mapping[str, Mapping[str, Any]],
) -> Iterator[PricedPair]:
    """In the order of `price_book`, one book after another. What the workers use goes in the recipe."""
    # A worker builds the book for each chunk, so there are no more than it takes to keep them all busy.
    threads = max(sum(client.nthreads().values()), 1)
    size = max(-(-len(versions) * len(names) // threads), 1)
    job = _Job(
        day=context.on,
        inputs=_detached(context.market, context.market.history, names, settings),
        # A copy has none of the cached properties.
        versions=[replace(one) for one in versions],
        own={one.id: _own_inputs(one, pinned(one)) for one in versions if fills_of(one)},
        chunks=[(name, slice(at, at + size)) for name in names for at in range(0, len(versions), size)],
    )
    for _, done in Runner(client).each(job, range(len(job.chunks))):
        _require_same(done, context)
        context.ingredients += [one for one in done.components if one not in context.ingredients]
        context.market.settings_used.update(done.settings)
        yield from done.pairs


def _require_same(done: _Done, context: Context) -> None:
    """Otherwise the recipe would not replay here."""
    others = [f"Shockbook {done.release}"] * (done.release != __version__)
    for one in done.components:
        if context.registry.find(one.kind, one.name, one.plugin).component.version != one.version:
            others.append(f"version {one.version} of the {one.kind} {one.name}")
    if others:
        raise ClusterError(
            f"A worker has {others[0]}, which is not the one here. Nothing was recorded. Install the same "
            "Shockbook and plugins on every worker."
        )
