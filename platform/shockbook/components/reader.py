"""Readers: another system's file as factors, drivers, history, a portfolio or a scenario."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from shockbook.components.component import Component
from shockbook.components.context import Context
from shockbook.files.source import InputFile
from shockbook.market.portfolio import PortfolioFacts

Target = Literal["factors", "drivers", "history", "portfolio", "scenario"]


@dataclass(frozen=True, eq=False)
class Contents:
    """What a file holds. Each frame has the columns of Shockbook's own file, and is checked as that is.

    Beside history, a portfolio or a scenario, `factors` and `drivers` are definitions to propose for the
    ids that the workspace lacks. A `why` column tells the user what each is based on.
    """

    factors: pd.DataFrame | None = None
    drivers: pd.DataFrame | None = None
    history: pd.DataFrame | None = None
    portfolio: pd.DataFrame | None = None
    shocks: pd.DataFrame | None = None
    """A scenario's table of shocks: `factor`, `shock` and `unit`; for a path `time`, `days` and `peak`."""
    scenario: Mapping[str, Any] = field(default_factory=dict)
    """A scenario's other keys. With no `shocks`, it needs its `generator` and `params` too."""
    left_out: Mapping[str, str] = field(default_factory=dict)
    """Whatever in the file is in none of the above, and why."""
    facts: PortfolioFacts = field(default_factory=PortfolioFacts)
    """What the file says of its portfolio: currency, net assets and date."""


@dataclass(frozen=True, kw_only=True)
class Reader(Component):
    """`run` says what it assumed with `Context.note`, and raises `BadInput` for what it cannot settle."""

    kind = "reader"

    run: Callable[[Any, InputFile, Context], Contents]
    reads: tuple[Target, ...]
    """The import commands that offer it as a `--format`."""
    recognises: Callable[[InputFile], bool] | None = None
    """True only if the file is certainly in this format, so that no `--format` is needed. Keep it quick."""
