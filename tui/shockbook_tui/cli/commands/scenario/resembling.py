from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.decision_text import show_resemblance
from shockbook_tui.cli.output import notes, say
from shockbook_tui.cli.version_text import standing


@command("resembles", "scenario resembles risk-off")
def resembles(
    call: Call,
    id: IdArgument,
    version: VersionOption = None,
    count: Annotated[int, typer.Option(metavar="N", help="How many of each to list.")] = 5,
) -> None:
    """The library scenarios and the past periods that a scenario is most like."""
    chosen = call.workspace.scenarios.get(id, version)
    result = call.workspace.decisions.resembles(chosen, count=count)

    def show() -> None:
        say(standing(chosen), bold=True)
        show_resemblance(result)
        notes(result.notes)

    call.report({**chosen.identity(), **result.to_json()}, show)
