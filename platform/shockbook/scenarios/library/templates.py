"""The standard scenarios (the Methodology, section 9.1), written against roles so as to fit any factors."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from shockbook.errors import BadInput, listing, suggestion
from shockbook.files.documents import read_document
from shockbook.model import Model, digest_of, parse
from shockbook.tables import (
    Column,
    Result,
)
from shockbook.units import Shock

if TYPE_CHECKING:
    import pandas as pd

    from shockbook.scenarios.library.drafts import Draft

ILLUSTRATIVE = "Illustrative size, not calibrated."
_SOURCES = (
    "The sizes are illustrative. They come from Shockbook's template {id}, and are calibrated neither to "
    "history nor to any portfolio."
)
_CATEGORIES = ("market", "macro", "tail")
_BENCHMARK_TENOR = "10Y"


class Template(Result, Model):
    id: str
    name: str
    category: str
    severity: str
    horizon: str
    regime: str
    tags: tuple[str, ...]
    narrative: dict[str, Any]
    themes: dict[str, str] = Field(default_factory=dict)
    leads: tuple[str, ...]
    """The roles that the story is about. Without any of them, only its side effects are left."""
    moves: dict[str, Shock | dict[str, Shock]]
    """For each role, one shock, or a shock at each of a few tenors."""

    @property
    def description(self) -> str:
        return str(self.narrative["description"])

    def unit(self, role: str) -> str:
        move = self.moves[role]
        return move.unit if isinstance(move, Shock) else move[_BENCHMARK_TENOR].unit


@cache
def all_templates() -> dict[str, Template]:
    return {
        id: parse(Template, {"id": id, "category": category, **fields})
        for category in _CATEGORIES
        for id, fields in read_document(Path(__file__).parent / "standard" / f"{category}.yaml").data.items()
    }


def template_named(id: str) -> Template:
    if id not in all_templates():
        raise BadInput(f"There is no template {id}. {suggestion(id, all_templates())}")
    return all_templates()[id]


def missing_roles(template: Template, factors: "pd.DataFrame") -> tuple[str, ...]:
    """The roles that no factor has, in the unit that the template moves them in."""
    held = set(zip(_roles(factors), factors["unit"], strict=True))
    return tuple(role for role in template.moves if (role, template.unit(role)) not in held)


def draft_of(template: Template, factors: "pd.DataFrame", id: str, name: str | None) -> "Draft":
    from shockbook.scenarios.definition import Scenario
    from shockbook.scenarios.library.drafts import Draft
    from shockbook.scenarios.library.events import Origin

    missing = missing_roles(template, factors)
    if len(missing) == len(template.moves):
        raise BadInput(
            f"No factor has a role that {template.id} moves: {_with_units(template, missing)}. "
            "Fill in the `role` column of the factor file, or use `shockbook factors edit ID role=ROLE`."
        )
    rules, notes = [], []
    if not set(template.leads).difference(missing):
        leads = " or ".join(template.leads)
        notes.append(
            f"The template is about {leads}, which no factor stands for. Only side effects are left."
        )
    if missing:
        notes.append(f"Left out, since no factor has the role: {_with_units(template, missing)}.")
    for role in template.moves:
        held, unit = factors[_roles(factors) == role], template.unit(role)
        if len(other := held.index[held["unit"] != unit]):
            notes.append(f"Not shocked, since the template moves {role} in {unit}: {listing(other)}.")
        if role not in missing:
            rules += _rules(role, template.moves[role], unit, held[held["unit"] == unit], notes)
    data = template.model_dump(exclude={"leads", "moves"}) | {
        "id": id,
        "name": name or template.name,
        "theme": template.id.upper(),
        "tags": [*template.tags, "illustrative"],
        "narrative": template.narrative | {"sources": " ".join([_SOURCES.format(id=template.id), *notes])},
        "generator": "hypothetical",
        "params": {"rules": rules},
        "fill": True,
    }
    origin = Origin(kind="template", id=template.id, digest=digest_of(template.to_json()))
    caution = "Its sizes are illustrative. Calibrate them before you submit it."
    return Draft(parse(Scenario, data), origin, (caution, *notes), missing)


def _rules(
    role: str, move: Shock | dict[str, Shock], unit: str, held: "pd.DataFrame", notes: list[str]
) -> list[dict[str, Any]]:
    from shockbook.market.selection import Selector

    select, why = {"role": role, "unit": unit}, {"rationale": ILLUSTRATIVE}
    if isinstance(move, Shock):
        return [{"select": select, "shock": str(move), **why}]
    on_curve, curve = {"min_tenor": "SPOT"}, {"points": {tenor: str(shock) for tenor, shock in move.items()}}
    placed = Selector.model_validate(on_curve).mask(held)
    rules: list[dict[str, Any]] = (
        [{"select": select | on_curve, "curve": curve, **why}] if placed.any() else []
    )
    if not placed.all():
        notes.append(f"With no tenor, so moved as {_BENCHMARK_TENOR} is: {listing(held.index[~placed])}.")
        rules.append({"select": {**select, "exclude": on_curve}, "shock": str(move[_BENCHMARK_TENOR]), **why})
    return rules


def _roles(factors: "pd.DataFrame") -> "pd.Series":
    return factors["role"].str.strip().str.lower().str.removeprefix("-")


def _with_units(template: Template, roles: tuple[str, ...]) -> str:
    return ", ".join(f"{role} ({template.unit(role)})" for role in roles)


TEMPLATE_COLUMNS = (
    Column("Template", "id"),
    *(Column(name.capitalize(), name) for name in ("category", "severity", "horizon", "name")),
)
