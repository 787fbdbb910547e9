"""Checking and reviewing scenarios."""

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    IdArgument,
    VersionOption,
)
from shockbook_tui.cli.workflow import comment_commands, review_commands


@command("check", "scenario check risk-off")
def check(call: Call, id: IdArgument, version: VersionOption = None) -> Shown:
    """Run the checks that submission runs, and measure plausibility. Exits with 1 if any would block it."""
    result = call.workspace.scenarios.check(id, version)
    return Shown(result, ok=result.ok)


submit, approve, reject, retire, inbox = review_commands("scenario", "risk-off", lambda ws: ws.scenarios)


comment, comments = comment_commands("scenario", "risk-off")
