"""Conditions that a stress period must meet: the paper's scenario attributes."""

import operator
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shockbook.errors import BadInput
from shockbook.extension.context import Context
from shockbook.market import Dates, Floats
from shockbook.units import Shock

LEVEL_LIFE_DAYS = 100
"""How long a published level stands. Unemployment comes monthly and GDP quarterly."""

_FORM = re.compile(r"(?:(level|start|end)\s*\((.+)\)|(.+?))\s*(>=|<=|>|<)\s*(.+)")
_COMPARE = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


@dataclass(frozen=True)
class Condition:
    """`on` is `change`, or `start`, `end` or `level` for the level at one end or at both."""

    on: str
    id: str
    comparison: str
    bound: Shock

    @classmethod
    def parse(cls, text: str) -> "Condition":
        match = _FORM.fullmatch(text.strip().replace("≥", ">=").replace("≤", "<=").replace("−", "-"))
        if match is None:
            raise ValueError(
                f"{text!r} is not a condition. Write it like `UST_10Y >= +10bp` or `level(VIX) > 30`."
            )
        on, id, comparison, bound = match[1] or "change", (match[2] or match[3]).strip(), match[4], match[5]
        bare = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", bound)
        if on == "change" and bare:
            raise ValueError(
                f"{bound} has no unit. Give the change one, "
                f"or write `level({id}) {comparison} {bound}` for a level."
            )
        if on != "change" and not bare:
            raise ValueError(f"A level is a plain number, as the history quotes it, not {bound!r}.")
        return cls(on, id, comparison, Shock(float(bound), "") if bare else Shock.parse(bound))

    def holds(self, context: Context, rows: Dates, ends: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """For the period from each row to each of its `ends`: whether it holds, and whether that is known."""
        market = context.market
        market.units([self.id])
        if not len(market.history.series(self.id).dates):
            raise BadInput(f"{self.id} has no history to test. Import some, or remove the condition.")
        if self.on == "change":
            market.value_of(self.id, self.bound)
            levels = market.history.levels([self.id], rows)
            tested = [market.changes([self.id], levels[:, None], levels[ends])[..., 0]]
        else:
            levels = self._published(context, rows)
            first, last = np.broadcast_to(levels[:, None], ends.shape), levels[ends]
            tested = {"start": [first], "end": [last], "level": [first, last]}[self.on]
        # Rounded, so that 3.91 - 3.81 is the 10 bp that it is meant to be.
        met = [_COMPARE[self.comparison](np.round(values - self.bound.value, 8), 0) for values in tested]
        return np.all(met, axis=0), np.asarray(~np.isnan(tested).any(axis=0))

    def _published(self, context: Context, rows: Dates) -> Floats:
        dates, values = context.market.history.series(self.id)
        last = np.searchsorted(dates, rows, side="right") - 1
        age = (rows - dates[last]).astype(int)
        standing = (last >= 0) & (age <= LEVEL_LIFE_DAYS)
        if (age[standing] > 7).any():
            context.note(
                f"{self.id} is not daily: each level stands from its date for up to {LEVEL_LIFE_DAYS} days."
            )
        return np.where(standing, values[last], np.nan)
