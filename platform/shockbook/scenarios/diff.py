"""What changed between two versions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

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
    before, after = dict(_leaves(_content(old))), dict(_leaves(_content(new)))
    fields = [
        FieldChange(name, before.get(name), after.get(name))
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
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
    content["inputs"] = version.recipe.inputs
    content["settings"] = version.recipe.settings
    content["components"] = {
        f"{one.kind} {one.name}": f"{one.plugin} {one.version}" for one in version.recipe.components
    }
    return content


def _leaves(data: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in data.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _long(version: Version) -> pd.DataFrame:
    times = [step.time for step in version.shocks.steps] or [""]
    return pd.concat([version.table(row).assign(time=time) for row, time in enumerate(times)])
