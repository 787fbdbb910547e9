from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.decision_text import show_event_safe, show_hedge
from shockbook_tui.cli.output import table


@command("list", "decision list")
def list_decisions(call: Call) -> None:
    """The recorded event-safe portfolios and hedges."""
    found = call.workspace.decisions.list()
    rows = [
        [
            one.id,
            display.words(one.kind),
            one.stamp.position,
            display.moment(one.stamp.time),
            one.stamp.actor,
            one.note,
        ]
        for one in found
        if one.stamp
    ]
    call.report(
        [one.model_dump(mode="json") for one in found],
        (lambda: table(["Id", "Kind", "Event", "Time (UTC)", "Who", "Note"], rows, right=["Event"]))
        if rows
        else "No decision is recorded. Add --record to `shockbook decision hedge` or `event-safe`.",
    )


@command("show", "decision show hedge")
def show(
    call: Call,
    id: Annotated[str, typer.Argument(metavar="ID", help="The decision's id.")],
    at: Annotated[str | None, typer.Option(metavar="POSITION_OR_TIME", help="As the log stood then.")] = None,
) -> None:
    """A recorded answer, as it was found."""
    from shockbook.analysis.decisions.hedges import Hedge

    result = (call.workspace if at is None else call.workspace.at(at)).decisions.get(id)
    call.report(
        result.to_json(), lambda: show_hedge(result) if isinstance(result, Hedge) else show_event_safe(result)
    )
