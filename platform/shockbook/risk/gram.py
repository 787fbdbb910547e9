"""A covariance held as a root, so that thousands of factors never need their whole matrix."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shockbook.errors import BadInput, listing
from shockbook.market import Floats


class Sampling(NamedTuple):
    """A scenario's `covariance` keys, with defaults filled in."""

    as_of: date
    window: int
    step: int
    overlap: bool
    half_life: float | None
    fast_half_life: float | None = None
    """If set, each volatility is the geometric mean of its values under the two half-lives."""
    min_coverage: float = 1.0

    @property
    def ages(self) -> NDArray[np.intp]:
        """How many rows before the last each change ends, oldest first."""
        return np.arange(self.window - 1, -1, -1) * (1 if self.overlap else self.step)

    def decay(self, ages: NDArray[np.intp]) -> Floats:
        """Weights by age, 1 at age 0 and halving with each half-life."""
        return np.ones(len(ages)) if self.half_life is None else np.exp2(-ages / self.half_life)

    def fast_decay(self, ages: NDArray[np.intp]) -> Floats:
        """What `decay` is multiplied by to have the fast half-life."""
        assert self.half_life and self.fast_half_life
        return np.exp2(ages / self.half_life - ages / self.fast_half_life)


@dataclass(frozen=True, eq=False)
class Covariance:
    """`root' root + diag(specific)`, which is positive semi-definite by construction.

    It is of moves over `horizon_days`, each in its factor's unit or, where `logs` is set, in
    100 ln(1 + x / 100). `to_model` and `from_model` convert shocks to and from those terms.
    """

    ids: pd.Index
    root: Floats
    """Any number of rows, and a column for each id."""
    specific: Floats
    """Each id's variance that it shares with no other."""
    logs: NDArray[np.bool_]
    horizon_days: int
    left_out: Mapping[str, str] = field(default_factory=dict)
    """Why a factor that was asked for is not among `ids`."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """How it was estimated, as plain data."""
    sampling: Sampling | None = None
    """The `covariance` keys with their defaults filled in. From `estimate`, None only with no history."""

    @cached_property
    def volatilities(self) -> Floats:
        """The standard deviation of each of `ids`."""
        variances: Floats = np.einsum("ij,ij->j", self.root, self.root) + self.specific
        return np.sqrt(variances)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {id: place for place, id in enumerate(self.ids.tolist())}

    def places(self, ids: Iterable[str] | None = None) -> NDArray[np.intp]:
        """Positions in `ids`. A factor that is not covered is an error that says why."""
        if ids is None:
            return np.arange(len(self.ids))
        ids = ids.tolist() if isinstance(ids, pd.Index) else list(ids)
        places = np.array([self._positions.get(id, -1) for id in ids], dtype=np.intp)
        if absent := [ids[place] for place in np.flatnonzero(places < 0)]:
            why = self.left_out.get(absent[0], "it was not estimated")
            raise BadInput(f"The covariance does not cover {listing(absent)} ({why}).")
        return places

    def volatilities_of(self, ids: Iterable[str]) -> Floats:
        return self.volatilities[self.places(ids)]

    def matrix(self, ids: Iterable[str] | None = None) -> Floats:
        """The K x K covariance of some ids, or of all."""
        places = self.places(ids)
        part = self.root[:, places]
        return part.T @ part + np.diag(self.specific[places])

    def correlation(self, ids: Iterable[str] | None = None) -> Floats:
        """As `matrix`. A factor that never moves is uncorrelated with the rest."""
        matrix = self.matrix(ids)
        scale = np.sqrt(np.diag(matrix))
        scale = np.where(scale > 0, scale, 1.0)
        correlation: Floats = np.clip(matrix / scale / scale[:, None], -1, 1)
        np.fill_diagonal(correlation, 1.0)
        return correlation

    def columns(self, ids: Iterable[str]) -> Floats:
        """The N x K covariances of all ids with these K."""
        places = self.places(ids)
        columns: Floats = (self.root[:, places].T @ self.root).T
        columns[places, np.arange(len(places))] += self.specific[places]
        return columns

    def to_model(self, ids: Iterable[str], shocks: ArrayLike) -> Floats:
        """Shocks as users write them, in the covariance's terms. The last axis runs over `ids`."""
        places = self.places(ids)
        values, logs = np.array(shocks, dtype=np.float64), self.logs[places]
        if (vast := (np.abs(values) > 1e100).reshape(-1, len(places)).any(axis=0)).any():
            raise BadInput(f"The shock of {listing(self.ids[places[vast]])} is too large to compute with.")
        if (wiped := logs & (values <= -100).reshape(-1, len(places)).any(axis=0)).any():
            raise BadInput(
                f"{listing(self.ids[places[wiped]])} is modelled in logs, so it cannot fall by 100% or more."
            )
        values[..., logs] = 100 * np.log1p(values[..., logs] / 100)
        return values

    def from_model(self, ids: Iterable[str], moves: ArrayLike) -> Floats:
        """The inverse of `to_model`."""
        values = np.array(moves, dtype=np.float64)
        if self.logs.any():
            logs = self.logs[self.places(ids)]
            values[..., logs] = 100 * np.expm1(values[..., logs] / 100)
        return values

    def take(self, ids: Iterable[str]) -> "Covariance":
        """The covariance of some ids only."""
        at = self.places(ids)
        return replace(
            self, ids=self.ids[at], root=self.root[:, at], specific=self.specific[at], logs=self.logs[at]
        )

    def scaled(self, multiples: Floats) -> "Covariance":
        """Each volatility times its multiple, with correlations as they were."""
        return replace(self, root=self.root * multiples, specific=self.specific * multiples**2)

    def over(self, horizon_days: int) -> "Covariance":
        """The same for another horizon, by the square root of time."""
        multiple = np.sqrt(horizon_days / self.horizon_days)
        return replace(self.scaled(np.full(len(self.ids), multiple)), horizon_days=horizon_days)

    def noting(self, **details: Any) -> "Covariance":
        return replace(self, details={**self.details, **details})
