"""Exporters: a version as a file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from shockbook.extension.component import Component
from shockbook.extension.context import Context
from shockbook.scenarios.dossier import Dossier
from shockbook.scenarios.version import Version

__all__ = ["Dossier", "Exporter", "Version"]


@dataclass(frozen=True, kw_only=True)
class Exporter(Component):
    """`run` returns the file's bytes, and lists with `Context.note` whatever the format cannot hold."""

    kind = "exporter"

    run: Callable[[Any, Dossier, Context], bytes]
    suffixes: tuple[str, ...] = ()
    """File endings that choose this exporter when no format is named."""
