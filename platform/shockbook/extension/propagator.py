"""Propagators: from factors' shocks to drivers' shocks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from shockbook.extension.component import Component
from shockbook.extension.context import Context


@dataclass(frozen=True, eq=False)
class Links:
    """A driver's shock is the sum, over its links, of weight times the source's shock.

    The three columns are equally long. A source is a factor or another driver.
    """

    driver: Any
    source: Any
    weight: Any


@dataclass(frozen=True, kw_only=True)
class Propagator(Component):
    """`run` gets the rows of the driver table whose `method` names it."""

    kind = "propagator"

    run: Callable[[Any, pd.DataFrame, Context], Links]
