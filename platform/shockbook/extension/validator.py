"""Validators: checks on a scenario, run by `scenario check` and at submission."""

from shockbook.governance.review_events import Finding
from shockbook.scenarios.checks import Uncovered, Validator
from shockbook.scenarios.plausibility import subject_of
from shockbook.scenarios.version import Version

__all__ = ["Finding", "Uncovered", "Validator", "Version", "subject_of"]
