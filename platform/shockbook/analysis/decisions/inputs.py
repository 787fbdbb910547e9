"""The library and the inputs at one position of the log, and what a decision has read of them."""

from collections.abc import Callable
from datetime import date
from functools import partial

from shockbook.analysis.decisions.events import Pin
from shockbook.components.context import Context
from shockbook.components.recipe import Recipe
from shockbook.governance.log.view import LogView
from shockbook.governance.session import Session
from shockbook.governance.versions import Versioned, Which
from shockbook.inputs.pinned import context_at, recipe_of
from shockbook.inputs.replay import Replay
from shockbook.scenarios.replay import replayed_version
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import Version


class DecisionInputs:
    """Each scenario is priced in a context of its own, and a decision's recipe is the sum of them all."""

    def __init__(
        self,
        view: LogView,
        load: Callable[[str, Which], Version],
        opener: Callable[[date | None, str | None], Context],
    ) -> None:
        self._view, self._load, self._open = view, load, opener
        self.pins: list[Pin] = []
        self.contexts: list[Context] = []

    @classmethod
    def now(cls, session: Session) -> "DecisionInputs":
        ledger, view = session.ledger, session.view()
        return cls(
            view, partial(load_version, ledger, view), partial(context_at, ledger, view, session.registry)
        )

    @classmethod
    def again(cls, replay: Replay, recipe: Recipe) -> "DecisionInputs":
        opener, view = replay.contexts(recipe), LogView(replay.ledger.store.read, recipe.position)
        return cls(view, partial(replayed_version, replay, view=view), opener)

    def context(self, as_of: date | None = None, horizon: str | None = None) -> Context:
        context = self._open(as_of, horizon)
        if self.contexts:
            # One market, so that its tables are read once however many scenarios there are.
            context.market = self.contexts[0].market
        self.contexts.append(context)
        return context

    def version(self, id: str, which: Which) -> Version:
        version = self._load(id, which)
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
