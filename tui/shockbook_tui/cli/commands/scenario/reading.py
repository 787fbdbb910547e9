from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.comment_commands import show_comments
from shockbook_tui.cli.output import heading, notes, say, table
from shockbook_tui.cli.version_text import show_version

if TYPE_CHECKING:
    from shockbook.scenarios.library.entries import LibraryEntry

AtOption = Annotated[
    str | None, typer.Option(metavar="POSITION_OR_TIME", help="As it stood then. A time with no zone is UTC.")
]


@command("list", "scenario list oil --category macro --status in_force")
def list_scenarios(
    call: Call,
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORD]...", help="Each must be in its names, story or tags."),
    ] = None,
    category: Annotated[
        str | None, typer.Option(metavar="NAME", help="regulatory, market, macro or tail.")
    ] = None,
    tag: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Repeat it to need several.")] = None,
    status: Annotated[
        str | None, typer.Option(metavar="NAME", help="The newest version's; or in_review, or in_force.")
    ] = None,
    at: AtOption = None,
) -> None:
    """List or search the library."""
    library = (call.workspace.at(at) if at else call.workspace).library
    listed = library.search(" ".join(words or ()), category=category, tags=tag or (), status=status)
    rows = (
        [row.id, row.version, display.words(row.status), _in_force(row), row.library_name, row.name]
        for row in listed
    )
    call.report(
        [row.to_json() for row in listed],
        lambda: table(
            ["Id", "Version", "Status", "In force", "Library name", "Name"], rows, right=["Version"]
        ),
    )


def _in_force(row: "LibraryEntry") -> str:
    if (dates := row.schedule) is None:
        return ""
    marks = {
        "automatic": row.automatic,
        f"not effective until {dates.effective}": not dates.is_effective,
        "review due": dates.review_due,
    }
    return ", ".join([str(row.in_force), *(mark for mark, holds in marks.items() if holds)])


@command("show", "scenario show risk-off --version approved")
def show(call: Call, id: IdArgument, version: VersionOption = None, at: AtOption = None) -> None:
    """Show a version: its tiers, its details, its reviews, its dates and the comments on it."""
    workspace = call.workspace.at(at) if at else call.workspace
    found, library = workspace.scenarios.get(id, version), workspace.library
    name, origin, dates = (
        library.name(id, found.number),
        library.origin(id),
        library.schedule(id, found.number),
    )
    comments = library.comments(id, version=found.number)

    def show() -> None:
        if at:
            say(f"As it stood at event {workspace.position}.")
        show_version(found)
        heading("Library")
        say(name + (f", started from {origin}" if origin else ""))
        if dates:
            cycle = " (by the firm's cycle)" if dates.review_derived else ""
            say(f"Effective {dates.effective}; next review {dates.next_review}{cycle}")
            notes(dates.remarks if found.number == found.in_force else ())
        if comments:
            heading("Comments")
            show_comments(comments)

    extras = {
        "library_name": name,
        "origin": origin and origin.model_dump(),
        "schedule": dates and dates.to_json(),
        "comments": [one.model_dump() for one in comments],
    }
    call.report(found.to_json() | extras, show)


@command("diff", "scenario diff risk-off 1 2")
def diff(
    call: Call,
    id: IdArgument,
    old: Annotated[str, typer.Argument(metavar="N", help="A number, or `approved`.")],
    new: Annotated[str | None, typer.Argument(metavar="M", help="The default is the newest.")] = None,
) -> None:
    """Show what changed between two versions."""
    changes = call.workspace.scenarios.diff(id, old, new)

    def shock(value: float | None, unit: str) -> str:
        return "none" if value is None else display.shock(value, unit)

    def show() -> None:
        say(f"{id}, from version {changes.old.number} to {changes.new.number}", bold=True)
        if changes.fields:
            table(["Field", "Was", "Now"], ([one.field, one.old, one.new] for one in changes.fields))
        heading(f"Shocks changed: {len(changes.shocks):,}")
        if changes.shocks:
            rows = (
                [
                    " at ".join(filter(None, (one.id, one.time))),
                    shock(one.old, one.unit),
                    shock(one.new, one.unit),
                ]
                for one in changes.shocks
            )
            table(["Id", "Was", "Now"], rows, right=["Was", "Now"])

    call.report(changes.to_json(), show)
