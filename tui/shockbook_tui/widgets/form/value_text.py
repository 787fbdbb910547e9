"""Values as one line of text, and back."""

import csv
import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, Self

from pydantic import BaseModel

from shockbook import BadInput, ShockbookError
from shockbook_tui.widgets.form.schema import Node

EXCEPT = " except "
NONE = "none"


class Unreadable(str):
    """Text that stands for no value. It stays in a draft, so that nothing typed is lost."""

    why: str

    def __new__(cls, text: str, why: str = "") -> Self:
        made = super().__new__(cls, text)
        made.why = why
        return made


class Null:
    """An explicit null, where a blank would mean a default that is something else."""


def readable(draft: Mapping[str, Any]) -> dict[str, Any]:
    """A form's draft, or `BadInput` if any of it could not be read."""
    if faults := dict(_faults(draft, ())):
        raise BadInput("\n".join(faults.values()), faults)
    return dict(draft)


def spelt_out(model: type[BaseModel], value: Any) -> Any:
    """A valid value with its shorthand expanded, as the schema describes it. Any other, as it is."""
    with suppress(ValueError, ShockbookError):
        if not any(_faults(value, ())):
            return model.model_validate(value).model_dump(mode="json", exclude_unset=True, by_alias=True)
    return value


def _faults(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(value, Unreadable):
        yield path, value.why
    elif isinstance(value, Mapping | list):
        for step, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
            # A draft keeps a blank or repeated name apart by padding it.
            if isinstance(step, str) and (name := step.strip()) != step and (not name or name in value):
                yield (*path, name), f"{name} is here twice. Keep one." if name else "This row needs a name."
            yield from _faults(inner, (*path, str(step)))


def fits(node: Node, value: Any) -> bool:
    """Whether the value has the shape that the field's own editor can hold."""
    if value is None or value is Null:
        return True
    if node.shape == "selector":
        return isinstance(value, Unreadable) or _selector(_selector_text(value)) == value
    if node.shape == "list" and isinstance(value, list):
        return not any(isinstance(one, list | dict) for one in value)
    kinds: dict[str, Any] = {"object": dict, "mapping": dict, "array": list, "any": object, "either": object}
    return isinstance(value, kinds.get(node.shape, str | int | float))


def text_of(node: Node, value: Any) -> str:
    if value is None or value is Null:
        return "" if value is None else NONE
    if isinstance(value, str):
        return value.replace("\n", " ")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if node.shape == "selector" and fits(node, value):
        return _selector_text(value)
    if node.shape == "list" and isinstance(value, list) and fits(node, value):
        return _joined([text_of(node.item, one) for one in value])
    return json.dumps(value, ensure_ascii=False)


def value_of(node: Node, text: str, *, yaml: bool = False) -> Any:
    """None if it is blank. Text that is not what the field takes is left for the model to refuse."""
    if not (text := text.strip()):
        return None
    if text == NONE and node.has_explicit_null and NONE not in node.options:
        return Null
    if (yaml or node.shape == "any") and text.startswith(("[", "{")):
        from shockbook_tui.cli.parameters import parameters

        try:
            return parameters([f"value={text}"])["value"]
        except BadInput:
            return Unreadable(text, "This cannot be read. Write it like [a, b] or {a: 1}.")
    if node.shape == "selector":
        return _selector(text)
    if node.shape == "list":
        return [_scalar(node.item, one) for one in _split(text)] or None
    return _scalar(node, text)


def _scalar(node: Node, text: str) -> Any:
    for option in node.options:
        if text_of(node, option).casefold() == text.casefold():
            return option
    if node.is_numeric:
        with suppress(ValueError):
            return int(text)
        with suppress(ValueError):
            return float(text) if math.isfinite(float(text)) else text
    return text


def _joined(texts: list[str]) -> str:
    return ", ".join('"{}"'.format(one.replace('"', '""')) if set(',"') & set(one) else one for one in texts)


def _split(text: str) -> list[str]:
    cells = next(csv.reader([re.sub(r"[\r\n]", " ", text)], skipinitialspace=True))
    return [one.strip() for one in cells if one.strip()]


def _selector_text(value: Any) -> str:
    """As in `role=equity; currency=USD, EUR except SPX`."""
    if not isinstance(value, dict):
        return ""
    clauses = [
        ("" if key == "id" else f"{key}=") + _joined(list(map(str, one if isinstance(one, list) else [one])))
        for key, one in value.items()
        if key != "exclude"
    ]
    left_out = EXCEPT + _selector_text(value["exclude"]) if "exclude" in value else ""
    return ("; ".join(clauses) or "*") + left_out


def _selector(text: str) -> Any:
    kept, _, left_out = text.partition(EXCEPT)
    selector: dict[str, Any] = {}
    for clause in filter(str.strip, kept.split(";") if kept.strip() != "*" else ()):
        column, equals, values = (part.strip() for part in clause.partition("="))
        column, values = (column, values) if equals else ("id", column)
        if not column or not _split(values) or column in (*selector, "exclude"):
            return Unreadable(text, "Name each column once, like role=equity; currency=USD, EUR except SPX.")
        selector[column] = values if column in ("min_tenor", "max_tenor") else _split(values)
    if not selector and kept.strip() != "*":
        return Unreadable(text, "Give ids, a condition such as role=equity, or * for every factor.")
    if left_out:
        if isinstance(inner := _selector(left_out), Unreadable):
            return Unreadable(text, inner.why)
        selector["exclude"] = inner
    return selector
