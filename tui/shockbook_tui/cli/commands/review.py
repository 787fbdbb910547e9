from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import display
from shockbook.errors import listing
from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.output import heading, notes, progress, say, table
from shockbook_tui.cli.plausibility_text import show_plausibility

if TYPE_CHECKING:
    from shockbook.analysis.review_evidence import ReviewEvidence
    from shockbook.scenarios.pnl.matrix import Cell

_MOST_SHOCKS = 40


@command("review", "review risk-off")
def review(
    call: Call,
    id: IdArgument,
    version: VersionOption = None,
    is_set: Annotated[bool, typer.Option("--set", help="ID names a scenario set.")] = False,
) -> None:
    """Show a reviewer's evidence: the changes since the last approval, findings and P&L effect."""
    with progress("Pricing") as advance:
        found = call.workspace.review.briefing(
            id, version, subject="set" if is_set else "scenario", progress=advance
        )
    call.report(found.to_json(), lambda: _show(found))


def _shock(value: float | None, unit: str) -> str:
    return "none" if value is None else display.shock(value, unit)


def _total(cell: "Cell | None") -> str:
    return (
        ""
        if cell is None
        else "not priced"
        if cell.total is None
        else display.number(cell.total, signed=True)
    )


def _show(found: "ReviewEvidence") -> None:
    standing, record = found.standing, found.standing.record
    say(f"{standing.title}: {display.words(record.status)}", bold=True)
    say(f"Digest {record.digest}")
    if record.stage:
        say(f"It awaits {listing(standing.reviewers) or f'someone new with the role {record.stage.role}'}.")
    heading(
        f"Changes since version {standing.baseline}"
        if standing.baseline
        else "No earlier version was approved"
    )
    if found.fields:
        table(["Field", "Was", "Now"], found.fields)
    if found.shocks:
        rows = (
            [
                " at ".join(filter(None, (one.id, one.time))),
                _shock(one.old, one.unit),
                _shock(one.new, one.unit),
            ]
            for one in found.shocks[:_MOST_SHOCKS]
        )
        table(["Shock", "Was", "Now"], rows, right=["Was", "Now"])
    if len(found.shocks) > _MOST_SHOCKS:
        say(f"and {len(found.shocks) - _MOST_SHOCKS:,} more; --json has them all")
    if found.overrides or found.waivers:
        heading("Overrides and waivers")
    for one in found.overrides:
        target = " at ".join(filter(None, (one.target, one.time)))
        was, now = _shock(one.computed, one.unit), _shock(one.value, one.unit)
        say(f"{target}, from {was} to {now}: {one.rationale}")
    for waiver in found.waivers:
        say(f"{waiver.target}, waived: {waiver.reason}")
    heading("Findings" if found.findings or found.lapsed else "No findings")
    for finding in (*found.findings, *found.lapsed):
        when = " (at submission, but not now)" * (finding in found.lapsed)
        say(f"{finding.level}{when}: {finding.rule}: {finding.message}")
    if found.plausibility:
        show_plausibility(found.plausibility)
    if found.effects:
        heading("P&L effect")
        effects = (
            [
                one.portfolio,
                _total(one.old),
                _total(one.new),
                "" if one.change is None else display.number(one.change, signed=True),
                one.remark,
            ]
            for one in found.effects
        )
        table(["Portfolio", "Was", "Now", "Change", "Note"], effects, right=["Was", "Now", "Change"])
    notes(found.notes)
