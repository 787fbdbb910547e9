"""How far one saved version has moved from another, from what the log stores and with no plugin."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from shockbook import display
from shockbook.errors import listing
from shockbook.governance.policy import Policy
from shockbook.scenarios.events import ScenarioSaved

Tables = Callable[[str], pa.Table]
Path = tuple[str, ...]

# So that a move of exactly the threshold is within it, whatever the rounding.
_SLACK = 1e-9
# The keys of a scenario under which an estimation date can stand.
_ESTIMATING = ("params", "propagation", "covariance", "sizing")


@dataclass(frozen=True, eq=False)
class Drift:
    shocks: pd.DataFrame
    """`id`, `time`, `tier`, `unit`, `old`, `new` and `drift` of each shock that both have, largest first.

    drift = |new - old| / max(|old|, the unit's floor).
    """
    betas: pd.DataFrame
    """`id`, `factor`, `column`, `old`, `new` and `drift` = |new - old| of changed betas, largest first."""
    moved_dates: tuple[Path, ...]
    """The dates in the scenario that moved forward, `as_of` aside."""
    obstacles: tuple[str, ...]
    """Why people must review the change. Empty if it is within the policy's thresholds."""

    @property
    def shock_drift(self) -> float:
        return float(self.shocks["drift"].to_numpy().max(initial=0.0))

    @property
    def beta_drift(self) -> float:
        return float(self.betas["drift"].to_numpy().max(initial=0.0))


def measure(old: ScenarioSaved, new: ScenarioSaved, table: Tables, policy: Policy) -> Drift:
    before, after = _shocks(old, table), _shocks(new, table)
    shocks = before.merge(after, on=["id", "time", "tier", "unit"], suffixes=("_old", "_new"))
    shocks = shocks.rename(columns={"value_old": "old", "value_new": "new"})
    scale = np.maximum(shocks["old"].abs(), shocks["unit"].map(policy.floors).astype(float))
    # A value or unit that makes no sense must never read as no drift.
    shocks["drift"] = ((shocks["new"] - shocks["old"]).abs() / scale).fillna(np.inf)
    shocks = shocks.sort_values("drift", ascending=False, kind="stable", ignore_index=True)
    betas = _beta_changes(old, new, table, after["id"])
    moved, edited = edits(old, new)

    obstacles = [f"More than estimation dates changed: {listing(edited)}."] if edited else []
    obstacles += _method_changes(old, new)
    if (old.outcome.steps, old.outcome.peak) != (new.outcome.steps, new.outcome.peak):
        obstacles.append("The path's steps or its peak changed.")
    elif not len(before) == len(after) == len(shocks):
        ids = pd.concat([before["id"], after["id"]]).drop_duplicates()
        obstacles.append(f"Shocks came, went or changed unit: {listing(ids[~ids.isin(shocks['id'])])}.")
    if len(over := shocks[shocks["drift"] > policy.shock_drift + _SLACK].drop_duplicates("id")):
        worst = listing(
            f"{id} {display.percent(drift, 1)}" for id, drift in zip(over["id"], over["drift"], strict=True)
        )
        obstacles.append(f"Shocks drifted by more than {display.percent(policy.shock_drift, None)}: {worst}.")
    if len(over := betas[betas["drift"] > policy.beta_drift + _SLACK].drop_duplicates("id")):
        worst = listing(f"{id} {drift:.3g}" for id, drift in zip(over["id"], over["drift"], strict=True))
        obstacles.append(f"Betas moved by more than {policy.beta_drift:g}: {worst}.")
    return Drift(shocks, betas, moved, tuple(obstacles))


def _shocks(version: ScenarioSaved, table: Tables) -> pd.DataFrame:
    stored = table(version.outcome.shocks)
    times = [time for time, _ in version.outcome.steps] or [""]
    labels = stored.select(["id", "tier", "unit"]).to_pandas()
    values = stored["values"].combine_chunks().flatten().to_numpy(zero_copy_only=False)
    rows = labels.loc[labels.index.repeat(len(times))].reset_index(drop=True)
    rows.insert(1, "time", np.tile(times, len(labels)))
    return rows.assign(value=values)


def _beta_changes(old: ScenarioSaved, new: ScenarioSaved, table: Tables, shocked: pd.Series) -> pd.DataFrame:
    """Of the drivers that the scenario reaches. A beta that one side lacks counts as zero there."""
    keys = ["id", "factor", "column"]
    digests = [version.recipe.inputs.get("drivers") for version in (old, new)]
    if digests[0] == digests[1] or not (digests[0] and digests[1]):
        return pd.DataFrame(columns=[*keys, "old", "new", "drift"]).astype({"drift": float})

    def betas(digest: str) -> pd.Series:
        drivers = table(digest).to_pandas()
        columns = [name for name in drivers.select_dtypes("number") if "beta" in name.split("_")]
        reached = drivers.loc[drivers["id"].isin(shocked), ["id", "factor", *columns]]
        return reached.melt(["id", "factor"], var_name="column").groupby(keys)["value"].sum()

    both = pd.concat({"old": betas(digests[0]), "new": betas(digests[1])}, axis=1).fillna(0.0)
    both["drift"] = (both["new"] - both["old"]).abs()
    return both[both["drift"] > 0].sort_values("drift", ascending=False, kind="stable").reset_index()


def _method_changes(old: ScenarioSaved, new: ScenarioSaved) -> Iterator[str]:
    before, after = (
        {(one.kind, one.name, one.plugin, one.version) for one in version.recipe.components}
        for version in (old, new)
    )
    if changed := sorted({f"{kind} {name}" for kind, name, *_ in before ^ after}):
        yield f"Other methods or versions of them were used: {listing(changed)}."
    settings = old.recipe.settings, new.recipe.settings
    if changed := [key for key in settings[0] if settings[0][key] != settings[1].get(key, settings[0][key])]:
        yield f"The firm's settings changed: {listing(changed)}."


def edits(old: ScenarioSaved, new: ScenarioSaved) -> tuple[tuple[Path, ...], list[str]]:
    """The dates that moved forward to no later than the new `as_of`, and all else that differs."""
    edited = ["as_of moved back"] if old.as_of and not (new.as_of and old.as_of <= new.as_of) else []
    moved = []
    # The second pair has the generator's defaults filled in, which a release might have changed.
    filled = [{"params": one.recipe.components[0].params} for one in (old, new)]
    for path, was, now in (*_differences(old.scenario, new.scenario), *_differences(filled[0], filled[1])):
        if path == ("as_of",):
            continue
        start, end = _day(was, old.as_of), _day(now, new.as_of)
        if path[0] in _ESTIMATING and start and end and new.as_of and start <= end <= new.as_of:
            moved.append(path)
        else:
            edited.append(".".join(path))
    return tuple(dict.fromkeys(moved)), list(dict.fromkeys(edited))


def _differences(old: Any, new: Any, path: Path = ()) -> Iterator[tuple[Path, Any, Any]]:
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if old == new:
        return
    # A date may be given inside a group of parameters that the other side leaves to its defaults.
    if (old or new) and all(side is None or isinstance(side, dict) for side in (old, new)):
        old, new = old or {}, new or {}
        for key in {**old, **new}:
            yield from _differences(old.get(key), new.get(key), (*path, str(key)))
    else:
        yield path, old, new


def _day(value: Any, default: date | None) -> date | None:
    try:
        return default if value is None else date.fromisoformat(value)
    except (TypeError, ValueError):
        return None
