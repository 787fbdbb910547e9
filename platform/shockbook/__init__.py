"""Design, approve and audit market stress scenarios. Start with `Workspace`."""

import importlib
from typing import TYPE_CHECKING, Any

from shockbook._version import __version__ as __version__
from shockbook.errors import BadInput, PluginError, Refused, ShockbookError, StorageError

if TYPE_CHECKING:
    from shockbook.components.hooks import hookimpl
    from shockbook.components.registry import Registry
    from shockbook.governance.copies import restore, verify_export
    from shockbook.scenarios.definition import Scenario
    from shockbook.scenarios.version import Version
    from shockbook.workspace import Workspace
    from shockbook.workspace.stress import stress

__all__ = [
    "BadInput",
    "PluginError",
    "Refused",
    "Registry",
    "Scenario",
    "ShockbookError",
    "StorageError",
    "Version",
    "Workspace",
    "hookimpl",
    "restore",
    "stress",
    "verify_export",
]

# Loaded on first use, so that `shockbook --help` imports neither a database nor a numerical library.
_HOMES = {
    "Registry": "components.registry",
    "Scenario": "scenarios.definition",
    "Version": "scenarios.version",
    "Workspace": "workspace",
    "hookimpl": "components.hooks",
    "restore": "governance.copies",
    "stress": "workspace.stress",
    "verify_export": "governance.copies",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'shockbook' has no attribute {name!r}")
        return getattr(importlib.import_module(f"shockbook.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
