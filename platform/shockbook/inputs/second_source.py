"""Two sources of one series: whether their levels are of one kind, and how one extends the other."""

from dataclasses import dataclass

import numpy as np

from shockbook import display
from shockbook.errors import BadInput
from shockbook.inputs.publishers import delivery
from shockbook.inputs.storage import overlay
from shockbook.market import Market
from shockbook.market.history import Series

_CLOSE_ENOUGH = {"%": 0.25, "bp": 5.0, "pt": 0.25}
_FIXINGS = 1.5
"""In %. Publishers fix an exchange rate at different hours."""
_MOST_DAYS = 0.9
"""The share of days that must be close enough: one bad print does not make another series."""


@dataclass(frozen=True)
class Comparison:
    shared: int
    """The days that both have."""
    differing: int
    conflict: str
    """Why they are not levels of one kind. Empty if they are."""

    def __str__(self) -> str:
        if not self.shared:
            return "They have no day in common to compare."
        kept = f"; the stored level stays on the {self.differing:,} that differ" * bool(self.differing)
        return f"They agree over {display.count(self.shared, 'day')} in common{kept}."


def compare(market: Market, id: str, other: Series, *names: str) -> Comparison:
    """A factor's stored levels against others, in its quoting, that go by `names`."""
    stored, factor = market.history.series(id), market.factors.loc[id]
    _, ours, theirs = np.intersect1d(stored.dates, other.dates, assume_unique=True, return_indices=True)
    was, now, unit = stored.values[ours], other.values[theirs], str(factor["unit"])
    conflict = ""
    if len(was):
        gaps = np.abs(now - was) * market.scales([id])[0]
        if unit == "%":
            gaps /= np.maximum(np.maximum(np.abs(was), np.abs(now)), np.finfo(float).tiny)
        gap = float(np.quantile(gaps, _MOST_DAYS))
        if gap > (_FIXINGS if (factor["asset_class"], unit) == ("fx", "%") else _CLOSE_ENOUGH[unit]):
            worst = int(gaps.argmax())
            conflict = (
                f"on {stored.dates[ours[worst]]} they are {was[worst]:g} and {now[worst]:g}, and one day in "
                f"ten is {gap:,.3g}{unit} or more apart"
            )
    if factor["asset_class"] == "commodity" and len(stored.dates):
        kinds = delivery(id, str(factor["name"])), delivery(*names)
        if all(kinds) and kinds[0] != kinds[1]:
            conflict = "one is the {} price and the other the {}".format(*kinds)
    return Comparison(len(was), int((was != now).sum()), conflict)


def inverted(name: str, series: Series) -> Series:
    """An exchange rate from the other side."""
    if len(wrong := np.flatnonzero(series.values <= 0)):
        raise BadInput(
            f"{name} is {series.values[wrong[0]]:g} on {series.dates[wrong[0]]}, which has no inverse."
        )
    return Series(series.dates, 1 / series.values)


def giving_way(other: Series, stored: Series) -> Series:
    """The other source's days, with the stored level wherever there is one."""
    both = overlay([other, stored])
    return Series(other.dates, both.values[np.searchsorted(both.dates, other.dates)])


def spliced(other: Series, stored: Series, *, relative: bool) -> Series:
    """The other source's days before and after the stored ones, moved to meet them at each end.

    Its own moves are kept: levels are scaled if `relative`, and otherwise shifted.
    """
    _, ours, theirs = np.intersect1d(stored.dates, other.dates, assume_unique=True, return_indices=True)
    if not len(ours):
        raise BadInput("The two have no day in common, so there is nowhere to splice them.")
    values, before, after = other.values.copy(), other.dates < stored.dates[0], other.dates > stored.dates[-1]
    for part, end in ((before, 0), (after, -1)):
        to, level = stored.values[ours[end]], other.values[theirs[end]]
        if relative and part.any() and min(to, level) <= 0:
            raise BadInput(f"A level on {stored.dates[ours[end]]} is zero or less, so nothing scales to it.")
        if part.any():
            values[part] = values[part] * (to / level) if relative else values[part] + (to - level)
    return Series(other.dates[before | after], values[before | after])
