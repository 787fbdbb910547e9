import json
from typing import Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import say, table

Text = str | None


@command("log", "audit log --scenario risk-off --since 2025-01-01")
def log(
    call: Call,
    scenario: Annotated[Text, typer.Option(metavar="ID", help="Its versions, reviews and runs.")] = None,
    user: Annotated[Text, typer.Option(metavar="NAME", help="Signed by this member.")] = None,
    type: Annotated[
        Text, typer.Option("--type", metavar="TYPE", help="Such as version.approved, or all of `version`.")
    ] = None,
    since: Annotated[Text, typer.Option(metavar="TIME", help="From this day or time, in UTC.")] = None,
    until: Annotated[Text, typer.Option(metavar="TIME", help="Up to and including it.")] = None,
    limit: Annotated[int, typer.Option(min=1, metavar="N", help="How many events.")] = 50,
    before: Annotated[int | None, typer.Option(min=1, metavar="N", help="Page back from this event.")] = None,
) -> None:
    """List the newest events, newest first."""
    filters = {"scenario": scenario, "actor": user, "type": type, "since": since, "until": until}
    audit = call.workspace.audit
    entries = audit.log(limit=limit + 1, before=before, **filters)

    def show() -> None:
        rows = [[one.position, display.moment(one.time), one.actor, one.summary] for one in entries[:limit]]
        if not rows:
            say("No event matches.")
            return
        table(["Event", "Time (UTC)", "Who", "What"], rows, right=["Event"])
        if len(entries) > limit:
            total = audit.count(**filters)
            say(f"These are {limit:,} of {total:,}. For older ones, add --before {rows[-1][0]}.")

    call.report([one.model_dump(mode="json") for one in entries[:limit]], show)


@command("show", "audit show 42")
def show_event(call: Call, position: Annotated[int, typer.Argument(metavar="N")]) -> None:
    """Show one event in full."""
    entry = call.workspace.audit.event(position)

    def show() -> None:
        say(f"Event {entry.position}: {entry.actor} {entry.summary}", bold=True)
        for name in ("time", "type", "stream", "key_id", "hash"):
            say(f"{display.words(name):8}{getattr(entry, name)}")
        say(json.dumps(entry.payload, indent=2, ensure_ascii=False))

    call.report(entry.model_dump(mode="json"), show)
