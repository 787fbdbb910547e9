"""Inputs that are partly one run's and partly another's."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from shockbook.components.context import Context
from shockbook.governance.session import Session
from shockbook.inputs.events import Dataset
from shockbook.inputs.pinned import context_at
from shockbook.market import History, Market, Portfolio
from shockbook.market.portfolio import ExternalPnl
from shockbook.monitoring.events import RunRecorded
from shockbook.scenarios.pnl.limits import LossLimits
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import Version


class RunInputs:
    """What one run was made from, read as it is asked for."""

    def __init__(self, session: Session, event: RunRecorded) -> None:
        self.event, self._ledger, self.registry = event, session.ledger, session.registry
        self.view = session.ledger.view_at(event.recipe.position)
        self.market = context_at(session.ledger, self.view, session.registry, replaying=event.recipe).market
        self.results = {one.pair: one for one in event.results}
        self._versions: dict[str, Version] = {}
        self._books: dict[str, Portfolio] = {}

    def version(self, id: str) -> Version:
        if id not in self._versions:
            self._versions[id] = load_version(self._ledger, self.view, id, "approved")
        return self._versions[id]

    def book(self, name: str) -> Portfolio:
        if name not in self._books:
            self._books[name] = self.market.portfolio(name)
        return self._books[name]

    @cached_property
    def market_key(self) -> Any:
        return self.event.as_of, self.view.get(Dataset, "history").digest

    @cached_property
    def rules_key(self) -> Any:
        recipe = self.event.recipe
        return (
            [self.view.get(Dataset, stream).digest for stream in ("factors", "drivers")],
            {key: values for key, values in recipe.settings.items() if key != LossLimits.key},
            sorted(one.model_dump_json() for one in recipe.components),
        )


@dataclass(frozen=True)
class _Mixed:
    """A market's source. What was defined for a new position comes with it, and is no change of rules."""

    name: str
    book: RunInputs
    levels: RunInputs
    rules: RunInputs
    old: RunInputs

    @cached_property
    def _new_ids(self) -> pd.Index:
        if self.book is self.old or self.book.rules_key[0] == self.old.rules_key[0]:
            return pd.Index([], dtype="str")
        new = self.book.market.definitions.index.difference(self.old.market.definitions.index)
        held = self.old.book(self.name).table.select_dtypes(exclude="number")
        return new.difference(held.to_numpy().ravel().astype(str)) if len(new) else new

    def table(self, name: str) -> pd.DataFrame | None:
        own = self.rules.market._source.table(name)
        if self.rules is not self.old or not len(self._new_ids):
            return own
        new = self.book.market._source.table(name)
        if new is None or not (rows := new["id"].isin(self._new_ids)).any():
            return own
        return pd.concat([own, new[rows]], ignore_index=True)

    def history(self) -> History:
        own = self.levels.market.history
        if self.levels is not self.old or not len(self._new_ids):
            return own
        new = self.book.market.history.until(self.levels.event.as_of)
        added = {id: new.series(id) for id in self._new_ids if id in new.ids}
        return History(added | {id: own.series(id) for id in own.ids})

    def portfolio_names(self) -> list[str]:
        return [self.name]

    def portfolio(self, name: str) -> Portfolio | None:
        return self.book.book(name) if name == self.name else None

    def external_pnl(self, digest: str, portfolio: str) -> ExternalPnl | None:
        return None

    def settings(self, key: str) -> Mapping[str, Any]:
        return {} if key == LossLimits.key else self.rules.market._source.settings(key)


def mixed_context(name: str, book: RunInputs, levels: RunInputs, rules: RunInputs, old: RunInputs) -> Context:
    """One run's book on another's day, under a third's rules. `old` is the run that is compared from."""
    day, market = levels.event.as_of, Market(_Mixed(name, book, levels, rules, old))
    context = Context(market, rules.registry, day, replaying=rules.event.recipe.components)
    context.on = day
    return context
