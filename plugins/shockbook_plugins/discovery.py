"""How the built-in packages find their own components."""

import importlib
import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shockbook.extension.component import Component


def components_in(package: str, *kinds: str) -> list["Component"]:
    """The components of these kinds that the package's modules hold at their top level, each once."""
    from shockbook.extension.component import Component

    found = {}
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
        for value in vars(importlib.import_module(module.name)).values():
            if isinstance(value, Component) and value.kind in kinds:
                found[id(value)] = value
    return list(found.values())
