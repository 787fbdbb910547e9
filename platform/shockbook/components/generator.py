"""Generators: from parameters to factor shocks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from shockbook.components.component import Component
from shockbook.components.context import Context
from shockbook.market import Shocks


@dataclass(frozen=True)
class Generated:
    shocks: Shocks
    """Of factors only: one row, or one for each step of a path."""
    anchors: tuple[str, ...] = ()
    """The factors whose shocks were chosen rather than derived. Plausibility is theirs."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """How the result came about, as plain data. Replay compares it, so prose belongs in `Context.note`."""
    unshocked: Mapping[str, str] = field(default_factory=dict)
    """Why the method could not shock a factor. Any other factor with no shock is listed too."""
    peak: int | None = None
    """The row of a path that stands for the scenario. The default is the last."""


@dataclass(frozen=True, kw_only=True)
class Generator(Component):
    kind = "generator"

    run: Callable[[Any, Context], Generated]
