"""`NAME=VALUE` arguments, and nested values as rows of dotted names."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from shockbook import BadInput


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


def leaves(name: str, value: Any) -> Iterator[tuple[str, str]]:
    """Names and values as `read_assignments` takes them, in full precision."""
    if isinstance(value, dict) and value:
        for key, inner in value.items():
            yield from leaves(f"{name}.{key}", inner)
    else:
        yield name, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
