"""What the functions that compute a recorded result again work with."""

from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar, cast

from shockbook.components.context import Context
from shockbook.components.recipe import Recipe
from shockbook.components.registry import Registry
from shockbook.errors import BadInput
from shockbook.governance.audit.report import Problem
from shockbook.governance.ledger import Ledger
from shockbook.governance.log.view import LogView
from shockbook.inputs.pinned import context_at, dataset_on, recipe_of

T = TypeVar("T")


class Replay:
    """Each component is taken at the version that its recipe names or, if `corrected`, at its newest."""

    def __init__(self, ledger: Ledger, registry: Registry, *, corrected: bool = False) -> None:
        self.corrected = corrected
        self.corrections: list[str] = []
        """What has since been changed in the components behind the event in hand."""
        self.ledger = ledger
        self.registry = registry
        self.position = 0
        self.changed_components: list[Problem] = []
        self.given: list[Problem] = []
        self._remembered: tuple[Any, Any] = (None, None)

    @property
    def view(self) -> LogView:
        """The log just before the event."""
        return self.ledger.view_at(self.position - 1)

    def contexts(self, recipe: Recipe) -> Callable[[date | None, str | None], Context]:
        """Opens contexts on the recipe's inputs, by date and horizon. Its components must be installed."""
        if recipe.position >= self.position:
            raise BadInput("its recipe names inputs from later in the log")
        for one in recipe.components:
            self.registry.find(one.kind, one.name, prefer=one.plugin)
        view = self.ledger.view_at(recipe.position)
        for stream, digest in recipe.inputs.items():
            if dataset_on(view, stream, recipe.on).digest != digest:
                raise BadInput(f"it pins a {stream} that the log did not hold at event {recipe.position}")
        if self.is_corrected(recipe):
            newest = tuple(one.model_copy(update={"version": ""}) for one in recipe.components)
            recipe = recipe.model_copy(update={"components": newest})
        return lambda as_of, horizon: context_at(self.ledger, view, self.registry, as_of, horizon, recipe)

    def is_corrected(self, recipe: Recipe) -> bool:
        """Note any earlier versions in a recipe, and say whether this pass puts the newest in their place."""
        found = self.registry.corrections(recipe.components)
        self.corrections += [text for text in found if text not in self.corrections]
        return self.corrected and bool(found)

    def note_components(self, recipe: Recipe, context: Context) -> None:
        """Report the components that are no longer the recorded ones. That alone is not a failure."""
        now = {(one.kind, one.name): one for one in recipe_of(context).components}
        for was in recipe.components:
            one = now.pop((was.kind, was.name), was)
            if (one.plugin, one.version) != (was.plugin, was.version):
                message = (
                    f"The {was.kind} {was.name} was version {was.version} of {was.plugin}, "
                    f"and is now version {one.version} of {one.plugin}."
                )
                self.changed_components.append(Problem(position=self.position, message=message))

    def take_as_given(self, message: str) -> None:
        """Report figures that came from outside, and so can never be computed again. That is no failure."""
        self.given.append(Problem(position=self.position, message=message))

    def remember(self, key: Any, compute: Callable[[], T]) -> T:
        """Keep the latest costly result, for neighbouring events that share it."""
        if self._remembered[0] != key:
            self._remembered = (key, compute())
        return cast(T, self._remembered[1])
