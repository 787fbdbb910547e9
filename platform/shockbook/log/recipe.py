"""How a result was computed: enough to compute it again."""

from typing import Any

from shockbook.log.event import Record


class Ingredient(Record):
    """One use of a component, with every default filled in."""

    kind: str
    name: str
    plugin: str
    version: str
    params: dict[str, Any]


class Recipe(Record):
    position: int
    """The inputs were read as the log stood here."""
    inputs: dict[str, str]
    """The digest of each input that was read, by stream."""
    settings: dict[str, dict[str, Any]]
    components: tuple[Ingredient, ...]
