"""Editing the definition that an import proposes for an id."""

from collections.abc import Mapping
from typing import Any, Literal

from shockbook.errors import listing
from shockbook.inputs.report import ImportReport, ProposedDefinition
from shockbook.model import Model, Prose
from shockbook.units import FactorId
from shockbook_tui.screens.data.questions import Edits


class _Definition(Model):
    id: Prose
    """What scenarios and portfolios will call it."""
    asset_class: Prose
    """Such as equity, rates, credit, fx, commodity or volatility."""
    unit: Literal["%", "bp", "pt"]
    """% if it moves in proportion to its level, as a price does; bp or pt if its moves add."""
    quoted: Literal["percent", "decimal", "bp"] | None = None
    """For bp only, how its levels are written: percent (4.25), decimal (0.0425) or bp (425)."""


class _Factor(_Definition):
    role: str | None = None
    """What checks and templates match, such as equity, safe_rate, hy_spread, equity_vol or oil."""
    name: str | None = None
    """Its name in words."""
    currency: str | None = None
    """Such as USD."""
    tenor: str | None = None
    """Its place on a curve, such as 10Y."""
    for_all: bool = False
    """Make the same changes to every definition that this file proposes."""


class _Driver(_Definition):
    method: Prose
    """The rule by which it follows its factor, such as beta."""
    factor: FactorId | None = None
    """The factor that it follows."""
    beta: str | None = None
    """Its move for each unit of the factor's."""
    for_all: bool = False
    """Make the same changes to every definition that this file proposes."""


def in_brief(report: ImportReport) -> str:
    """The definitions that an import would add, for the user to agree to."""
    keys = ("asset_class", "unit", "quoted")
    named = (
        f"{one.id} ({', '.join(filter(None, map(one.definition.get, keys)))})" for one in report.proposed
    )
    return f"It defines {listing(named, 12)}." if report.defined else ""


def form_of(proposal: ProposedDefinition) -> tuple[type[Model], dict[str, str]]:
    model = _Factor if proposal.kind == "factor" else _Driver
    shown = {key: value for key, value in proposal.definition.items() if key in model.model_fields}
    return model, {"id": proposal.id, **shown}


def edited(edits: Edits, proposal: ProposedDefinition, answer: Model) -> Edits:
    """The edits so far, with what this answer changes."""
    given = answer.model_dump()
    id, for_all = given.pop("id"), given.pop("for_all")
    if given["unit"] != "bp":
        given["quoted"] = None
    changes = {
        key: value or "" for key, value in given.items() if (value or "") != proposal.definition.get(key, "")
    }
    kept = {id if other == proposal.id else other: dict(own) for other, own in edits.items()}
    for other in {"*", *kept} if for_all else {id}:
        kept[other] = kept.get(other, {}) | changes
    return {other: own for other, own in kept.items() if own}


def renamed(answers: Mapping[str, Any], proposal: ProposedDefinition, id: str) -> dict[str, Any]:
    """The form's answers, such that the series is read under another id."""
    if id == proposal.id:
        return dict(answers)
    if answers.get("factor"):
        return {**answers, "factor": id}
    names = answers.get("names", {})
    earlier = (name for name, given in names.items() if given == proposal.id)
    return {**answers, "names": {**names, next(earlier, proposal.definition.get("aliases", proposal.id)): id}}
