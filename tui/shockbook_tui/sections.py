"""The UI's top-level sections. A package in `screens/` becomes one by defining `SECTION`."""

import importlib
import pkgutil
from dataclasses import dataclass
from functools import cache
from typing import Any

from textual.screen import Screen

from shockbook_tui import screens


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    help: str
    page: str
    """`module:Class`, imported when the section is first opened."""

    def open(self) -> Screen[Any]:
        module, _, name = self.page.partition(":")
        screen: Screen[Any] = getattr(importlib.import_module(module), name)()
        return screen


@cache
def sections() -> list[Section]:
    found = pkgutil.iter_modules(screens.__path__, f"{screens.__name__}.")
    packages = [importlib.import_module(one.name) for one in found if one.ispkg]
    return sorted(
        (one.SECTION for one in packages if hasattr(one, "SECTION")), key=lambda section: section.key
    )
