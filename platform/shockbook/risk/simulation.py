"""The parts of a scenario set, after Reynolds' framework.

History flows through preprocessors, a transformation and a model to the codependence. Draws flow back:
sampler, codependence, model, inverse transformation. The functions that a part hands back (`invert`,
`evolve`, `mix`) may run on a cluster: they must be pure, and hold arrays but no `Context`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from shockbook.components.component import Component
from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.market import Floats
from shockbook.model import Day, EstimationDay, Model
from shockbook.risk.entropy_pooling import Constraint
from shockbook.units import Horizon, trading_days

DAYS_A_YEAR = 252
FEWEST_CHANGES = 20
"""No parameter is estimated from fewer daily changes."""


class LeftOut(BadInput):
    """Raised by a part that cannot serve some columns. The set is calibrated without them, and lists them."""

    def __init__(self, reasons: Mapping[str, str]) -> None:
        super().__init__(f"Cannot simulate {listing(reasons)}.")
        self.reasons = dict(reasons)


def leave_out(names: pd.Index, which: Any, reason: str) -> None:
    """Raise `LeftOut` for the names that the mask `which` picks, if it picks any."""
    if np.any(which):
        raise LeftOut(dict.fromkeys(names[np.asarray(which)], reason))


class Period(Model):
    """The history that a part is calibrated on. What it leaves open is the codependence's."""

    start: Day | None = None
    """The first day of data."""
    end: EstimationDay = None
    """The last day of data."""
    window: Horizon | None = None
    """The length of the data, such as 3Y, in place of `start`."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.window and "window" in self.model_fields_set:
            raise ValueError("Give `start` or `window`, not both.")
        if self.start and self.end and self.start >= self.end:
            raise ValueError(f"The start, {self.start}, must come before the end, {self.end}.")
        return self

    @model_validator(mode="before")
    @classmethod
    def _start_replaces_default_window(cls, given: Any) -> Any:
        return {"window": None, **given} if isinstance(given, dict) and given.get("start") else given


@dataclass(frozen=True, eq=False)
class Sample:
    """The history that a part is handed. It must not be changed in place."""

    table: pd.DataFrame
    """A row for each trading day up to the set's date, a column for each series, and NaN for no value."""
    days: tuple[int, ...]
    """The length of each step that will be simulated, in trading days."""
    period: Period = field(default_factory=Period)
    """The codependence's period, which is every other part's default."""
    groups: Mapping[str, pd.Index] = field(default_factory=dict)
    """For a preprocessor: the block's factors, curve by curve."""
    abstract: bool = False
    """Whether the columns come from a transformation, and so are not factors."""
    historical: bool = False
    """Whether the innovations will be the model's own residuals, in place of standard normals."""

    def rows(self, period: Period | None, context: Context) -> slice:
        """From the last close on or before a period's start to the last on or before its end."""
        own = period or Period()
        length = own if own.start or own.window else self.period
        end, dates = own.end or self.period.end, self.table.index
        stop = int(dates.searchsorted(pd.Timestamp(end), "right")) if end else len(dates)
        if length.start:
            first = int(dates.searchsorted(pd.Timestamp(length.start), "right")) - 1
        else:
            first = stop - 1 - trading_days(length.window) if length.window else 0
        span = f"{dates[0].date()} to {dates[-1].date()}"
        if stop - max(first, 0) < 2 and (end or length.start):
            raise BadInput(f"The period holds no data: the history that the set reads runs from {span}.")
        if len(dates) > 1 and (first < 0 or (end and end > context.as_of)):
            context.note(f"A calibration period is cut short, as the history runs from {span}.")
        return slice(max(first, 0), stop)


@dataclass(frozen=True, kw_only=True)
class Preprocessor(Component):
    """`run` returns the sample's levels, cleaned, in the same shape. The platform reports what changed."""

    kind = "preprocessor"

    run: Callable[[Any, Sample, Context], pd.DataFrame]
    reads: Callable[[Any, Sequence[str]], Sequence[str]] | None = None
    """Other series that it needs for these factors. They are extra columns of the sample."""


@dataclass(frozen=True, eq=False)
class Transformed:
    levels: pd.DataFrame
    """The history of the abstract factors, on the sample's rows."""
    invert: Callable[[Floats], Floats]
    """From abstract levels to the factors', along the last axis. Today's must give today's."""
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Transformation(Component):
    """`run` gets the levels of one curve or surface."""

    kind = "transformation"

    run: Callable[[Any, Sample, Context], Transformed]


@dataclass(frozen=True, eq=False)
class Marginal:
    """A calibrated model of each of a sample's columns."""

    residuals: Floats
    """The standardised innovation that led to each row of the sample, or NaN."""
    evolve: Callable[[Floats], Floats]
    """From innovations (draw, step, column), which it may overwrite, to the levels after each step."""
    parameters: Mapping[str, Floats] = field(default_factory=dict)
    """Each with a value for every column."""
    speed: Floats | None = None
    """The yearly rate at which an innovation dies away, which alters correlation over a long step."""
    rescale: "Callable[[Floats], Marginal] | None" = None
    """The same model with its estimated volatilities multiplied, if a covariance may set them."""


@dataclass(frozen=True, kw_only=True)
class Process(Component):
    """Reynolds' Model. `run` calibrates it to levels, whose last row is where the paths start."""

    kind = "model"

    run: Callable[[Any, Sample, Context], Marginal]
    phrase: str = ""
    """What the factors do, for a lay reader: "revert to a mean"."""


@dataclass(frozen=True, eq=False)
class Modelled:
    """All the blocks' columns, side by side: factors, or the abstract factors that stand for them."""

    residuals: Sample
    levels: pd.DataFrame
    """After preprocessors and transformations."""
    speed: Floats
    """Each column's `Marginal.speed`, or zero."""


@dataclass(frozen=True, eq=False)
class Joint:
    """A calibrated codependence."""

    dimension: int
    """How many independent standard normals one draw takes."""
    mix: Callable[[Floats, int], Floats]
    """From normals (draw, dimension) and the first draw's index to innovations (draw, step, column)."""
    details: Mapping[str, Any] = field(default_factory=dict)
    scale: Floats | None = None
    """The residuals' standard deviations, if they are to set the models' volatilities."""
    draws: int | None = None
    """The number of draws, where the data fixes it."""
    overlap: int = 0
    """How many later draws share data with each draw."""


@dataclass(frozen=True, kw_only=True)
class Codependence(Component):
    """Innovations are standard normal in each column, unless it is `historical`."""

    kind = "codependence"

    run: Callable[[Any, Modelled, Context], Joint]
    historical: bool = False
    """Whether it draws the residuals themselves. Paths then advance a day at a time."""


@dataclass(frozen=True, kw_only=True)
class Sampler(Component):
    """`run` gets a number of draws, a dimension and a chunk's own generator, and returns standard normals."""

    kind = "sampler"

    run: Callable[[Any, int, int, np.random.Generator], Floats]
    group: int | None = None
    """How many neighbouring draws depend on one another: 1 if none do, and None if a whole chunk does."""
    max_dimension: int | None = None


@dataclass(frozen=True, kw_only=True)
class Reweighter(Component):
    """`run` returns a probability for each draw, or raises `Contradiction` if none meet the constraints."""

    kind = "reweighter"

    run: Callable[[Any, Sequence[Constraint]], Floats]
