"""Shocks as labelled arrays, one row a scenario."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Dates = NDArray[np.datetime64]


class Step(NamedTuple):
    """A point on a path: its label, and the trading days since the start."""

    time: str
    days: int


@dataclass(frozen=True, eq=False)
class Shocks:
    """Moves of factors or drivers. What has no shock is absent, never zero or NaN.

    `values` has a row for each scenario, draw or step, and a column for each of `ids`, in that column's
    unit: -12.0 with `%`. `units` and `sources` hold one text for each column. `steps` is empty unless the
    rows are the steps of a path, each measured from the start.
    """

    ids: pd.Index
    units: NDArray[Any]
    values: Floats
    sources: NDArray[Any]
    steps: tuple[Step, ...] = ()

    @classmethod
    def of(
        cls,
        ids: Iterable[str],
        units: str | Iterable[str],
        values: ArrayLike,
        sources: str | Iterable[str],
        steps: Sequence[Step] = (),
    ) -> "Shocks":
        """One text serves as the unit or source of all, and a vector of values as a single scenario."""
        index = ids if isinstance(ids, pd.Index) else pd.Index(list(ids), dtype="str")
        matrix = np.atleast_2d(np.asarray(values, dtype=np.float64))
        return cls(index, _labels(units, len(index)), matrix, _labels(sources, len(index)), tuple(steps))

    def __post_init__(self) -> None:
        if self.values.ndim != 2 or {self.values.shape[1], len(self.units), len(self.sources)} != {
            len(self.ids)
        }:
            raise ValueError(f"{len(self.ids)} ids need as many units, sources and columns of values")
        if self.steps and len(self.steps) != len(self.values):
            raise ValueError("a path needs one row of values for each step")
        for name in ("units", "values", "sources"):
            frozen = getattr(self, name).view()
            frozen.flags.writeable = False
            object.__setattr__(self, name, frozen)

    def __contains__(self, id: str) -> bool:
        return id in self.ids

    def __getitem__(self, id: str) -> Floats:
        """One id's shock in every row."""
        column: Floats = self.values[:, self.ids.get_loc(id)]
        return column

    def row(self, index: int = 0) -> Mapping[str, float]:
        return dict(zip(self.ids, self.values[index].tolist(), strict=True))

    def take(self, columns: NDArray[Any]) -> "Shocks":
        """Some columns, by position or by mask."""
        return Shocks(
            self.ids[columns], self.units[columns], self.values[:, columns], self.sources[columns], self.steps
        )

    def with_values(self, values: Floats) -> "Shocks":
        return replace(self, values=values)

    def joined(self, other: "Shocks") -> "Shocks":
        """These columns, then the other's."""
        return Shocks(
            self.ids.append(other.ids),
            np.concatenate([self.units, other.units]),
            np.hstack([self.values, other.values]),
            np.concatenate([self.sources, other.sources]),
            self.steps,
        )


def _labels(given: str | Iterable[str], count: int) -> NDArray[Any]:
    if isinstance(given, str):
        return np.full(count, given, dtype=object)
    return np.asarray(given if isinstance(given, np.ndarray | pd.Series) else list(given), dtype=object)
