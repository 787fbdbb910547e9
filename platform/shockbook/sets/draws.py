"""A version's draws, made again from its recipe: as an array, a file, a picture or weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.errors import BadInput, listing
from shockbook.governance.session import Session
from shockbook.market import Floats
from shockbook.sets.draw_files import draws_writer
from shockbook.sets.executors import Runner
from shockbook.sets.measures import Distribution, Fan, Histogram, fan
from shockbook.sets.pooling import Weighted
from shockbook.sets.report import BINS
from shockbook.sets.simulation import checked_draws, pinned_context, plan_again, weights_of
from shockbook.sets.version import SetVersion
from shockbook.sets.views import View
from shockbook.tables import (
    Column,
    Report,
    Result,
    Table,
    frame_table,
)
from shockbook.tables.formats import (
    SHOCK,
)

_MOST_CELLS = 2**29

_MOST_FANS = 50


@dataclass(frozen=True, eq=False)
class Draws(Result):
    """Shocks since the start, in each factor's unit."""

    version: SetVersion
    ids: tuple[str, ...]
    units: tuple[str, ...]
    values: Floats
    """As (draw, time, factor)."""
    weights: Floats
    """Equal, unless the set has views."""

    def fan(self, id: str) -> Fan:
        return fan(self.version.outcome.times, self.values[:, :, self.ids.index(id)].T, self.weights)

    def histogram(self, id: str, row: int = -1, bins: int = BINS) -> Histogram:
        """At one of the version's `times`, by its place."""
        return Distribution(self.values[:, row, self.ids.index(id)], self.weights).histogram(bins)

    def to_json(self) -> dict[str, Any]:
        factors = [
            {
                "factor": id,
                "unit": unit,
                "fan": self.fan(id).model_dump(mode="json"),
                "histogram": self.histogram(id).model_dump(mode="json"),
            }
            for id, unit in zip(self.ids, self.units, strict=True)
        ]
        return {**self.version.identity(), "factors": factors}

    def headline(self) -> str:
        return f"{len(self.values):,} draws of {listing(self.ids)}\n{self.version.status_line}"

    def tables(self) -> dict[str, Table]:
        """Each factor's quantiles through time."""
        tables = {}
        for id, unit in zip(self.ids[:_MOST_FANS], self.units, strict=False):
            fan = self.fan(id)
            titles = [*(display.percent(level, None) for level in fan.levels), "Mean"]
            columns = [
                Column(title, at, SHOCK, unit=unit, name=title.lower()) for at, title in enumerate(titles, 1)
            ]
            rows = list(zip(fan.times, *fan.quantiles, fan.mean, strict=True))[1:]
            tables[id] = Table(id, (Column("Time", 0), *columns), rows)
        return tables

    def footnotes(self) -> list[str]:
        return [f"These are the first {_MOST_FANS} factors. Name others to see them."] * (
            len(self.ids) > _MOST_FANS
        )

    def to_frame(self, table: str | None = None) -> pd.DataFrame:
        """By default, a row for each `draw` (from 1) and `time`, with each factor's shock and `weight`."""
        if table is not None:
            return super().to_frame(table)
        count, times, _ = self.values.shape
        labels = {
            "draw": np.repeat(np.arange(1, count + 1), times),
            "time": np.tile(self.version.times, count),
        }
        shocks = pd.DataFrame(self.values.reshape(count * times, -1), columns=list(self.ids))
        weights = pd.Series(np.repeat(self.weights, times), name="weight")
        return pd.concat([pd.DataFrame(labels), shocks, weights], axis=1)

    def to_excel(self, path: str | Path) -> None:
        """The quantiles, and then every draw."""
        Report(self.headline(), self.tables() | {"draws": frame_table("", self.to_frame())}).to_excel(path)


class Redraw:
    def __init__(self, session: Session, version: SetVersion, run: Runner) -> None:
        self._version, self._run = version, run
        self._context = pinned_context(session.ledger, session.registry, version)
        self._plan = plan_again(session.ledger, session.registry, version)

    def weighted(self, views: Sequence[View] = ()) -> Weighted | None:
        definition = self._version.definition
        return weights_of(definition, (*views, *definition.views), self._plan, self._context, self._run)

    def draws(self, factors: Sequence[str] | None) -> Draws:
        plan = self._plan
        ids = tuple(plan.ids if factors is None else factors)
        places = [plan.place_of_factor(id) for id in ids]
        if plan.draws * len(plan.times) * len(ids) > _MOST_CELLS:
            raise BadInput("These draws would take over 4 GB. Name fewer factors, or write them to a file.")
        weighted, values = self.weighted(), np.empty((plan.draws, len(plan.times), len(ids)))
        pick = np.asarray if factors is None else partial(np.take, indices=places, axis=2)
        for chunk, shocks in checked_draws(self._version, plan, self._run, pick):
            values[plan.span(chunk)] = shocks
        weights = weighted.weights if weighted else np.full(plan.draws, 1 / plan.draws)
        return Draws(self._version, ids, tuple(plan.units[at] for at in places), values, weights)

    def write(self, path: Path) -> None:
        weighted = self.weighted()
        with draws_writer(path, self._plan, weighted.weights if weighted else None) as write:
            for chunk, shocks in checked_draws(self._version, self._plan, self._run):
                write(chunk, shocks)
