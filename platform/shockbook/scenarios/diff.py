"""What changed between two versions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from shockbook.components.recipe import Recipe
from shockbook.scenarios.version import Version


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
class Diff:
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


def leaves(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested values under dotted names."""
    found: dict[str, Any] = {}
    for key, value in data.items():
        found |= leaves(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return found


def field_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[FieldChange]:
    changes = (FieldChange(name, before.get(name), after.get(name)) for name in {**before, **after})
    return [change for change in changes if change.old != change.new]


def _long(version: Version) -> pd.DataFrame:
    times = [step.time for step in version.shocks.steps] or [""]
    return pd.concat([version.table(row).assign(time=time) for row, time in enumerate(times)])
