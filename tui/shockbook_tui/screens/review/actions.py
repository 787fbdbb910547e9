"""Signing, retiring and commenting, for a scenario and a set alike. Each is on exactly what is on screen."""

from typing import Any

from shockbook import Workspace, display
from shockbook.governance.versions import Subject, VersionRecord
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.text import Toned, lines, literal


def step(page: Page[Any], verb: str, subject: Subject, id: str, seen: VersionRecord) -> None:
    """`verb` is submit, approve, reject or retire."""
    title, signs = f"{id} version {seen.number}", verb in ("approve", "reject")
    signer = literal(
        f"You sign the {display.words(seen.status)} as ", Toned(str(page.app.user), "accent"), "."
    )
    last = verb == "approve" and seen.stages[-1:] == (seen.stage,)
    question = lines(
        signer if signs else None,
        Toned("This is the last stage: it brings the version into force.", "warning") if last else None,
        Toned(f"digest {seen.digest}", "muted") if signs else None,
        {
            "submit": "A note for the reviewers:",
            "approve": "Your note for the log",
            "reject": "Why is it rejected?",
            "retire": "It leaves force, and only a new approved version can take its place. Why?",
        }[verb],
    )

    def work(workspace: Workspace, note: str) -> VersionRecord:
        act, stage = (
            getattr(workspace.review.workflow(subject), verb),
            {"stage": seen.status} if signs else {},
        )
        record: VersionRecord = act(id, note, version=seen.number, **stage)
        return record

    def done(record: VersionRecord) -> None:
        page.app.tell(f"{title} is now {'in ' * bool(record.stage)}{display.words(record.status)}.")

    page.record(f"{verb.capitalize()} {title}", question, work, done, required=verb in ("reject", "retire"))


def comment(page: Page[Any], subject: Subject, id: str, number: int) -> None:
    page.record(
        f"Comment on {id} version {number}",
        "It stays in the log for good.",
        lambda workspace, text: workspace.library.comment(id, text, version=number, subject=subject),
        lambda _: page.app.tell("Recorded your comment."),
        required=True,
    )
