"""The kinds of value that a column can hold, and how each is written."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from shockbook import display


@dataclass(frozen=True, eq=False)
class Format:
    text: Callable[[Any], str]
    numeric: bool = True
    """Numbers line up on the right, and are never cut short."""
    excel: str = "General"
    has_unit: bool = False
    """Whether the column's unit follows the text."""
    by_sign: bool = False
    """Whether it is coloured as a gain or a loss."""
    marked: bool = False
    """Whether a screen puts a sign of the column's tone before the text, for those who see no colour."""


def fixed(places: int, *, signed: bool = False) -> Format:
    return Format(lambda value: display.fixed(value, places, signed=signed), excel=f"0.{'0' * places}")


def share(places: int | None) -> Format:
    """A value from 0 to 1, written as a percentage."""
    return Format(lambda value: display.percent(value, places), excel="0.00%")


TEXT = Format(display.value, numeric=False)
WORDS = Format(display.words, numeric=False)
EXACT = Format(display.exact, numeric=False)
TIME = Format(display.moment, numeric=False)
STATUS = Format(display.words, numeric=False)
"""A version's status, which the UI gives a mark and a colour."""
VERDICT = Format(display.words, numeric=False, marked=True)
"""A word for how something came out."""

COUNT = Format(display.count, excel="#,##0")
NUMBER = Format(display.number, excel="#,##0.00##")
MONEY = Format(display.money, excel="#,##0.00##", by_sign=True)
"""A gain or a loss, coloured by its sign. A limit, or a loss given as a positive amount, is a `NUMBER`."""
SHOCK = Format(lambda value: display.shock(value, ""), has_unit=True)
SIZE = Format(lambda value: display.shock(value, "").lstrip("+"), has_unit=True)
"""A volatility or another move that has a unit and no direction."""
PERCENT = Format(lambda value: f"{display.fixed(value)}%", excel='0.00"%"')
"""A value that is in percent already."""
SCORE, SIGNED_SCORE = fixed(2), fixed(2, signed=True)
IN_FULL = Format(lambda value: f"{value:,.12g}" if type(value) in (int, float) else display.value(value))
"""For data as it was imported, which people check against their file."""
