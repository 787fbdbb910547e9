"""Moving a scenario's estimation dates forward. A date of any other type, such as a window's, stays."""

import typing
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from shockbook.components.component import Choice
from shockbook.components.network.rules import Propagation
from shockbook.components.registry import Registry
from shockbook.errors import listing
from shockbook.model import ROLLS_FORWARD, Record, parse
from shockbook.risk.covariance import CovarianceSpec
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.events import ScenarioSaved
from shockbook.scenarios.version import Version

if TYPE_CHECKING:
    from shockbook.components.registry import Registry

FIXED_DATES = "fixed-dates"
"""The tag of a scenario whose estimation dates were chosen for their own sake, as a past crisis's may be."""


class MovedDate(Record):
    field: str
    old: date | None
    new: date


def rolled(version: Version, to: date, registry: Registry) -> tuple[Scenario, tuple[MovedDate, ...]]:
    """The definition with `as_of` and each estimation date at `to`. No date ever moves back."""
    data, moved = version.scenario.to_json(), []
    if version.as_of is None or version.as_of < to:
        moved.append(MovedDate(field="as_of", old=version.as_of, new=to))
    # Always written out, or it would default to the history's last date, which may be after `to`.
    data["as_of"] = max(to, version.as_of or to).isoformat()
    if FIXED_DATES in version.scenario.tags:
        return parse(Scenario, data), tuple(moved)
    used = {
        one.name: registry.find(one.kind, one.name, prefer=one.plugin).component.params
        for one in reversed(version.recipe.components)
    }
    for path, holder, old in list(_estimation_days(version.scenario, data, (), used)):
        if old < to:
            holder[path[-1]] = to.isoformat()
            moved.append(MovedDate(field=".".join(path), old=old, new=to))
    return parse(Scenario, data), tuple(moved)


def _estimation_days(
    typed: Any, written: Any, path: tuple[str, ...], used: Mapping[str, type[BaseModel]]
) -> Iterator[tuple[tuple[str, ...], dict[str, Any], date]]:
    """Each estimation date that is written out, with the mapping that holds it.

    `typed` says what each value is, and `written` is the same value as its author gave it.
    """
    inner: list[tuple[Any, Any]] = []
    if isinstance(typed, BaseModel) and isinstance(written, dict):
        for name, field in type(typed).model_fields.items():
            key, value = field.alias or name, getattr(typed, name)
            if written.get(key) is None:
                continue
            if ROLLS_FORWARD in field.metadata:
                yield (*path, key), written, value
            else:
                inner.append((key, _typed_params(typed, used) if name == "params" else value))
    elif isinstance(typed, dict) and isinstance(written, dict):
        inner = [(key, value) for key, value in typed.items() if key in written]
    elif isinstance(typed, list | tuple) and isinstance(written, list) and len(typed) == len(written):
        inner = list(enumerate(typed))
    for step, value in inner:
        yield from _estimation_days(value, written[step], (*path, str(step)), used)


def _typed_params(owner: Any, used: Mapping[str, type[BaseModel]]) -> Any:
    """A free `params` mapping as the model of the component that it is for."""

    def typed(component: str, params: Any) -> Any:
        model = used.get(component.rpartition(":")[2])
        return parse(model, params) if model else params

    match owner:
        case Scenario(generator=name) | CovarianceSpec(estimator=name) | Choice(name=name):
            return typed(name, owner.params)
        case Propagation():
            return {name: typed(name, params) for name, params in owner.params.items()}
    return owner.params


def fixed_dates(saved: ScenarioSaved, moved: Iterable[tuple[str, ...]], registry: Registry) -> list[str]:
    """Only a plugin knows which of its dates end an estimate, so replay checks this, and not verify."""
    models = [
        registry.find(one.kind, one.name, one.plugin, one.version).component.params
        for one in saved.recipe.components
    ]
    seen: set[type] = set()
    rolling = {name for model in (Scenario, *models) for name in _rolling_fields(model, seen)}
    fixed = [".".join(path) for path in moved if path[-1] not in rolling]
    return [f"These dates moved, and are not estimation dates: {listing(fixed)}."] if fixed else []


def _rolling_fields(annotation: Any, seen: set[type]) -> Iterator[str]:
    for argument in typing.get_args(annotation):
        yield from _rolling_fields(argument, seen)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in seen:
        seen.add(annotation)
        annotation.model_rebuild()
        for name, field in annotation.model_fields.items():
            if ROLLS_FORWARD in field.metadata:
                yield field.alias or name
            yield from _rolling_fields(field.annotation, seen)
