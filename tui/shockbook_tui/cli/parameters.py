"""`NAME=VALUE` on the command line: a component's parameters, and changes of settings."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from shockbook import BadInput

SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="A parameter; repeat for more. Dots nest keys, and [a, b] or {a: b} is read as YAML.",
    ),
]


def parameters(assignments: Iterable[str] | None) -> dict[str, Any]:
    """`["a.b=1", "c=[x, y]"]` as `{"a": {"b": "1"}, "c": ["x", "y"]}`. The parameter model types the text."""
    given: dict[str, Any] = {}
    for assignment in assignments or ():
        key, equals, text = (part.strip() for part in assignment.partition("="))
        *parents, last = steps = key.split(".")
        if not equals or "" in steps:
            raise BadInput(f"--set {assignment}: write it as KEY=VALUE, such as --set leverage=1.5.")
        place = given
        for step in parents:
            place = place.setdefault(step, {})
            if not isinstance(place, dict):
                raise BadInput(f"--set gives {step} both a value and keys of its own. Keep one.")
        if last in place:
            raise BadInput(f"--set gives {key} twice. Keep one.")
        place[last] = _value(key, text)
    return given


def _value(key: str, text: str) -> Any:
    if not text.startswith(("[", "{")):
        return None if text == "null" else text
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    try:
        # The base loader leaves every scalar as text, so that an id such as 007 stays itself.
        return YAML(typ="base", pure=True).load(text)
    except (YAMLError, RecursionError, TypeError):
        raise BadInput(f"--set {key}: {text} cannot be read. Write it like [a, b] or {{a: 1}}.") from None


def read_assignments(texts: Sequence[str]) -> dict[str, Any]:
    """Each value is read as it would be in a YAML file, so lists and mappings can be given too."""
    from shockbook.files.documents import parse_document

    values: dict[str, Any] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise BadInput(f"{text!r} sets nothing. Write it as NAME=VALUE.")
        if name in values:
            raise BadInput(f"{name} is given twice. Keep one.")
        document = "value: " + " ".join(value.splitlines())
        values[name] = parse_document(document.encode(errors="replace"), Path(name), "utf-8").data["value"]
    return values
