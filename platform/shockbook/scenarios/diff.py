"""What changed between two versions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from shockbook import display
from shockbook.components.recipe import Recipe
from shockbook.scenarios.version import Version, at_step
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.details import leaves
from shockbook.tables.formats import (
    EXACT,
    SHOCK,
)


class FieldChange(NamedTuple):
    field: str
    old: Any
    new: Any


class ShockChange(NamedTuple):
    """`old` or `new` is None where that version has no shock. `time` is None off a path."""

    id: str
    tier: int
    time: str | None
    unit: str
    old: float | None
    new: float | None

    @property
    def change(self) -> float:
        """In the shock's unit. No shock counts as zero."""
        return (self.new or 0.0) - (self.old or 0.0)


@dataclass(frozen=True)
class Diff(Result):
    old: Version
    new: Version
    fields: tuple[FieldChange, ...]
    shocks: tuple[ShockChange, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.new.id,
            "from": self.old.number,
            "to": self.new.number,
            "fields": [change._asdict() for change in self.fields],
            "shocks": [change._asdict() for change in self.shocks],
        }

    def headline(self) -> str:
        changed = f"{display.count(len(self.fields), 'field')} and {display.count(len(self.shocks), 'shock')}"
        if self.old.id != self.new.id:
            return f"From {self.old.title} to {self.new.title}: {changed} differ"
        return f"{self.new.id}, from version {self.old.number} to {self.new.number}: {changed} changed"

    def tables(self) -> dict[str, Table]:
        return change_tables(self.fields, self.shocks)


def diff(old: Version, new: Version) -> Diff:
    fields = field_changes(*(leaves(_content(one)) for one in (old, new)))
    keys = ["id", "tier", "time", "unit"]
    both = _long(old).merge(_long(new), on=keys, how="outer").sort_values("tier", kind="stable")
    changed = both[~((both["value_x"] - both["value_y"]).abs() <= 1e-12 * both["value_x"].abs())]
    shocks = [
        ShockChange(
            id, tier, time or None, unit, None if pd.isna(was) else was, None if pd.isna(now) else now
        )
        for id, tier, time, unit, was, now in changed[[*keys, "value_x", "value_y"]].itertuples(index=False)
    ]
    return Diff(old, new, tuple(fields), tuple(shocks))


def all_new(version: Version) -> tuple[ShockChange, ...]:
    """Every shock of a version that has nothing to be compared with."""
    rows = _long(version).sort_values("tier", kind="stable")[["id", "tier", "time", "unit", "value"]]
    return tuple(
        ShockChange(id, tier, time or None, unit, None, value)
        for id, tier, time, unit, value in rows.itertuples(index=False)
    )


def _content(version: Version) -> dict[str, Any]:
    """All that an approval vouches for, but the shocks."""
    content = version.scenario.to_json()
    content["params"] = version.params
    content["as_of"] = version.as_of and version.as_of.isoformat()
    content["overrides"] = {
        " at ".join(filter(None, (one.target, one.time))): {
            "shock": str(one.shock),
            "rationale": one.rationale,
        }
        for one in version.scenario.overrides
    }
    return content | recipe_fields(version.recipe)


def recipe_fields(recipe: Recipe) -> dict[str, Any]:
    components = {f"{one.kind} {one.name}": f"{one.plugin} {one.version}" for one in recipe.components}
    return {"inputs": recipe.inputs, "settings": recipe.settings, "components": components}


def field_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[FieldChange]:
    changes = (FieldChange(name, before.get(name), after.get(name)) for name in {**before, **after})
    # An empty mapping is the same as none.
    return [
        one for one in changes if one.old != one.new and (one.old, one.new) not in (({}, None), (None, {}))
    ]


def _long(version: Version) -> pd.DataFrame:
    times = [step.time for step in version.shocks.steps] or [""]
    return pd.concat([version.table(row).assign(time=time) for row, time in enumerate(times)])


FIELD_COLUMNS = (
    Column("Field", "field"),
    Column("Was", "old", EXACT, missing="none", tone="muted"),
    Column("Now", "new", EXACT, missing="none"),
)
SHOCK_COLUMNS = (
    Column("Shock", lambda row: at_step(row.id, row.time), name="id"),
    Column("Was", "old", SHOCK, missing="none", tone="muted"),
    Column("Now", "new", SHOCK, missing="none"),
)


def change_tables(
    fields: Sequence[FieldChange], shocks: Sequence[ShockChange], most: int | None = None
) -> dict[str, Table]:
    return {
        "shocks": Table("Changed shocks", SHOCK_COLUMNS, shocks, most=most),
        "fields": Table("Changed fields", FIELD_COLUMNS, fields),
    }
