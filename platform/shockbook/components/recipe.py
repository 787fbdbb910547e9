"""How a result was computed: enough to compute it again."""

from datetime import date
from functools import cache
from typing import Any

from pydantic import Field

from shockbook._version import __version__
from shockbook.model import Record


class ComponentUse(Record):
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
    components: tuple[ComponentUse, ...]

    libraries: dict[str, str] = Field(default_factory=dict)
    """The versions of Shockbook, NumPy and SciPy. Empty in an event of schema 1."""
    on: date | None = Field(default=None, exclude_if=lambda day: day is None)
    """The day whose books were read, and after which no level was. None is the newest of each."""


@cache
def library_versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"shockbook": __version__, "numpy": version("numpy"), "scipy": version("scipy")}
