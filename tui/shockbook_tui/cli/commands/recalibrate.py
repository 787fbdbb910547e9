from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, DryRunOption, command
from shockbook_tui.cli.output import heading, notes, progress, say, table

if TYPE_CHECKING:
    from shockbook.scenarios.drivers.calibration import BetaFit
    from shockbook.scenarios.recalibration.report import RecalibrationReport, ScenarioChange

_DONE = {"applied": "applied automatically", "submitted": "sent for review"}
_WOULD = {"applied": "would be applied automatically", "submitted": "would be sent for review"}


@command("recalibrate", "recalibrate --as-of 2024-03-29 --dry-run")
def recalibrate(
    call: Call,
    as_of: Annotated[str, typer.Option(metavar="DATE", help="The last day of data to read.")],
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="The default is every scenario in force.")
    ] = None,
    dry_run: DryRunOption = False,
    betas: Annotated[
        bool | None,
        typer.Option("--betas/--no-betas", help="Fit the drivers' betas first. The default, with no ID."),
    ] = None,
    rows: Annotated[int, typer.Option(min=1, metavar="N", help="The most rows in a table of changes.")] = 8,
) -> None:
    """Move approved scenarios to new data. Small changes are applied, and large ones go for review.

    It exits with 1 if any scenario failed, after doing all the others.
    """
    with progress("Recalibrating") as advance:
        done = call.workspace.recalibration.run(
            as_of, ids or (), dry_run=dry_run, betas=betas, progress=advance
        )
    failures = [f"{one.id}: {' '.join(one.reasons)}" for one in done.changes if one.outcome == "failed"]
    for failure in (*done.errors, *failures):
        typer.echo(f"Error: {display.plain(failure)}", err=True)
    call.report(done.to_json(), lambda: _show(done, rows), ok=done.ok)


def _show(done: "RecalibrationReport", most: int) -> None:
    outcomes = (_WOULD if done.dry_run else _DONE) | {"unchanged": "unchanged: already up to that date"}
    say(f"Recalibration to {done.as_of}{': a dry run, so nothing is recorded' * done.dry_run}", bold=True)
    summary = (
        [
            one.id,
            outcomes.get(one.outcome, one.outcome),
            one.version,
            one.drift and f"{one.drift.shock_drift:.1%}",
        ]
        for one in done.changes
    )
    if done.changes:
        table(["Scenario", "Outcome", "Version", "Drift"], summary, right=["Version", "Drift"])
    else:
        say("No scenario is in force.")
    notes(done.notes)
    for fit in done.betas:
        _show_betas(fit, most)
    for change in done.changes:
        if change.outcome != "unchanged":
            heading(f"{change.id}: {outcomes.get(change.outcome, change.outcome)}")
            _show_change(change, most)


def _show_betas(fit: "BetaFit", most: int) -> None:
    if fit.fits.empty:
        return
    heading(f"Drivers' {display.words(fit.params.target)}s: {len(fit.updated):,} replaced")
    order = (fit.fits["new"] - fit.fits["old"]).abs().sort_values(ascending=False, na_position="first").index
    rows = [
        [
            one.id,
            one.factor,
            *(f"{x:.2f}" for x in (one.old, one.new, one.r2)),
            display.value(bool(one.updated)),
        ]
        for one in fit.fits.loc[order[:most]].itertuples()
    ]
    _some(["Driver", "Factor", "Old", "New", "R2", "Replaced"], rows, len(order))


def _show_change(change: "ScenarioChange", most: int) -> None:
    for reason in change.reasons:
        say(reason)
    if change.drift is None:
        return
    say(f"Old is version {change.baseline}, which people approved.")
    if change.dates:
        say("Dates moved: " + ", ".join(f"{one.field} (was {one.old or 'none'})" for one in change.dates))
    moved = change.drift.shocks[change.drift.shocks["drift"] > 1e-9]
    shocks = [
        [
            " at ".join(filter(None, (one.id, one.time))),
            *(display.shock(value, one.unit) for value in (one.old, one.new)),
            f"{one.drift:.1%}",
        ]
        for one in moved[:most].itertuples()
    ]
    if not shocks:
        say("No shock moves.")
    _some(["Shock", "Old", "New", "Drift"], shocks, len(moved))
    betas = [
        [f"{one.id} on {one.factor}", f"{one.old:.2f}", f"{one.new:.2f}"]
        for one in change.drift.betas[:most].itertuples()
    ]
    _some(["Beta", "Old", "New"], betas, len(change.drift.betas))
    figures = [[one.name, display.value(one.old), display.value(one.new)] for one in change.figures[:most]]
    _some(["Fitted figure", "Old", "New"], figures, len(change.figures))
    pairs = [
        [" with ".join(one.factors), f"{one.old:+.2f}", f"{one.new:+.2f}"] for one in change.correlations
    ]
    _some(["Correlation", "Old", "New"], pairs[:most], len(pairs))
    pnl = [
        [one.portfolio, *(display.number(x, signed=True) for x in (one.old, one.new, one.change))]
        for one in change.pnl
    ]
    _some(["P&L on", "Old", "New", "Change"], pnl, len(pnl))
    notes(change.notes)


def _some(headers: list[str], rows: list[list[str]], count: int) -> None:
    if rows:
        say()
        table(headers, rows, right=["Old", "New", "Drift", "Change", "R2"])
        if count > len(rows):
            say(f"and {count - len(rows):,} more; --rows shows them")
