"""An explanation in words, for the command and the screen alike."""

from typing import TYPE_CHECKING

from shockbook import display

if TYPE_CHECKING:
    from shockbook.scenarios.drivers.explanation import PropagationStep


def shock_text(value: float | None, unit: str) -> str:
    return "none" if value is None else display.shock(value, unit)


def provenance(stage: "PropagationStep") -> str:
    source = "anchor" if stage.anchor else stage.method or stage.remark
    if stage.override is None:
        return source
    replaced = "" if stage.computed is None else f"{source} {shock_text(stage.computed, stage.unit)}, "
    return f"{replaced}overridden {_credit(stage)}"


def _credit(stage: "PropagationStep") -> str:
    return f"by {stage.override.by or 'the author'}: {stage.override.rationale}" if stage.override else ""


def steps(stage: "PropagationStep") -> list[list[str]]:
    rows = []
    for term in stage.terms:
        moved = f"{term.source} {shock_text(term.shock, term.unit)}"
        if term.weight is None:
            rows.append([moved, "", term.why])
        else:
            rows.append([f"{term.weight:.6g} x {moved}", shock_text(term.contribution, stage.unit), term.why])
    if stage.systematic is not None:
        if len(stage.terms) > 1 or stage.terms[0].weight is None:
            rows.append(
                ["sum" if stage.tier == 3 else "systematic", shock_text(stage.systematic, stage.unit), ""]
            )
        if stage.liquidity != 1:
            scaled = shock_text(stage.systematic * stage.liquidity, stage.unit)
            rows.append([f"x {stage.liquidity:g}", scaled, "liquidity multiplier"])
        if stage.add_on:
            rows.append(
                [f"+ {100 * stage.add_on:g}%", shock_text(stage.computed, stage.unit), "worst-case add-on"]
            )
    if stage.override:
        rows.append(["override", shock_text(stage.shock, stage.unit), _credit(stage)])
    return [*rows, ["final", shock_text(stage.shock, stage.unit), stage.remark]]
