"""Validators: checks on a scenario, run by `scenario check` and at submission."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from shockbook.analysis.assessment import subject_of
from shockbook.extension.component import Component
from shockbook.extension.context import Context
from shockbook.governance.review_events import Finding
from shockbook.scenarios.version import Version

__all__ = ["Finding", "Uncovered", "Validator", "Version", "subject_of"]


class Uncovered(Finding):
    """An error that a waiver of each of its `targets` would lift."""

    targets: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Validator(Component):
    """Every installed validator runs, with its default parameters. One that fails blocks submission."""

    kind = "validator"

    run: Callable[[Any, Version, Context], Iterable[Finding]]
