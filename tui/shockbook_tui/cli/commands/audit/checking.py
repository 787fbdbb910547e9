from collections.abc import Iterable
from typing import TYPE_CHECKING

from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import progress, say

if TYPE_CHECKING:
    from shockbook.audit.report import Problem


def _list(label: str, problems: Iterable["Problem"]) -> None:
    for problem in problems:
        place = "" if problem.position is None else f" at event {problem.position}"
        say(f"{label}{place}: {problem.message}")


@command("verify", "audit verify")
def verify(call: Call) -> None:
    """Check every hash, signature, rule and blob, and the read table."""
    with progress("Verifying") as advance:
        result = call.workspace.audit.verify(progress=advance)

    def show() -> None:
        _list("Problem", result.problems)
        say(
            f"{'OK' if result.ok else 'FAILED'}: {result.events:,} events, {len(result.problems):,} problems."
        )

    call.report(result.to_json(), show, ok=result.ok)


@command("replay", "audit replay")
def replay(call: Call) -> None:
    """Verify, then compute every recorded result again. Exits with 1 if any differs or is not checked."""
    with progress("Replaying") as advance:
        result = call.workspace.audit.replay(progress=advance)

    def show() -> None:
        _list("Problem", result.problems)
        _list("Not checked", result.unchecked)
        _list("Changed", result.changed_components)
        verdict = "OK" if result.ok else "FAILED" if result.problems else "INCOMPLETE"
        say(
            f"{verdict}: {result.events:,} events, {result.recomputed:,} results computed again, "
            f"{result.not_checked:,} not checked, {len(result.problems):,} problems."
        )

    call.report(result.to_json(), show, ok=result.ok)
