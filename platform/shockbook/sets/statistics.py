"""Summary statistics of a set, gathered a chunk at a time."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
import pyarrow as pa

from shockbook.governance.audit.compare import differences
from shockbook.governance.log.matrices import matrix_column, matrix_from
from shockbook.market import Floats


@dataclass(frozen=True, eq=False)
class Statistics:
    """Of the equally weighted draws. Each array has a row for each time and a column for each factor."""

    count: int
    mean: Floats
    variance: Floats
    """The mean squared deviation."""
    covariance: Floats
    """With the factor before (the first's with the last), so that a change in codependence shows."""
    least: Floats
    most: Floats

    @classmethod
    def of(cls, shocks: Floats) -> "Statistics":
        count, mean = len(shocks), shocks.mean(axis=0)
        centred = shocks - mean
        variance, covariance = (
            np.einsum("dtf,dtf->tf", centred, other) / count
            for other in (centred, np.roll(centred, 1, axis=2))
        )
        return cls(count, mean, variance, covariance, shocks.min(axis=0), shocks.max(axis=0))

    def joined(self, other: "Statistics") -> "Statistics":
        """Chan, Golub and LeVeque's update, which loses no digits to a large mean."""
        share, gap = other.count / (self.count + other.count), other.mean - self.mean
        between = share * (1 - share) * gap
        return Statistics(
            self.count + other.count,
            self.mean + share * gap,
            (1 - share) * self.variance + share * other.variance + between * gap,
            (1 - share) * self.covariance + share * other.covariance + between * np.roll(gap, 1, axis=1),
            np.minimum(self.least, other.least),
            np.maximum(self.most, other.most),
        )

    @property
    def sd(self) -> Floats:
        return np.sqrt(self.variance)

    def differences(self, again: "Statistics", ids: pd.Index) -> list[str]:
        return [
            text
            for name in ("count", *_ARRAYS)
            for text in differences(f"the {name}", getattr(self, name), getattr(again, name), ids)
        ]

    def table(self, ids: pd.Index, units: tuple[str, ...]) -> pa.Table:
        arrays = {name: matrix_column(getattr(self, name)) for name in _ARRAYS}
        return pa.table({"id": list(ids), "unit": list(units), **arrays})

    @classmethod
    def from_table(cls, table: pa.Table, count: int) -> "Statistics":
        return cls(count, *(matrix_from(table[name]) for name in _ARRAYS))


_ARRAYS = [field.name for field in fields(Statistics)[1:]]
