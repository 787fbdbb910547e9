from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import display
from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.output import heading, notes, say, table
from shockbook_tui.cli.pnl_text import TimeOption
from shockbook_tui.cli.version_text import standing

if TYPE_CHECKING:
    from shockbook.propagation.explain import Stage


@command("explain", "explain risk-off AUTO_B_5Y")
def explain(
    call: Call,
    id: IdArgument,
    target: Annotated[str, typer.Argument(metavar="DRIVER", help="A driver, or a factor.")],
    version: VersionOption = None,
    time: TimeOption = None,
) -> None:
    """Show how a driver got its shock, from the anchors on, with the inputs that the version pinned."""
    chosen = call.workspace.scenarios.get(id, version)
    found = call.workspace.drivers.explain(chosen, target, time=time)

    def show() -> None:
        say(standing(chosen))
        if factors := [stage for stage in found.chain if stage.tier == 3]:
            heading(
                f"Factors, from the {found.generator} generator"
                + (f", at {found.time}" if found.time else "")
            )
            rows = ([one.id, _shock(one.shock, one.unit), _provenance(one)] for one in factors)
            table(["Factor", "Shock", "Source"], rows, right=["Shock"])
        for stage in (one for one in found.chain if one.tier == 4 or one.terms):
            heading(f"{stage.id}, by {stage.method}" if stage.tier == 4 else f"{stage.id}, from the anchors")
            table(["Step", "Shock", "Why"], _steps(stage), right=["Shock"])
        notes(found.notes)

    call.report(found.to_json(), show)


def _shock(value: float | None, unit: str) -> str:
    return "none" if value is None else display.shock(value, unit)


def _provenance(stage: "Stage") -> str:
    source = "anchor" if stage.anchor else stage.method or stage.remark
    if stage.override is None:
        return source
    replaced = "" if stage.computed is None else f"{source} {_shock(stage.computed, stage.unit)}, "
    return f"{replaced}overridden {_credit(stage)}"


def _credit(stage: "Stage") -> str:
    return f"by {stage.override.by or 'the author'}: {stage.override.rationale}" if stage.override else ""


def _steps(stage: "Stage") -> list[list[str]]:
    steps = []
    for term in stage.terms:
        moved = f"{term.source} {_shock(term.shock, term.unit)}"
        if term.weight is None:
            steps.append([moved, "", term.why])
        else:
            steps.append([f"{term.weight:.6g} x {moved}", _shock(term.contribution, stage.unit), term.why])
    if stage.systematic is not None:
        if len(stage.terms) > 1 or stage.terms[0].weight is None:
            steps.append(
                ["sum" if stage.tier == 3 else "systematic", _shock(stage.systematic, stage.unit), ""]
            )
        if stage.liquidity != 1:
            scaled = _shock(stage.systematic * stage.liquidity, stage.unit)
            steps.append([f"x {stage.liquidity:g}", scaled, "liquidity multiplier"])
        if stage.add_on:
            steps.append(
                [f"+ {100 * stage.add_on:g}%", _shock(stage.computed, stage.unit), "worst-case add-on"]
            )
    if stage.override:
        steps.append(["override", _shock(stage.shock, stage.unit), _credit(stage)])
    return [*steps, ["final", _shock(stage.shock, stage.unit), stage.remark]]
