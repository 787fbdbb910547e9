from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.audit_text import counts, list_problems, plural, show_verification
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import notes, progress, say

CheckpointOption = Annotated[
    list[Path] | None,
    typer.Option("--checkpoint", metavar="FILE", help="The log must continue this one. Repeat for several."),
]


@command("verify", "audit verify --checkpoint march.json")
def verify(
    call: Call,
    checkpoint: CheckpointOption = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check this exported log, and no workspace.")
    ] = None,
) -> None:
    """Check every hash, signature, rule and blob, and the read table."""
    from shockbook.governance.copies import verify_export

    with progress("Verifying") as advance:
        if export:
            result = verify_export(export, checkpoint=checkpoint or (), progress=advance)
        else:
            result = call.workspace.audit.verify(checkpoint=checkpoint or (), progress=advance)
    call.report(result.to_json(), lambda: show_verification(result), ok=result.ok)


@command("replay", "audit replay")
def replay(call: Call, checkpoint: CheckpointOption = None) -> None:
    """Verify, then compute every recorded result again. Exits with 1 if any differs or is not checked."""
    with progress("Replaying") as advance:
        result = call.workspace.audit.replay(checkpoint=checkpoint or (), progress=advance)

    def show() -> None:
        list_problems("Problem", result.problems)
        list_problems("Not checked", result.unchecked)
        list_problems("Changed", result.changed_components)
        list_problems("Taken as given", result.given)
        notes(result.notes)
        verdict = "OK" if result.ok else "FAILED" if result.problems else "INCOMPLETE"
        again = f"{plural(result.recomputed, 'result')} computed again"
        say(f"{verdict}: {counts(result, again, f'{result.not_checked:,} not checked')}.")

    call.report(result.to_json(), show, ok=result.ok)
