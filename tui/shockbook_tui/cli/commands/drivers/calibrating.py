from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import BadInput, display
from shockbook_tui.cli.call import Call, DryRunOption, NoteOption, command
from shockbook_tui.cli.output import notes, progress, say, table
from shockbook_tui.cli.parameters import SetOption, parameters

if TYPE_CHECKING:
    from shockbook.scenarios.drivers.calibration import BetaFit

_MOST_ROWS = 40


@command("calibrate", "drivers calibrate --as-of 2018-12-31 --set stress_weight=3 --dry-run")
def calibrate(
    call: Call,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day of history to read.")
    ] = None,
    assignments: SetOption = None,
    note: NoteOption = "",
    dry_run: DryRunOption = False,
) -> None:
    """Fit betas to the drivers' history, and replace those that moved by more than the threshold.

    --set takes window, step, stress_weight, stress_share, stress_periods, target, select, threshold and
    min_observations. No saved version changes.
    """
    drivers = call.workspace.drivers
    params = parameters([*(assignments or ()), *([f"as_of={as_of}"] if as_of else [])])
    with progress("Fitting") as told:
        fit = (
            drivers.fit(params, progress=told) if dry_run else drivers.calibrate(params, note, progress=told)
        )
    if fit.fits.empty:
        raise BadInput(f"No driver could be fitted. {' '.join(fit.notes) or 'None has the beta method.'}")
    call.report(fit.to_json(), lambda: _show(fit))


@command("calibrations", "drivers calibrations")
def calibrations(
    call: Call,
    position: Annotated[int | None, typer.Argument(metavar="[EVENT]", help="Show this one's betas.")] = None,
) -> None:
    """List the recorded calibrations of betas, or show one."""
    if position is not None:
        fit = call.workspace.drivers.calibration(position)
        call.report(fit.to_json(), lambda: _show(fit))
        return
    listed = call.workspace.drivers.calibrations()
    headers = ["Event", "Time (UTC)", "Who", "As of", "Of", "Fitted", "Updated", "Note"]
    rows = (
        [
            one.stamp.position,
            display.moment(one.stamp.time),
            one.stamp.actor,
            one.params["as_of"],
            one.params["target"],
            one.fitted,
            one.updated,
            one.note,
        ]
        for one in listed
    )
    call.report(
        [one.model_dump(mode="json") for one in listed],
        lambda: table(headers, rows, right=["Event", "Fitted", "Updated"]),
    )


def _show(fit: "BetaFit") -> None:
    betas = sorted(fit.to_json()["betas"], key=lambda row: not row["updated"])
    figures = {"Old": "old", "New": "new", "Std error": "std_error", "R2": "r2"}
    rows = (
        [
            row["id"],
            row["factor"],
            *("none" if row[key] is None else f"{row[key]:.3f}" for key in figures.values()),
            row["observations"],
            display.value(row["updated"]),
        ]
        for row in betas[:_MOST_ROWS]
    )
    table(["Driver", "Factor", *figures, "Changes", "Update"], rows, right=[*figures, "Changes"])
    if len(betas) > _MOST_ROWS:
        say(f"and {len(betas) - _MOST_ROWS:,} more; --json has them all")
    outcome = "Nothing was recorded." if fit.position is None else f"Recorded as event {fit.position}."
    say(
        f"As of {fit.params.as_of}, the {display.words(fit.params.target)} of {len(fit.updated):,} of "
        f"{fit.fits['id'].nunique():,} drivers is new or moved by over {fit.params.threshold:g}. {outcome}"
    )
    notes(fit.notes)
