"""What is checked, on what, and how a failure is told."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from shockbook.errors import ShockbookError
from shockbook.extension.component import Component
from shockbook.extension.context import Context
from shockbook.market import Shocks

CHECKS = ("description", "result", "inputs", "settings", "determinism", "replay", "units", "rows", "cluster")


class ContractError(AssertionError):
    """A component breaks its contract. `check` is the one of `CHECKS` that found it."""

    def __init__(self, component: Component, check: str, message: str) -> None:
        super().__init__(f"The {component.kind} {component.name} fails the check `{check}`: {message}")
        self.check = check


@dataclass(frozen=True)
class Case:
    """One use of a component. See `check` for the fields."""

    component: Component
    params: dict[str, Any]
    skip: Collection[str]
    scenario: dict[str, Any]
    definition: dict[str, Any]
    portfolio: str | None
    shocks: Shocks | None
    file: Path | None
    folder: Path
    """Scratch space, which lasts for all of the case's runs."""

    def require(self, check: str, holds: object, message: str) -> None:
        if not holds and check not in self.skip:
            raise ContractError(self.component, check, message)

    @contextmanager
    def blaming(self, check: str, when: str = "") -> Iterator[None]:
        """What the platform refuses is a failure of this check."""
        try:
            yield
        except ShockbookError as error:
            raise ContractError(self.component, check, f"{when}{error}") from error


@dataclass(frozen=True)
class TrialOutcome:
    result: Any
    """What `check` hands back."""
    recorded: Any
    """What must come out the same again."""
    figures: Any = None
    """What must not depend on how levels are quoted."""
    laws: Callable[[], None] = field(default=lambda: None)
    """The checks that belong to this kind alone."""


Trial = Callable[[Case, Context], TrialOutcome]


def close(one: Any, other: Any) -> bool:
    """Within replay's tolerance."""
    return np.shape(one) == np.shape(other) and np.allclose(one, other, 1e-6, 1e-8, equal_nan=True)
