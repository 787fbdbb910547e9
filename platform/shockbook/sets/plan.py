"""Reynolds' Scenario Generator: calibrated, detached from the workspace, and able to draw any chunk."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shockbook.components.component import Bound
from shockbook.errors import BadInput, listing, suggestion
from shockbook.market import Floats, Step
from shockbook.risk.simulation import Joint, Sampler
from shockbook.units import trading_days

RANDOM_GENERATOR = "numpy PCG64, seeded for each chunk by SeedSequence(seed, spawn_key=(chunk,))"


@dataclass(frozen=True, eq=False)
class BoundPart:
    """A function that a part handed back, and the part to blame if it fails."""

    part: Bound[Any]
    function: Callable[..., Floats]

    def __call__(self, shape: tuple[int, ...], *arguments: Any) -> Floats:
        # Whether the numbers are finite is checked once, on the shocks.
        with self.part.guard(), np.errstate(over="ignore", invalid="ignore"):
            result = self.function(*arguments)
        if not isinstance(result, np.ndarray) or result.shape != shape:
            raise self.part.fault(f"did not return an array of shape {shape}")
        return result


@dataclass(frozen=True, eq=False)
class BlockModel:
    """One block's way from innovations to its factors' levels."""

    columns: slice
    """Its share of the innovations."""
    evolve: BoundPart
    outputs: tuple[tuple[slice, BoundPart | None, NDArray[np.intp] | slice], ...]
    """For each curve: its share of the model's columns, the inverse transformation, and its factors."""


@dataclass(frozen=True, eq=False)
class SimulationPlan:
    ids: pd.Index
    units: tuple[str, ...]
    start: Floats
    """Today's levels."""
    per_level: Floats
    """Units of shock in one unit of each level."""
    times: tuple[Step, ...]
    days: tuple[int, ...]
    """The length of each simulated step."""
    stages: tuple[BlockModel, ...]
    joint: Joint
    mix: BoundPart
    sampler: Bound[Sampler]
    draws: int
    chunk: int
    seed: int

    @property
    def chunks(self) -> int:
        return -(-self.draws // self.chunk)

    @property
    def width(self) -> int:
        """How many factors, abstract or not, are modelled."""
        return int(self.stages[-1].columns.stop)

    def span(self, chunk: int) -> slice:
        return slice(chunk * self.chunk, min((chunk + 1) * self.chunk, self.draws))

    def draw(self, chunk: int) -> Floats:
        """A chunk's shocks since the start, as (draw, time, factor): steps 2 to 7 of Reynolds' Table 3."""
        span = self.span(chunk)
        count, steps = span.stop - span.start, len(self.days)
        random = np.random.Generator(np.random.PCG64(np.random.SeedSequence(self.seed, spawn_key=(chunk,))))
        normals = np.empty((count, 0))
        if dimension := self.joint.dimension:
            normals = BoundPart(self.sampler, self.sampler)((count, dimension), count, dimension, random)
        # Where the data fixes the draws and fewer are wanted, they are the latest.
        first = span.start + (self.joint.draws or self.draws) - self.draws
        innovations = self.mix((count, steps, self.width), normals, first)
        triggers = np.searchsorted(np.cumsum(self.days), [time.days for time in self.times])
        shocks = np.empty((count, len(self.times), len(self.ids)))
        for stage in self.stages:
            own = np.require(innovations[:, :, stage.columns], np.float64, ["C", "W"])
            levels = stage.evolve(own.shape, own)
            levels = levels if len(triggers) == steps else levels[:, triggers]
            for columns, invert, places in stage.outputs:
                part = levels[:, :, columns]
                shape = (count, len(triggers), len(self.start[places]))
                shocks[:, :, places] = invert(shape, part) if invert else part
        with np.errstate(over="ignore", invalid="ignore"):
            # A draw to a row, since NumPy is slow to broadcast over a short last axis.
            flat = shocks.reshape(count, -1)
            flat -= np.tile(self.start, len(self.times))
            flat *= np.tile(self.per_level, len(self.times))
            # Squares too, since every use of the draws needs them.
            if not np.isfinite(np.vdot(shocks, shocks)):
                wild = self.ids[~(np.abs(shocks) < 1e140).all(axis=(0, 1))]
                raise BadInput(
                    f"The simulated levels of {listing(wild)} "
                    "are not finite. Check the parameters of their model, and their units."
                )
        return shocks

    def place_of_time(self, time: str | None) -> int:
        """The default is the last."""
        try:
            return [one.days for one in self.times].index(trading_days(time or self.times[-1].time))
        except ValueError:
            known = listing((one.time for one in self.times), 12)
            raise BadInput(f"The set has no time {time}. Choose from: {known}.") from None

    def place_of_factor(self, id: str) -> int:
        if id not in self.ids:
            raise BadInput(f"The set has no shocks for {id}. {suggestion(id, self.ids)}")
        return int(self.ids.get_loc(id))
