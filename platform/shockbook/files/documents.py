"""YAML and JSON files as plain data, with the line of every key."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from shockbook.errors import BadInput
from shockbook.files.text import read_text

MAX_VALUES = 1_000_000
MAX_DEPTH = 32
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


@dataclass(frozen=True)
class Document:
    path: Path
    data: dict[str, Any]
    lines: dict[tuple[str, ...], int]

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Add the file and line to bad input raised inside the block."""
        try:
            yield
        except BadInput as error:
            lines = [f"{self._place(path)}: {text}" for path, text in error.fields.items()]
            error.args = ("\n".join(lines) or f"{self.path}: {error}",)
            raise

    def _place(self, path: tuple[str, ...]) -> str:
        known = (self.lines.get(path[:length]) for length in range(len(path), 0, -1))
        line = next(filter(None, known), None)
        return ", ".join(filter(None, [str(self.path), f"line {line}" if line else "", ".".join(path)]))


def read_document(path: str | Path) -> Document:
    path = Path(path)
    try:
        root = YAML(typ="safe", pure=True).compose(read_text(path))
    except MarkedYAMLError as error:
        line = error.problem_mark.line + 1
        raise BadInput(f"{path}, line {line}: {error.problem}. Check the indentation and quotes.") from None
    except (YAMLError, RecursionError):
        raise BadInput(f"{path} cannot be read as YAML or JSON. Check that it is the right file.") from None
    if not isinstance(root, MappingNode):
        raise BadInput(f"{path} should hold keys and values, such as `id: my-scenario`.")
    lines: dict[tuple[str, ...], int] = {}
    return Document(path, _value(root, (), lines, path), lines)


def _value(node: Node, at: tuple[str, ...], lines: dict[tuple[str, ...], int], path: Path) -> Any:
    if len(at) > MAX_DEPTH or len(lines) > MAX_VALUES:
        raise BadInput(f"{path} nests over {MAX_DEPTH} deep or expands to over {MAX_VALUES:,} values.")
    if isinstance(node, MappingNode):
        children = [(str(key.value), key, value) for key, value in node.value]
    elif isinstance(node, SequenceNode):
        children = [(str(index), item, item) for index, item in enumerate(node.value)]
    else:
        return node.value if getattr(node, "style", None) else _scalar(node.value)
    values = {}
    for name, key, value in children:
        line = key.start_mark.line + 1
        if name in values:
            raise BadInput(f"{path}, line {line}: {name} is also on line {lines[*at, name]}. Keep one.")
        lines[*at, name] = line
        values[name] = _value(value, (*at, name), lines, path)
    return values if isinstance(node, MappingNode) else list(values.values())


def _scalar(text: str) -> Any:
    """A number only if it reads back the same, so that `007` and `1.10` stay text for a model to judge."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?", text) and str(json.loads(text)) == text:
        return json.loads(text)
    return text


def yaml_text(data: dict[str, Any]) -> str:
    """Plain data as YAML that `read_document` reads back."""
    yaml, text = YAML(pure=True), StringIO()
    yaml.width = 100
    yaml.dump(data, text)
    return text.getvalue()
