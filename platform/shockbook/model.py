"""The base of every parameter model and domain model, and how their input is checked."""

import hashlib
import json
import re
import typing
from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
)
from pydantic_core import ErrorDetails

from shockbook.errors import BadInput, bad_field, suggestion

__all__ = ["Day", "EstimationDay", "Identifier", "Model", "Progress", "Prose", "Settings", "parse"]

M = TypeVar("M", bound=BaseModel)
Progress = Callable[[int, int], None]
"""Told how much is done, and of how much. It may raise to cancel the work."""


class Model(BaseModel):
    """Frozen, finite and strict about keys. A field's docstring becomes its help in forms."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


class Settings(Model):
    """Multipliers, bands or thresholds that a firm may edit. Every field has a default.

    Edits are recorded in the log under `key`, and the values that a calculation used go in its recipe.
    """

    key: ClassVar[str]


def _identifier(text: str) -> str:
    if not re.fullmatch(r"\w[\w.@-]{0,99}", text):
        raise ValueError(f"{text!r} cannot be a name. Use up to 100 letters, digits and . _ @ -")
    return text


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("This cannot be blank.")
    return text


def _day(value: object) -> object:
    # pydantic would read a number as seconds since 1970.
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date):
        return value
    try:
        return date.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError(f"{value!r} is not a date. Write it like 2008-09-15.") from None


Identifier = Annotated[str, AfterValidator(_identifier)]
Prose = Annotated[str, AfterValidator(_not_blank)]
Day = Annotated[date, BeforeValidator(_day)]
ROLLS_FORWARD = "rolls forward"
EstimationDay = Annotated[Day | None, ROLLS_FORWARD]
"""The last day of data that an estimate reads; None is the scenario's date. Recalibration moves it."""


def parse(model: type[M], data: object) -> M:
    """Validate a user's input, raising `BadInput` that names each field at fault and the fix."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems = [one for one in error.errors() if not _is_short_of_valid_items(one)]
        fields = {_path(problem, data): _explain(model, problem) for problem in problems}
    lines = [f"{'.'.join(path)}: {text}" if path else text for path, text in fields.items()]
    raise BadInput("\n".join(lines), fields)


def as_day(name: str, given: date | str | None) -> date | None:
    """An argument that is a date, or text such as 2008-09-15."""
    try:
        return None if given is None else typing.cast(date, _day(given))
    except ValueError as error:
        raise bad_field(name, f"{name}: {error}") from None


def _is_short_of_valid_items(problem: ErrorDetails) -> bool:
    """pydantic counts only the valid items, and the others already have an error each."""
    given = problem["input"]
    return (
        problem["type"] == "too_short"
        and isinstance(given, list | tuple)
        and len(given) >= problem["ctx"]["min_length"] > problem["ctx"]["actual_length"]
        and problem["ctx"]["field_type"] in ("Tuple", "List")
    )


def _path(problem: ErrorDetails, data: Any) -> tuple[str, ...]:
    """The problem's place in the input, without the labels that pydantic gives to a union's members."""
    path = []
    for index, step in enumerate(problem["loc"], 1):
        if (isinstance(data, Mapping) and step in data) or (
            isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        ):
            data = data[step]  # type: ignore[index]
        elif problem["type"] != "missing" or index < len(problem["loc"]):
            continue
        path.append(str(step))
    return tuple(path)


def _explain(model: type[BaseModel], problem: ErrorDetails) -> str:
    match problem["type"]:
        case "extra_forbidden":
            *parents, key = map(str, problem["loc"])
            return f"Unknown key. {suggestion(key, _keys_under(model, parents))}"
        case "missing":
            return "This is required."
        case "value_error" | "assertion_error":
            return str(problem["ctx"]["error"])
        case "too_short" if problem["ctx"]["min_length"] == 1:
            return "Give at least one."
        case "model_type":
            return "This should hold keys and values."
    given = problem["input"]
    return (
        f"{problem['msg']}, not {given!r}." if isinstance(given, str | int | float) else f"{problem['msg']}."
    )


def _keys_under(model: type[BaseModel], path: list[str]) -> list[str]:
    models = [model]
    for step in path:
        fields = [model.model_fields[step] for model in models if step in model.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [key for model in models for key in model.model_fields]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def digest_of(value: object) -> str:
    """SHA-256 of JSON with sorted keys, no spaces and ASCII escapes."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)
    return hashlib.sha256(text.encode()).hexdigest()


class Record(Model):
    """A model that is stored rather than typed in, so it needs no help texts."""

    model_config = ConfigDict(use_attribute_docstrings=False)


Params = Mapping[str, Any] | BaseModel | None
