"""The commands that scenarios and scenario sets share: their review, and comments."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from shockbook.display import words
from shockbook_tui.cli.call import Call, Command, Shown, command
from shockbook_tui.cli.options import IdArgument, NoteOption, VersionOption

if TYPE_CHECKING:
    from shockbook import Workspace
    from shockbook.governance.versions import Subject, VersionRecord
    from shockbook.workspace.workflow import WorkflowApi

StageOption = Annotated[
    str | None,
    typer.Option("--stage", metavar="STAGE", help="The stage that you mean. Refused if it has moved on."),
]

_STEPS = (
    ("submit", "Submitted", "", "Run the checks, and send a draft for review."),
    ("approve", "Signed", " --version 2 --as quinn", "Sign the stage that a version is waiting for."),
    ("reject", "Rejected", " -m 'Spreads too tight'", "End a version's review. The reason is required."),
    ("retire", "Retired", " -m 'Desk closed'", "Take the approved version out of force."),
)


def review_commands(
    group: str, example_id: str, workflow_of: Callable[["Workspace"], "WorkflowApi"]
) -> list[Command]:
    """submit, approve, reject, retire and inbox."""

    def step(name: str, done: str, options: str, help: str) -> Command:
        def plain(call: Call, id: IdArgument, note: NoteOption = "", version: VersionOption = None) -> None:
            report(call, id, getattr(workflow_of(call.workspace), name)(id, note, version=version))

        def review(
            call: Call,
            id: IdArgument,
            note: NoteOption = "",
            version: VersionOption = None,
            stage: StageOption = None,
        ) -> None:
            # Opening the workspace takes long enough for a colleague to sign first.
            seen = "_".join(stage.lower().split()) if stage else datetime.now(UTC)
            report(
                call, id, getattr(workflow_of(call.workspace), name)(id, note, version=version, stage=seen)
            )

        def report(call: Call, id: str, record: "VersionRecord") -> None:
            data = {"id": id, "version": record.number, "status": record.status, "digest": record.digest}
            awaits = f", and awaits the role {record.stage.role}" if record.stage else ""
            status = f"It is {'in ' if record.stage else ''}{words(record.status)}{awaits}."
            title = f"{id} version {record.number}"
            if is_review:
                data["stage"] = record.reviews[-1].stage
                title += f" at {words(record.reviews[-1].stage)}"
            call.report(data, f"{done} {title}, digest {record.digest}.\n{status}")

        is_review = name in ("approve", "reject")
        run: Callable[..., None] = review if is_review else plain
        run.__doc__ = help
        return command(name, f"{group} {name} {example_id}{options}")(run)

    @command("inbox", f"{group} inbox --as quinn")
    def inbox(call: Call) -> Shown:
        """List what the acting member may review now."""
        return Shown(workflow_of(call.workspace).inbox())

    return [*(step(*one) for one in _STEPS), inbox]


def comment_commands(subject: "Subject", example: str) -> tuple[Command, Command]:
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
    ) -> Shown:
        """List the comments, oldest first."""
        return Shown(call.workspace.library.comments(id, version=version, subject=subject))

    return comment, comments
