"""YAML and JSON files as plain data, with the line of every key."""

import json
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.events import AliasEvent, CollectionEndEvent, CollectionStartEvent
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode
from ruamel.yaml.reader import ReaderError

from shockbook.errors import BadInput
from shockbook.files.limits import MAX_DEPTH, MAX_DOCUMENT_BYTES, MAX_VALUES, require_within
from shockbook.files.options import ReadOptions
from shockbook.files.text import decode, read_bytes
from shockbook.model import M, parse

__all__ = ["LIST"]

LIST = "list"
"""The one key of a document whose file holds a list."""
_CHECK = "Check the indentation and quotes"
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_JSON_TOKEN = re.compile(r'"(?:[^"\\\n]|\\.)*"|(?<![:\w])//[^\n]*|/\*.*?\*/|\t', re.DOTALL)
_MERGE = "tag:yaml.org,2002:merge"


@dataclass(frozen=True)
class Document:
    path: Path
    data: dict[str, Any]
    lines: dict[tuple[str, ...], int]
    notes: tuple[str, ...] = ()

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Add the file and line to bad input raised inside the block."""
        try:
            yield
        except BadInput as error:
            lines = [f"{self.place(path)}: {text}" for path, text in error.fields.items()]
            error.args = ("\n".join(lines) or f"{self.path}: {error}",)
            raise

    def place(self, path: tuple[str, ...]) -> str:
        """The file, the line and the key."""
        known = (self.lines.get(path[:length]) for length in range(len(path), 0, -1))
        line = next(filter(None, known), None)
        return ", ".join(filter(None, [str(self.path), f"line {line}" if line else "", ".".join(path)]))


def read_document(path: str | Path, encoding: str | None = None) -> Document:
    return parse_document(read_bytes(Path(path), MAX_DOCUMENT_BYTES), Path(path), encoding)


@contextmanager
def model_in(model: type[M], source: object, encoding: str | None = None) -> Iterator[M]:
    """A model from a file's path, a mapping or itself. Bad input inside the block gets the file's line."""
    if not isinstance(source, str | Path):
        yield parse(model, source)
        return
    document = read_document(source, encoding and parse(ReadOptions, {"encoding": encoding}).encoding)
    with document.blame():
        yield parse(model, document.data)


def parse_document(data: bytes, path: Path, encoding: str | None = None) -> Document:
    require_within(path, len(data), MAX_DOCUMENT_BYTES, "bytes")
    decoded = decode(data, path, encoding)
    text = _regular(decoded.utf8.decode())
    yaml = YAML(typ="safe", pure=True)
    try:
        _require_bounded(yaml.parse(text), path)
        root = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        line = error.problem_mark.line + 1
        tabbed = re.match(r" *\t", "".join(text.split("\n")[line - 1 : line]))
        fault = "a tab indents this line. Use spaces" if tabbed else f"{error.problem}. {_CHECK}"
        raise BadInput(f"{path}, line {line}: {fault}.") from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise BadInput(f"{path}, line {line}: remove the control character {error.character:#04x}.") from None
    except (YAMLError, ValueError, AssertionError):
        raise BadInput(f"{path} cannot be read as YAML or JSON. Check that it is the right file.") from None
    lines: dict[tuple[str, ...], int] = {}
    if isinstance(root, SequenceNode) and all(isinstance(item, MappingNode) for item in root.value):
        return Document(path, {LIST: _value(root, (LIST,), lines, path)}, lines, decoded.notes)
    if not isinstance(root, MappingNode):
        raise BadInput(
            f"{path} should hold keys and values, such as `id: my-scenario`. "
            "A table of shocks or another system's file is read by `shockbook scenario import`."
        )
    return Document(path, _value(root, (), lines, path), lines, decoded.notes)


def _regular(text: str) -> str:
    """Without what editors and web pages add, and without JSON's comments. Lines keep their numbers."""
    text = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text)).replace("\0", "")
    text = re.sub(r"(?m)^[ \xa0]+|(?<=[:-])\xa0|\xa0(?=:)", lambda found: " " * len(found[0]), text)
    text = re.sub(r"(?m)^[ \t]+$", "", text)
    if not re.match(r"\s*(//[^\n]*\s*|/\*.*?\*/\s*)*+[\[{]", text, re.DOTALL):
        return text
    return _JSON_TOKEN.sub(
        lambda token: token[0] if token[0][0] == '"' else re.sub(r".", " ", token[0]), text
    )


def _require_bounded(events: Iterable[Any], path: Path) -> None:
    """Count what each alias stands for without expanding it, so that a refusal is quick."""
    sizes: dict[str, float] = {}
    opened: list[tuple[str | None, float]] = []
    count = 0.0
    for event in events:
        if isinstance(event, CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor or ""] = count - before
        elif isinstance(event, CollectionStartEvent):
            opened.append((event.anchor, count))
            sizes[event.anchor or ""] = math.inf
        count += sizes.get(event.anchor, 1) if isinstance(event, AliasEvent) else 1
        if len(opened) > MAX_DEPTH or count > MAX_VALUES:
            raise _too_large(path)


def _too_large(path: Path) -> BadInput:
    return BadInput(f"{path} nests over {MAX_DEPTH} deep or expands to over {MAX_VALUES:,} values.")


def _value(node: Node, at: tuple[str, ...], lines: dict[tuple[str, ...], int], path: Path) -> Any:
    if len(at) > MAX_DEPTH:
        raise _too_large(path)
    if isinstance(node, MappingNode):
        children = [(_joined_pairs(str(key.value)), key, value) for key, value in _entries(node)]
    elif isinstance(node, SequenceNode):
        children = [(str(index), item, item) for index, item in enumerate(node.value)]
    else:
        text = _joined_pairs(node.value).replace("\xa0", " ").strip(" ")
        return text if getattr(node, "style", None) else _scalar(text)
    values = {}
    for name, key, value in children:
        line = key.start_mark.line + 1
        if name in values:
            raise BadInput(f"{path}, line {line}: {name} is also on line {lines[*at, name]}. Keep one.")
        lines[*at, name] = line
        values[name] = _value(value, (*at, name), lines, path)
    return values if isinstance(node, MappingNode) else list(values.values())


def _entries(node: MappingNode) -> list[tuple[Any, Any]]:
    """A mapping's keys and values, with those that `<<: *other` brings and that it does not set itself."""
    entries = [(key, value) for key, value in node.value if str(key.tag) != _MERGE]
    for key, value in node.value:
        if str(key.tag) == _MERGE:
            for other in value.value if isinstance(value, SequenceNode) else [value]:
                own = {str(name.value) for name, _ in entries}
                brought = _entries(other) if isinstance(other, MappingNode) else [(key, other)]
                entries += [pair for pair in brought if str(pair[0].value) not in own]
    return entries


def _joined_pairs(text: str) -> str:
    """JSON escapes an emoji as two halves, which YAML leaves apart."""
    whole = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return unicodedata.normalize("NFC", whole)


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
