"""A scenario set that has been simulated: saved and immutable, or a preview."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from shockbook import display
from shockbook.components.recipe import Recipe
from shockbook.errors import listing
from shockbook.governance.ledger import Ledger
from shockbook.governance.log.view import LogView
from shockbook.governance.reviewable import Reviewable, load_saved
from shockbook.governance.versions import VersionRecord, Which
from shockbook.model import parse
from shockbook.scenarios.diff import FieldChange, field_changes, recipe_fields
from shockbook.sets.definition import SetDefinition
from shockbook.sets.events import SetSaved, Simulated
from shockbook.sets.pooling import Pooling
from shockbook.sets.statistics import Statistics
from shockbook.tables import (
    Column,
    Table,
)
from shockbook.tables.details import FrameRows, leaves
from shockbook.tables.formats import (
    SHOCK,
    SIZE,
)


@dataclass(frozen=True, eq=False)
class SetVersion(Reviewable):
    """It holds no draws: they are made again from the recipe whenever they are needed."""

    subject = "set"

    definition: SetDefinition
    as_of: date
    ids: pd.Index
    units: tuple[str, ...]
    statistics: Statistics
    outcome: Simulated
    recipe: Recipe
    record: VersionRecord | None = None
    """Its status and reviews. None for a preview."""
    in_force: int | None = None

    @property
    def id(self) -> str:
        return self.definition.id

    @property
    def times(self) -> list[str]:
        return [time for time, _ in self.outcome.times]

    @property
    def modelled(self) -> int:
        """How many factors are left after the transformations."""
        return sum(block["modelled"] for block in self.outcome.blocks)

    @property
    def pooling(self) -> Pooling | None:
        return Pooling.model_validate(self.outcome.pooling) if self.outcome.pooling else None

    def table(self, row: int = -1) -> pd.DataFrame:
        """`factor`, `unit`, `mean`, `sd`, `min` and `max` of the unweighted shocks at one of `times`."""
        of = self.statistics
        columns = {"mean": of.mean, "sd": of.sd, "min": of.least, "max": of.most}
        return pd.DataFrame(
            {"factor": self.ids, "unit": self.units, **{key: one[row] + 0.0 for key, one in columns.items()}}
        )

    def headline(self) -> str:
        size = f"{self.outcome.draws:,} draws of {display.count(len(self.ids), 'factor')}"
        return f"{self.status_line}\n{size} to {listing(self.times)}, as of {self.as_of}"

    def tables(self, row: int = -1) -> dict[str, Table]:
        """The statistics at one of `times`, any views, and the record."""
        columns = (
            Column("Factor", "factor", tone="strong"),
            *(
                Column(key.capitalize(), key, SIZE if key == "sd" else SHOCK)
                for key in ("mean", "sd", "min", "max")
            ),
        )
        title = f"Shocks at {self.times[row]}{', before the views' * bool(self.pooling)}"
        return {
            "shocks": Table(title, columns, FrameRows(self.table(row)), most=40),
            **(self.pooling.tables() if self.pooling else {}),
            **(self.record.tables() if self.record else {}),
        }

    def footnotes(self) -> tuple[str, ...]:
        return self.outcome.notes

    def to_json(self) -> dict[str, Any]:
        outcome = self.outcome.model_dump(mode="json", exclude={"statistics"})
        return {
            **self.identity(),
            **outcome,
            "name": self.definition.name or self.id,
            "as_of": self.as_of.isoformat(),
            "times": self.times,
            "factors": list(self.ids),
            "modelled": self.modelled,
            "unshocked": [{"factor": id, "reason": why} for id, why in self.outcome.unshocked.items()],
            "statistics": [
                {"time": time, **one}
                for row, time in enumerate(self.times)
                for one in self.table(row).to_dict("records")
            ],
            "definition": self.definition.to_json(),
            "recipe": self.recipe.model_dump(mode="json"),
            "record": self.record and self.record.model_dump(mode="json"),
        }


def version_from(ledger: Ledger, event: SetSaved) -> SetVersion:
    table = ledger.table(event.outcome.statistics)
    return SetVersion(
        definition=parse(SetDefinition, event.definition),
        as_of=event.as_of,
        ids=pd.Index(table["id"].to_pylist(), dtype="str"),
        units=tuple(table["unit"].to_pylist()),
        statistics=Statistics.from_table(table, event.outcome.draws),
        outcome=event.outcome,
        recipe=event.recipe,
    )


def load_set(ledger: Ledger, view: LogView, id: str, which: Which = None) -> SetVersion:
    return load_saved(view, "set", id, which, partial(version_from, ledger))


def diff_sets(old: SetVersion, new: SetVersion) -> list[FieldChange]:
    return field_changes(*(leaves(_content(one)) for one in (old, new)))


def _content(version: SetVersion) -> dict[str, Any]:
    """All that an approval vouches for, but the statistics, under dotted names."""
    content = version.definition.to_json()
    content["blocks"] = {block.pop("name"): block for block in content["blocks"]}
    content["as_of"] = version.as_of.isoformat()
    content["members"] = {id: block["name"] for block in version.outcome.blocks for id in block["factors"]}
    return content | recipe_fields(version.recipe) | {"calibration": version.outcome.calibrations}
