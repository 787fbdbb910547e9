"""Numbers and users' text as people see them. Every screen, page and message formats through here."""

import math
import re

__all__ = ["moment", "number", "plain", "shock", "value", "words"]

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def number(value: float, *, signed: bool = False) -> str:
    """Two decimals, or three significant digits where two decimals would hide the value."""
    sign = "+" if signed and value != 0 else ""
    if value != 0 and math.isfinite(value) and abs(value) < 0.1:
        return f"{value:{sign}.3g}"
    return f"{value + 0.0:{sign},.2f}"


def shock(value: float, unit: str) -> str:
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
    if isinstance(data, bool):
        return "yes" if data else "no"
    if isinstance(data, float):
        return number(data)
    if isinstance(data, dict):
        return ", ".join(f"{key}: {value(item)}" for key, item in data.items())
    if isinstance(data, list | tuple):
        return ", ".join(map(value, data[:30])) + (f" and {len(data) - 30:,} more" if len(data) > 30 else "")
    return "" if data is None else str(data)
