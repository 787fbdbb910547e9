"""What an audit found, for people."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from shockbook_tui.cli.output import notes, say

if TYPE_CHECKING:
    from shockbook.governance.audit.report import Problem, Verification

_MOST = 50


def list_problems(label: str, problems: Sequence["Problem"]) -> None:
    for problem in problems[:_MOST]:
        place = "" if problem.position is None else f" at event {problem.position}"
        say(f"{label}{place}: {problem.message}")
    if len(problems) > _MOST:
        say(f"And {len(problems) - _MOST:,} more, which --json lists.")


def counts(result: "Verification", *more: str) -> str:
    held = [plural(result.checkpoints, "checkpoint")] if result.checkpoints else []
    return ", ".join([plural(result.events, "event"), *held, *more, plural(len(result.problems), "problem")])


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def show_verification(result: "Verification", done: str = "") -> None:
    """`done` says what was made, where the verification is of a copy."""
    if done:
        say(done)
    list_problems("Problem", result.problems)
    notes(result.notes)
    say(f"{'OK' if result.ok else 'FAILED'}: {counts(result)}.")
