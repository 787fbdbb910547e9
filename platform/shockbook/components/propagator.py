"""Propagators: from factors' shocks to drivers' shocks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from shockbook.components.component import Component
from shockbook.components.context import Context
from shockbook.market import Floats, Shocks


@dataclass(frozen=True, eq=False)
class Links:
    """A driver's shock is the sum, over its links, of weight times the source's shock.

    The three columns are equally long. A source is a factor or another driver.
    """

    driver: Any
    source: Any
    weight: Any
    waiting: Mapping[str, str] = field(default_factory=dict)
    """Why a driver has no links yet, such as a level that is still to be imported. It gets no shock."""
    describe: Callable[[int], str] | None = None
    """Where the weight of the link at this place comes from, for `shockbook explain`."""
    without: Callable[[pd.Index], "Links"] | None = None
    """The links to use in a scenario that leaves these factors unshocked. By default those add nothing."""


@dataclass(frozen=True, eq=False)
class Formula:
    """A rule that is not linear. `driver` and `source` are equally long, and say what depends on what.

    `shocks` gets each source once, with zero for one that has no shock. It returns a row for each of their
    rows, and a column for each driver, in order of first appearance.
    """

    driver: Any
    source: Any
    shocks: Callable[[Shocks], Floats]
    waiting: Mapping[str, str] = field(default_factory=dict)
    describe: Callable[[int], str] | None = None


@dataclass(frozen=True, kw_only=True)
class Propagator(Component):
    """`run` gets the driver table's rows that it governs, and raises `BadInput` naming any it cannot take."""

    kind = "propagator"

    run: Callable[[Any, pd.DataFrame, Context], Links | Formula]
