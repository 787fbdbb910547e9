"""Dates as people and spreadsheets write them. A time and a zone are dropped, so the local date is kept."""

import calendar
import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from shockbook.files.numbers import plain_cell

__all__ = ["one_date"]

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTH_NAMES = (
    "january januar janvier enero gennaio jänner",
    "february februar février fevrier febrero febbraio",
    "march märz maerz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août aout agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre dicembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:t|,? +|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:[a-z]{1,4})? ?(?:[+-]\d\d(?::?\d\d)?)?"
    r"(?: ?\[?[a-z_]+/[a-z_]+\]?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
_QUARTER = re.compile(r"(\d{4})[ :-]?q([1-4])|(?:q([1-4])|([1-4])q)[ /-]?(\d{4})")
_MONTH = re.compile(r"(\d{4}(?=[-/m])|(?:19|20)\d\d)[-/m]?(\d\d)|(\d\d?)/(\d{4})")
_BARE = re.compile(r"-?(\d+)(\.\d*)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class Candidate(NamedTuple):
    """A cell's year, month and day under each order that it may be in. The order `` means no doubt."""

    readings: dict[str, tuple[str, int, int]]
    note: str = ""


class Parsed(NamedTuple):
    dates: list[date | None]
    rival: list[date | None] | None
    """Another reading that fits as well, if there is one."""
    orders: tuple[str, ...]
    notes: list[str]


def is_date(cell: str, *, serials: bool = False) -> bool:
    """`serials` admits bare numbers: 20200102 always counts, but 43832 only then."""
    bare = _BARE.fullmatch(cell)
    if not 5 <= len(cell) <= 60 or (bare and len(bare[1]) not in ((5, 6, 8) if serials else (6, 8))):
        return False
    return any(_date(parts, past=False) for parts in _candidate(cell).readings.values())


def parse_dates(cells: Sequence[str], order: str | None, *, past: bool) -> Parsed:
    """Distinct cells as dates, all in one order: the one under which most of them are dates."""
    candidates = _candidates(cells, order, past)
    notes = sorted({one.note for one in candidates} - {""})
    open_orders = [name for name in ORDERS if any(name in one.readings for one in candidates)]
    readings = {
        name: [_date(one.readings.get("") or one.readings.get(name), past=past) for one in candidates]
        for name in ([order] if order and open_orders else open_orders or [""])
    }
    fewest = min(dates.count(None) for dates in readings.values())
    best = [name for name, dates in readings.items() if dates.count(None) == fewest]
    # Nearly every 24/01/15 is also a date with the year first. That is a rival only if it is the tighter run.
    if len(best) > 1 and best[-1] == "ymd" and _span(readings["ymd"]) >= _span(readings[best[0]]):
        best.pop()
    dates = readings[best[0]]
    rivals = [name for name in best[1:] if readings[name] != dates and not fewest]
    if best[0]:
        notes.append(f"Dates were read {ORDERS[best[0]]}.")
    if any(len(parts[0]) == 2 for one in candidates for parts in one.readings.values()) and not fewest:
        years = [day.year for day in dates if day]
        notes.append(f"Two-digit years were read as {min(years)} to {max(years)}.")
    return Parsed(dates, readings[rivals[0]] if rivals else None, (best[0], *rivals), notes)


def _candidates(cells: Sequence[str], order: str | None, past: bool) -> list[Candidate]:
    """Only the whole column tells if 200102 may be a day, or if 24-Mar-13 may start with its year."""
    usual = [_candidate(cell) for cell in cells]
    if all(re.fullmatch(r"\d{6}", cell) for cell in cells):
        days = [_candidate(f"{cell[:2]}/{cell[2:4]}/{cell[4:]}") for cell in cells]
        months = [_date(one.readings.get(""), past=past) for one in usual]
        steps = {int(later) - int(earlier) for earlier, later in pairwise(cells)}
        # As months, 190203 and 200203 would be a century apart.
        if None in months or any(abs(step) >= 10_000 for step in steps):
            valid = any(all(_date(one.readings.get(name), past=past) for one in days) for name in ORDERS)
            return days if valid else usual
        few_days = len({cell[:4] for cell in cells}) == 1 and 1 <= int(cells[0][2:4]) <= 12
        return days if few_days and (order or len(steps) > 1) else usual
    if all(re.fullmatch(r"\d\d\W?[^\W\d]+\W?\d\d", cell) for cell in cells) and all(
        one.readings for one in usual
    ):
        both = [
            Candidate({"dmy": one.readings[""], "ymd": (cell[:2], one.readings[""][1], int(cell[-2:]))})
            for cell, one in zip(cells, usual, strict=True)
        ]
        dmy, ymd = ([_date(one.readings[name], past=past) for one in both] for name in ("dmy", "ymd"))
        run = [day for day in ymd if day and day.year >= 1970]
        ordered = len(run) == len(cells) > 2 and run in (sorted(run), sorted(run, reverse=True))
        if order == "ymd" or (order is None and ordered and 5 * _span(ymd) < _span(dmy)):
            return both
    return usual


def _span(dates: list[date | None]) -> int:
    days = [day.toordinal() for day in dates if day]
    return max(days, default=0) - min(days, default=0)


def _date(parts: tuple[str, int, int] | None, *, past: bool) -> date | None:
    """Day -1 is the month's last. A two-digit year is at most next year if `past`, or else the nearest."""
    if parts is None:
        return None
    digits, month, day = parts
    year = int(digits)
    if len(digits) == 2:
        latest = date.today().year + (1 if past else 50)
        year = latest - (latest - year) % 100
    try:
        found = date(year, month, calendar.monthrange(year, month)[1] if day == -1 else day)
    except ValueError:
        return None
    return found if 1600 <= year <= 2300 else None


def _candidate(cell: str) -> Candidate:
    text = _TIME.sub("", _WEEKDAY.sub("", plain_cell(cell).lower())).strip()
    text = re.sub(r" ?[年月년월] ?", "-", text).rstrip("日일")
    if found := _NUMERIC.fullmatch(text):
        first, _, second, third = found.groups()
        if len(first) == 4:
            return Candidate({"": (first, int(second), int(third))})
        readings = {"dmy": (third, int(second), int(first)), "mdy": (third, int(first), int(second))}
        if len(first) == 2 and len(third) <= 2:
            readings["ymd"] = (first, int(second), int(third))
        return Candidate({name: parts for name, parts in readings.items() if len(parts[0]) in (2, 4)})
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0+)?", text):
        return Candidate({"": (found[1], int(found[2]), int(found[3]))})
    if found := re.fullmatch(r"(\d{5})(?:[.,]\d*)?", text):
        day = _SPREADSHEET_EPOCH + timedelta(int(found[1]))
        note = "Dates were read as a spreadsheet's day numbers, in which 36526 is 2000-01-01."
        return Candidate({"": (str(day.year), day.month, day.day)}, note)
    if found := _QUARTER.fullmatch(text):
        quarter = int(found[2] or found[3] or found[4])
        return Candidate({"": (found[1] or found[5], 3 * quarter, -1)}, "A quarter is dated by its last day.")
    if found := _MONTH.fullmatch(text):
        return _month_end(found[1] or found[4], int(found[2] or found[3]))
    return _with_month_name(text)


def _month_end(year: str, month: int) -> Candidate:
    return Candidate({"": (year, month, -1)}, "A month is dated by its last day.")


def _with_month_name(text: str) -> Candidate:
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b", " ", text)
    words = re.findall(r"[^\W\d_]+", text)
    numbers = re.findall(r"\d+", text)
    if len(words) != 1 or words[0] not in _MONTHS or any(len(number) > 4 for number in numbers):
        return Candidate({})
    month = _MONTHS[words[0]]
    match numbers:
        case [year] if len(year) == 4:
            return _month_end(year, month)
        case [year, day] if len(year) == 4:
            return Candidate({"": (year, month, int(day))})
        case [day, year] if len(year) in (2, 4):
            return Candidate({"": (year, month, int(day))})
    return Candidate({})


def one_date(cell: str) -> date:
    """A lone date in any form that leaves no doubt. Raises ValueError, as a model's validator should."""
    dates, rival, _, _ = parse_dates([cell], None, past=False)
    if rival or dates[0] is None:
        fault = f"may be {dates[0]} or {rival[0]}" if rival else "is not a date"
        raise ValueError(f"{cell!r} {fault}. Write it like 2008-09-15.")
    return dates[0]
