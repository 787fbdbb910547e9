"""The commands for comments, which scenarios and scenario sets share."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.output import say

if TYPE_CHECKING:
    from shockbook.governance.versions import Subject
    from shockbook.scenarios.library.comments import Comment


def comment_commands(subject: "Subject", example: str) -> tuple[Callable[..., None], Callable[..., None]]:
    @command("comment", f"{subject} comment {example} -m 'Is oil down enough?'")
    def comment(
        call: Call,
        id: IdArgument,
        text: Annotated[str, typer.Option("-m", "--message", metavar="TEXT", help="The comment.")],
        version: VersionOption = None,
    ) -> None:
        """Record a comment on a version."""
        added = call.workspace.library.comment(id, text, version=version, subject=subject)
        call.report({"id": id, **added.model_dump()}, f"Commented on {id} version {added.version}.")

    @command("comments", f"{subject} comments {example}")
    def comments(
        call: Call,
        id: IdArgument,
        version: Annotated[
            str | None, typer.Option(metavar="N", help="The default is every version.")
        ] = None,
    ) -> None:
        """List the comments, oldest first."""
        found = call.workspace.library.comments(id, version=version, subject=subject)
        call.report([one.model_dump() for one in found], (lambda: show_comments(found)) if found else "None.")

    return comment, comments


def show_comments(comments: Sequence["Comment"]) -> None:
    for one in comments:
        say(f"{one.stamp.actor} on version {one.version}, {display.moment(one.stamp.time)} UTC:")
        # Indented, so that no comment can pass for the heading of another.
        say("\n".join(f"  {line}" for line in one.text.splitlines()))
