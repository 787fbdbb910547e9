"""Asking for a recalibration, and running it."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from shockbook import Workspace
from shockbook.model import Day, Model, Progress
from shockbook_tui.widgets.jobs import Cancelled

if TYPE_CHECKING:
    from shockbook.scenarios.recalibration.report import RecalibrationReport

WHAT_A_RUN_DOES = "Changes within the policy come into force at once. Larger ones go for review."


class RecalibrationRequest(Model):
    as_of: Day
    """The last day of data to read."""
    scenarios: tuple[Annotated[str, Field(json_schema_extra={"format": "scenario"})], ...] = ()
    """Blank for every scenario in force."""
    betas: bool | None = None
    """Whether to fit the drivers' betas first. By default, only if no scenario is named."""


def recalibrate(
    workspace: Workspace, request: RecalibrationRequest, progress: Progress, *, dry_run: bool
) -> "RecalibrationReport":
    try:
        return workspace.recalibration.run(
            request.as_of, request.scenarios, dry_run=dry_run, betas=request.betas, progress=progress
        )
    except Cancelled as stop:
        if dry_run:
            raise
        raise Cancelled(
            "Stopped. What was done by then stays recorded; run it again to do the rest."
        ) from stop
