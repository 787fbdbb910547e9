"""Numbers and users' text as people see them. Every screen, page and message formats through here."""

import json
import math
import re
from collections.abc import Mapping

__all__ = [
    "amount",
    "count",
    "exact",
    "fixed",
    "moment",
    "money",
    "number",
    "percent",
    "plain",
    "shock",
    "value",
    "words",
]

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MOST_ITEMS = 30
_SIZES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))
_SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥"}


def number(value: float, *, signed: bool = False) -> str:
    """Two decimals, or three significant digits where two decimals would hide the value."""
    sign = "+" if signed and value != 0 else ""
    if value != 0 and math.isfinite(value) and abs(value) < 0.1:
        return f"{value:{sign}.3g}"
    return f"{value + 0.0:{sign},.2f}"


def fixed(value: float, places: int = 2, *, signed: bool = False) -> str:
    """A score or a ratio, to so many decimals, and never as minus zero."""
    return f"{round(value, places) + 0.0:{'+' * signed},.{places}f}"


def money(value: float) -> str:
    """A gain or a loss, with its sign."""
    return number(value, signed=True)


def amount(value: float, currency: str = "", *, signed: bool = True) -> str:
    """Money as people say it: `-$2.49bn`, `+€350k` or `-CHF 1,250`.

    With no currency it may already be in thousands or millions, so only a very large amount is shortened.
    """
    if not math.isfinite(value) or (not currency and abs(value) < 1e7):
        return number(value, signed=signed)
    size = abs(value)
    rounded = float(f"{size:.3g}")
    unit, suffix = next(((unit, suffix) for unit, suffix in _SIZES if rounded >= max(unit, 1e5)), (1, ""))
    if suffix:
        figure = (
            f"{rounded / unit:,.{2 if rounded < 10 * unit else 1 if rounded < 100 * unit else 0}f}{suffix}"
        )
    else:
        figure = f"{size:,.0f}" if size >= 1000 or not size else number(size)
    sign = "-" if value < 0 else "+" * (signed and value > 0)
    return f"{sign}{_SYMBOLS.get(currency, currency and f'{currency} ')}{figure}"


def percent(share: float, places: int | None = 2) -> str:
    """0.025 as `2.50%`. With `places` None, a chosen level has just the digits that it needs: `97.5%`."""
    if places is None:
        return f"{100 * share:g}%"
    return f"{number(100 * share) if places == 2 else fixed(100 * share, places)}%"


def count(amount: int, noun: str = "") -> str:
    """`1,200`, or `1,200 rows` and `1 row`."""
    return f"{amount:,} {noun}{'s' * (amount != 1)}" if noun else f"{amount:,}"


def shock(value: float | None, unit: str) -> str:
    """`-12%` or `+35bp`, and `none` for no shock."""
    if value is None:
        return "none"
    text = number(value, signed=True)
    return (text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text) + unit


def words(name: str) -> str:
    """`technical_review` as `technical review`."""
    return name.replace("_", " ")


def plain(text: object) -> str:
    """Text with no character that could steer a terminal or reorder what is shown."""
    return _CONTROL.sub("\ufffd", str(text).replace("\r\n", "\n"))


def moment(time: str) -> str:
    """An event's time, to the second."""
    return time[:19].replace("T", " ")


def value(data: object) -> str:
    """Any plain value, on one line."""
    if type(data).__name__ in ("bool", "bool_"):  # NumPy's too, which this must not import.
        return "yes" if data else "no"
    if isinstance(data, float):
        return number(data)
    if isinstance(data, Mapping):
        return ", ".join(f"{key}: {value(item)}" for key, item in data.items())
    if isinstance(data, list | tuple):
        more = f" and {len(data) - _MOST_ITEMS:,} more" if len(data) > _MOST_ITEMS else ""
        return ", ".join(map(value, data[:_MOST_ITEMS])) + more
    return "" if data is None else str(data)


def exact(data: object) -> str:
    """Any plain value, never rounded or cut short, so that a small change does not read as none."""
    if data is None:
        return "none"
    return data if isinstance(data, str) else json.dumps(data, ensure_ascii=False, default=str)
