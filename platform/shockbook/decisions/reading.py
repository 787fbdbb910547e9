"""The library and the inputs at one position of the log, and what a decision has read of them."""

from collections.abc import Callable
from datetime import date
from functools import partial

from shockbook.audit.replay import Replay
from shockbook.decisions.events import Pin
from shockbook.desk import Desk
from shockbook.extension.context import Context
from shockbook.governance.versions import Versioned, Which
from shockbook.inputs.pinned import open_context, recipe_of
from shockbook.log.ledger import Ledger
from shockbook.log.recipe import Recipe
from shockbook.log.view import View
from shockbook.scenarios.stored import load_version
from shockbook.scenarios.version import Version


class Reading:
    """Each scenario is priced in a context of its own, and a decision's recipe is the sum of them all."""

    def __init__(self, ledger: Ledger, view: View, opener: Callable[[date | None, str | None], Context]):
        self._ledger, self._view, self._open = ledger, view, opener
        self.pins: list[Pin] = []
        self.contexts: list[Context] = []

    @classmethod
    def now(cls, desk: Desk) -> "Reading":
        view = desk.view()
        return cls(desk.ledger, view, partial(open_context, desk.ledger, view, desk.registry))

    @classmethod
    def again(cls, replay: Replay, recipe: Recipe) -> "Reading":
        opener = replay.contexts(recipe)
        return cls(replay.ledger, View(replay.ledger.store.read, recipe.position), opener)

    def context(self, as_of: date | None = None, horizon: str | None = None) -> Context:
        context = self._open(as_of, horizon)
        if self.contexts:
            # One market, so that its tables are read once however many scenarios there are.
            context.market = self.contexts[0].market
        self.contexts.append(context)
        return context

    def version(self, id: str, which: Which) -> Version:
        version = load_version(self._ledger, self._view, id, which)
        pin = Pin(id=id, version=version.number, digest=version.digest, status=version.status)
        if pin not in self.pins:
            self.pins.append(pin)
        return version

    def library(self) -> list[Versioned]:
        return [self._view.get(Versioned, stream) for stream in self._view.streams("scenario")]

    def approved(self) -> list[Version]:
        """The version in force of every scenario that has one."""
        return [self.version(one.id, "approved") for one in self.library() if one.in_force]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(note for context in self.contexts for note in context.notes))

    def recipe(self) -> Recipe:
        used = {one.model_dump_json(): one for context in self.contexts for one in context.ingredients}
        first = self.contexts[0] if self.contexts else self.context()
        return recipe_of(first).model_copy(update={"components": tuple(used.values())})
