"""A scenario with its shocks computed: saved and immutable, or a preview."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.components.recipe import Recipe
from shockbook.errors import by_reason, listing
from shockbook.governance.reviewable import Reviewable
from shockbook.governance.versions import VersionRecord
from shockbook.market import Market, Shocks
from shockbook.model import Record
from shockbook.scenarios.definition import Scenario, Waiver
from shockbook.tables import (
    Column,
    Table,
    detail_tables,
    item,
)
from shockbook.tables.formats import (
    SHOCK,
)

if TYPE_CHECKING:
    from shockbook.components.context import Context

NOT_NAMED = "not in the scenario"
LEFT_ALONE = "left out by the scenario"
"""The two reasons for a factor to have no shock that are the author's choice, and no want of data."""


class AppliedOverride(Record):
    target: str
    tier: int
    time: str | None
    computed: float | None
    """The shock that it replaced, if there was one."""
    value: float
    unit: str
    rationale: str
    by: str | None = None
    """Who first saved this override."""


def at_step(id: str, time: str | None) -> str:
    """`SPX`, or on a path `SPX at 1W`."""
    return f"{id} at {time}" if time else id


OVERRIDE_COLUMNS = (
    Column("Target", lambda row: at_step(row.target, row.time), tone="strong"),
    Column("Computed", "computed", SHOCK, missing="none"),
    Column("Set to", "value", SHOCK, tone="warning"),
    Column("By", "by", tone="muted"),
    Column("Rationale", "rationale"),
)


def waiver_table(waivers: Sequence[Waiver]) -> Table:
    return Table(
        "Waived: may go without a shock", (Column("Target", "target"), Column("Reason", "reason")), waivers
    )


@dataclass(frozen=True, eq=False)
class Version(Reviewable):
    subject = "scenario"

    scenario: Scenario
    as_of: date | None
    """None only where the workspace had no history and the scenario names no date."""
    shocks: Shocks
    """The factors' shocks, then the drivers', after overrides."""
    factor_count: int
    peak: int
    """The row of `shocks` that stands for the scenario."""
    anchors: tuple[str, ...]
    overrides: tuple[AppliedOverride, ...]
    unshocked: dict[str, str]
    """Each factor with no shock, and why."""
    details: dict[str, Any]
    calibrations: dict[str, dict[str, Any]]
    notes: tuple[str, ...]
    recipe: Recipe
    record: VersionRecord | None = None
    """Its status and reviews. None for a preview."""
    in_force: int | None = None

    @property
    def id(self) -> str:
        return self.scenario.id

    @property
    def params(self) -> dict[str, Any]:
        """The generator's parameters, with defaults filled in."""
        return self.recipe.components[0].params

    @property
    def is_ladder(self) -> bool:
        """Whether its steps are alternatives on one day, and not a path through time."""
        steps = self.shocks.steps
        return len(steps) > 1 and len({step.days for step in steps}) == 1

    @cached_property
    def factor_shocks(self) -> Shocks:
        return self.shocks.take(np.arange(self.factor_count))

    def table(self, row: int | None = None) -> pd.DataFrame:
        """`id`, `tier`, `value`, `unit` and `source` of every shock, at the peak or at a given row."""
        shocks = self.shocks
        return pd.DataFrame(
            {
                "id": shocks.ids,
                "tier": np.where(np.arange(len(shocks.ids)) < self.factor_count, 3, 4),
                "value": shocks.values[self.peak if row is None else row] + 0.0,
                "unit": shocks.units,
                "source": shocks.sources,
            }
        )

    def prepare(self, open_context: Callable[[date | None, str | None], "Context"]) -> "Context":
        """A context with this version's date, horizon and propagation."""
        context = open_context(self.as_of, self.scenario.horizon)
        context.propagation = self.scenario.propagation
        return context

    def unchanged(self, market: Market) -> list[str]:
        """The factors and drivers that the scenario lists under `unchanged`."""
        if (chosen := self.scenario.unchanged) is None:
            return []
        factors, drivers = market.factors, market.drivers
        return [*factors.index[chosen.mask(factors)], *drivers["id"][chosen.mask(drivers)].unique()]

    def headline(self) -> str:
        scenario = self.scenario
        facts = {
            "Generator": scenario.generator,
            "severity": scenario.severity,
            "horizon": scenario.horizon,
            "as of": self.as_of,
        }
        about = ", ".join(f"{name} {value}" for name, value in facts.items() if value)
        return "\n".join(
            [self.status_line, scenario.name, about, *[f"Digest {self.digest}"] * bool(self.digest)]
        )

    def tables(self) -> dict[str, Table]:
        shocks, drivers = self.factor_shocks, len(self.shocks.ids) - self.factor_count
        rows = [
            {"factor": id, "unit": unit, "source": source, "values": values}
            for id, unit, source, values in zip(
                shocks.ids, shocks.units, shocks.sources, shocks.values.T.tolist(), strict=True
            )
        ]
        times = [step.time for step in shocks.steps] or ["Shock"]
        steps = [Column(time, item("values", row), SHOCK) for row, time in enumerate(times)]
        notes = [f"Unshocked ({why}): {listing(ids, 30)}" for why, ids in by_reason(self.unshocked).items()]
        notes += [f"Drivers with a shock: {drivers:,}. An export has them all."] * bool(drivers)
        columns = (Column("Factor", "factor"), *steps, Column("Source", "source"))
        return {
            "shocks": Table("Factor shocks", columns, rows, notes=notes),
            "overrides": Table("Overrides", OVERRIDE_COLUMNS, self.overrides),
            "waivers": waiver_table(self.scenario.waivers),
            **detail_tables("Narrative", self.scenario.narrative.model_dump()),
            **detail_tables("Themes", self.scenario.themes),
            **detail_tables("Sizing", self.calibrations.get("sizing", {})),
            **detail_tables("Details", self.details),
            **(self.record.tables() if self.record else {}),
        }

    def to_frame(self, table: str | None = None) -> pd.DataFrame:
        """By default, `table()` of every factor and driver. A path has each step in turn, with its `time`."""
        if table is not None:
            return super().to_frame(table)
        steps = [self.table(row).assign(time=step.time) for row, step in enumerate(self.shocks.steps)]
        return pd.concat(steps, ignore_index=True) if steps else self.table()

    def to_json(self) -> dict[str, Any]:
        data = {
            **self.identity(),
            "name": self.scenario.name,
            "as_of": self.as_of and self.as_of.isoformat(),
            "shocks": self._shock_rows(self.peak),
            "drivers": len(self.shocks.ids) - self.factor_count,
            "anchors": list(self.anchors),
            "overrides": [override.model_dump() for override in self.overrides],
            "unshocked": [{"factor": id, "reason": why} for id, why in self.unshocked.items()],
            "details": self.details,
            "calibrations": self.calibrations,
            "notes": list(self.notes),
            "scenario": self.scenario.to_json(),
            "recipe": self.recipe.model_dump(mode="json"),
            "record": self.record and self.record.model_dump(mode="json"),
        }
        if steps := self.shocks.steps:
            data["path"] = [
                {"time": step.time, "shocks": self._shock_rows(row)} for row, step in enumerate(steps)
            ]
        return data

    def _shock_rows(self, row: int) -> list[dict[str, Any]]:
        shocks = self.factor_shocks
        columns = zip(shocks.ids, shocks.values[row].tolist(), shocks.units, shocks.sources, strict=True)
        return [
            {"factor": id, "value": value + 0.0, "unit": unit, "source": source}
            for id, value, unit, source in columns
        ]


def portfolios_of(version: Version, every: list[str]) -> list[str]:
    """Those that it targets or was built from or, with none, all."""
    read = [stream.partition("/")[2] for stream in version.recipe.inputs if stream.startswith("portfolio/")]
    return list(dict.fromkeys([*version.scenario.portfolios, *read])) or every
