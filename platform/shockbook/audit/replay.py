"""Computing every recorded result again from its pinned inputs."""

from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar, cast

from shockbook.audit.report import Problem, Replayed, Verification
from shockbook.errors import BadInput, MissingComponent, ShockbookError
from shockbook.extension.context import Context
from shockbook.extension.registry import Registry
from shockbook.inputs.events import Dataset
from shockbook.inputs.pinned import open_context, recipe_of
from shockbook.log.event import Event
from shockbook.log.ledger import Ledger, counted
from shockbook.log.recipe import Recipe
from shockbook.log.view import View, open_event
from shockbook.model import Progress

T = TypeVar("T")


class Replay:
    """What an event's `recompute` works with."""

    def __init__(self, ledger: Ledger, registry: Registry) -> None:
        self.ledger = ledger
        self.registry = registry
        self.position = 0
        self.changed_components: list[Problem] = []
        self.given: list[Problem] = []
        self._remembered: tuple[Any, Any] = (None, None)

    @property
    def view(self) -> View:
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
            if view.get(Dataset, stream).digest != digest:
                raise BadInput(f"it pins a {stream} that the log did not hold at event {recipe.position}")
        return lambda as_of, horizon: open_context(self.ledger, view, self.registry, as_of, horizon, recipe)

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


def replay(
    ledger: Ledger, registry: Registry, verified: Verification, progress: Progress | None = None
) -> Replayed:
    run, problems, unchecked, recomputed = Replay(ledger, registry), list(verified.problems), [], 0
    with ledger.store.read() as reader:
        for count, stored in enumerate(counted(reader.events(), verified.events, progress), 1):
            if count > verified.events:
                break
            run.position = stored.position
            try:
                event = open_event(reader.log_id, stored)
            except ShockbookError as error:
                unchecked.append(Problem(position=run.position, message=str(error)))
                continue
            try:
                found = _recompute(event, run)
            except MissingComponent as error:
                unchecked.append(Problem(position=run.position, message=str(error)))
                continue
            if found is not None:
                recomputed += 1
                problems += [
                    Problem(position=run.position, message=f"{stored.stream}: {text}") for text in found
                ]
    return Replayed(
        **verified.model_dump(exclude={"problems"}),
        problems=tuple(problems),
        given=tuple(run.given),
        recomputed=recomputed,
        unchecked=tuple(unchecked),
        changed_components=tuple(run.changed_components),
    )


def _recompute(event: Event, run: Replay) -> list[str] | None:
    try:
        return event.recompute(run)
    except MissingComponent:
        raise
    except ShockbookError as error:
        return [f"computing it again failed: {error}"]
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        # One event that makes no sense must not hide the state of all the others.
        return [f"computing it again failed with {type(error).__name__}: {error}"]
