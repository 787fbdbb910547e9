"""The inputs as they stood at one position, and the recipe of a calculation on them."""

from collections.abc import Mapping
from datetime import date
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd

from shockbook.components.context import Context
from shockbook.components.recipe import Recipe, library_versions
from shockbook.components.registry import Registry
from shockbook.errors import BadInput
from shockbook.governance.ledger import Ledger
from shockbook.governance.log.view import LogView
from shockbook.governance.session import Session
from shockbook.inputs.book_parts import assembled
from shockbook.inputs.books import after_joins, book_on, books_of
from shockbook.inputs.events import Dataset, SettingsState
from shockbook.inputs.external_events import ExternalDataset, external_stream
from shockbook.inputs.storage import history_from
from shockbook.market import History, Market, Portfolio
from shockbook.market.portfolio import ExternalPnl, PortfolioFacts
from shockbook.model import parse
from shockbook_store.blobs import Blob, unpack

# The last history that each workspace put together: a form previews on every keystroke.
_histories: WeakKeyDictionary[Ledger, tuple[str, History]] = WeakKeyDictionary()
# And each portfolio's last book that was put together from changes.
_books: WeakKeyDictionary[Ledger, dict[str, tuple[str, Any]]] = WeakKeyDictionary()


class _Pinned:
    """A market's source that remembers the digest of each input that was read."""

    def __init__(
        self,
        ledger: Ledger,
        view: LogView,
        settings: Mapping[str, Mapping[str, Any]],
        pending: Mapping[str, Blob],
        on: date | None,
    ) -> None:
        self._on = on
        self._ledger = ledger
        self._view = view
        self._settings = settings
        self._pending = pending
        self.position = view.position
        self.digests: dict[str, str] = {}

    def _dataset(self, stream: str) -> Dataset:
        dataset = dataset_on(self._view, stream, self._on)
        if dataset.digest:
            self.digests[stream] = dataset.digest
        return dataset

    def table(self, name: str) -> pd.DataFrame | None:
        if blob := self._pending.get(name):
            self.digests[name] = blob.digest
            return unpack(*blob).to_pandas()
        held = self._dataset(name)
        if len(held.tables) < 2:
            return self._ledger.table(held.digest).to_pandas() if held.digest else None
        kept = _books.setdefault(self._ledger, {})
        if name not in kept or kept[name][0] != held.digest:
            kept[name] = held.digest, assembled(held.digest, held.tables, self._ledger.table)
        return kept[name][1].to_pandas()

    def history(self) -> History:
        dataset = self._dataset("history")
        kept = _histories.get(self._ledger)
        if kept is None or kept[0] != dataset.digest:
            kept = dataset.digest, history_from(map(self._ledger.table, dataset.tables))
            _histories[self._ledger] = kept
        return kept[1].until(self._on) if self._on else kept[1]

    def portfolio_names(self) -> list[str]:
        names = [stream.partition("/")[2] for stream in self._view.streams("portfolio")]
        return [name for name in names if not self._on or book_on(self._view, name, self._on).digest]

    def portfolio(self, name: str) -> Portfolio | None:
        stream = f"portfolio/{name}"
        table = self.table(stream)
        held = self._dataset(stream)
        if table is None and self._on and (books := books_of(self._view, name)):
            raise BadInput(
                f"{name} has no book on or before {self._on}: its first is of {books[-1].start}. Import one "
                "with `shockbook portfolio import --date`."
            )
        if table is None:
            return None
        if held != self._view.get(Dataset, stream) and (factors := self.table("factors")) is not None:
            table = after_joins(name, table, factors.set_index("id"))
        return Portfolio(name, table, held.kind, parse(PortfolioFacts, held.facts))

    def external_pnl(self, digest: str, portfolio: str) -> ExternalPnl | None:
        stream = external_stream(digest, portfolio)
        held = self._view.get(ExternalDataset, stream)
        if not held.digest:
            return None
        outdated = self._dataset(f"portfolio/{portfolio}").digest != held.portfolio_digest
        return ExternalPnl(self.table(stream), held.shocks, outdated, held.origin)

    def settings(self, key: str) -> Mapping[str, Any]:
        if key in self._settings:
            return self._settings[key]
        return self._view.get(SettingsState, f"settings/{key}").values


def dataset_on(view: LogView, stream: str, day: date | None) -> Dataset:
    """The input that a recipe of that day means by `stream`."""
    kind, _, name = stream.partition("/")
    return book_on(view, name, day) if kind == "portfolio" else view.get(Dataset, stream)


def open_context(
    session: Session, as_of: date | None = None, horizon: str | None = None, *, on: date | None = None
) -> Context:
    """A fresh context for one calculation, on the inputs as they stand.

    With `on`, that day takes the place of `as_of`: the books are that day's, and the history ends there.
    """
    return context_at(session.ledger, session.view(), session.registry, as_of, horizon, on=on)


def context_at(
    ledger: Ledger,
    view: LogView,
    registry: Registry,
    as_of: date | None = None,
    horizon: str | None = None,
    replaying: Recipe | None = None,
    *,
    pending: Mapping[str, Blob] | None = None,
    on: date | None = None,
) -> Context:
    """`pending` has tables, by stream, that will be recorded along with the result."""
    on = on or (replaying.on if replaying else None)
    market = Market(_Pinned(ledger, view, replaying.settings if replaying else {}, pending or {}, on))
    context = Context(
        market, registry, on or as_of, horizon, replaying=replaying.components if replaying else ()
    )
    context.on = on
    return context


def recipe_of(context: Context) -> Recipe:
    """All that the calculation has used so far."""
    source = context.market._source
    position, digests = (source.position, source.digests) if isinstance(source, _Pinned) else (0, {})
    return Recipe(
        position=position,
        inputs=dict(sorted(digests.items())),
        settings={
            key: one.model_dump(mode="json") for key, one in sorted(context.market.settings_used.items())
        },
        components=tuple(context.ingredients),
        libraries=library_versions(),
        on=context.on,
    )
