"""Where a review stands, in a line."""

from typing import TYPE_CHECKING

from textual.content import Content

from shockbook import display
from shockbook.errors import listing
from shockbook.governance.review_status import ReviewStatus
from shockbook.governance.versions import VersionRecord
from shockbook_tui.widgets.text import Toned, literal

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp


def trail(record: VersionRecord) -> Content | None:
    """Each stage, with who signed it."""
    verdicts = {one.stage: one for one in record.reviews if one.action in ("approved", "rejected")}
    steps = []
    for stage in record.stages:
        name, verdict = display.words(stage.status.removesuffix("_review")), verdicts.get(stage.status)
        if verdict is None:
            steps.append(
                Toned(f"◐ {name}", "warning") if stage == record.stage else Toned(f"○ {name}", "muted")
            )
        elif verdict.action == "approved":
            steps.append(Toned(f"✓ {name} ({verdict.stamp.actor})", "gain"))
        else:
            steps.append(Toned(f"✗ {name} ({verdict.stamp.actor})", "loss"))
    return literal(Toned(" → ", "muted")).join(map(literal, steps)) if steps else None


def who_may(standing: ReviewStatus) -> str:
    if standing.reviewers:
        return f"It awaits {listing(standing.reviewers)}."
    role = standing.record.stage and standing.record.stage.role
    return f"Nobody can sign it: an admin must give someone else the role {role}."


def notice(standing: ReviewStatus, app: "ShockbookApp") -> Toned:
    """Whether the acting member may sign, and if not, why."""
    record = standing.record
    if standing.newest != record.number:
        what = "is in force, but version" if record.status == "approved" else "cannot be signed: version"
        return Toned(f"! This version {what} {standing.newest} is newer. Press v to see it.", "warning")
    if record.automatic:
        return Toned(f"Approved automatically; people last approved version {record.baseline}.", "muted")
    if record.stage is None:
        force = (
            f"Version {standing.in_force} is in force." if standing.in_force else "No version is in force."
        )
        return Toned(
            f"{'Not yet submitted' if record.status == 'draft' else 'The review is over'}. {force}", "muted"
        )
    if app.past is not None:
        return Toned("This is the past, so nothing can be signed.", "muted")
    if app.user is None:
        return Toned(f"Nobody is acting here, so you can only read. {who_may(standing)}", "muted")
    if not standing.obstacle:
        return Toned(f"Awaits your signature, in the role {record.stage.role}.", "strong")
    why = standing.obstacle
    if any(one.action == "approved" and one.stamp.actor == app.user for one in record.reviews):
        why = "You have signed."
    elif "--as" in why:
        # That refusal's advice is for the command line.
        why = f"You lack the role {record.stage.role}."
    switch = " u switches user." if set(standing.reviewers) & set(app.holders) else ""
    return Toned(f"{why} {who_may(standing)}{switch}", "muted")
