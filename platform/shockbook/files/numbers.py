"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from shockbook.files.grid import Mask, mask
from shockbook.files.text import tidy
from shockbook.market import Floats

__all__ = ["plain_cell", "shifted"]

MISSING = (
    *(
        "",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "n/d",
        "n.d.",
        "nd",
        "nc",
        "nan",
        "-nan",
        "<na>",
        "nat",
        "null",
        "none",
    ),
    *(
        "nil",
        "missing",
        "no data",
        ".",
        "..",
        "...",
        "-",
        "--",
        "---",
        ":",
        "\\n",
        "#n/a",
        "#na",
        "#nv",
        "#n/d",
    ),
)
_PLAIN = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("\xa0\u202f\u2009\u2007\u3000", " ")
    | {"’": "'"}
    | {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
)
_CURRENCIES = "$€£¥₹"
_SIZE = r"[.,]?[0-9][0-9.,' ]*(e[+-]?[0-9]{1,3})? ?(%|bps?)?"
_SHAPE = rf"^([+-]? ?{_SIZE}|\( ?{_SIZE} ?\) ?(%|bps?)?|{_SIZE}-)$"
_LOOKS_NUMERIC = re.compile(_SHAPE)
_POWERS = {"percent": 0, "decimal": -2, "bp": 2}
"""The power of ten that turns a percentage into each way of quoting."""


def _convention(decimal: str, thousands: str) -> str:
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}([{mark}][0-9]{{3}})+" for mark in (thousands, " ", "'"))
    lakhs = r"|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}" if thousands == "," else ""
    return rf"^(([0-9]+|{grouped}{lakhs})([{decimal}][0-9]*)?|[{decimal}][0-9]+)(e[+-]?[0-9]+)?$"


_POINT, _COMMA = _convention(".", ","), _convention(",", ".")


def plain_cell(cell: str) -> str:
    return tidy(cell).translate(_PLAIN)


def is_missing(cell: str) -> bool:
    text = plain_cell(cell).lower()
    return text in MISSING or text.startswith("#n/a")


def is_number(cell: str) -> bool:
    return bool(_LOOKS_NUMERIC.match(re.sub(f"[{_CURRENCIES}]", "", plain_cell(cell)).strip().lower()))


def plain_numbers(cells: Any) -> Floats | None:
    """The quick way, for cells that are all like -1234.5 or missing. None if any is not."""
    for attempt in range(2):
        try:
            if attempt:
                cells = pc.utf8_trim_whitespace(cells)
                cells = pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(MISSING)), None, cells)
            values: Floats = pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            continue
        return None if np.isinf(values).any() else values
    return None


@dataclass(frozen=True, eq=False)
class Written:
    """Cells taken apart, but for the decimal mark."""

    digits: Any
    missing: Mask
    negative: Mask
    signs: NDArray[Any]
    """`%`, `bp` or nothing."""
    point: Mask
    """Which cells are numbers if the decimal mark is a point."""
    comma: Mask
    typed: Mask
    currencies: str

    @property
    def doubtful(self) -> Mask:
        """The cells like 1,234, which are a different number under each mark."""
        marked = mask(pc.match_substring_regex(self.digits, "[.,]"))
        return self.point & self.comma & marked & ~self.typed

    @property
    def evidence(self) -> dict[str, Mask]:
        """The marks that some cell needs, with those cells."""
        needs = {"point": self.point & ~self.comma, "comma": self.comma & ~self.point}
        return {mark: cells & ~self.typed for mark, cells in needs.items() if (cells & ~self.typed).any()}

    def values(self, decimal: str, quoted: Any = "percent") -> Floats:
        """NaN for what is missing or no number. Cells with a sign come out as `quoted` says."""
        comma = ~self.typed & (decimal == "comma")
        text = pc.replace_substring_regex(self.digits, "[, ']", "")
        if comma.any():
            swapped = pc.replace_substring(pc.replace_substring_regex(self.digits, "[. ']", ""), ",", ".")
            text = pc.if_else(comma, swapped, text)
        text = pc.if_else(np.where(comma, self.comma, self.point) & ~self.missing, text, None)
        values = np.array(pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False))
        powers = np.select([np.asarray(quoted) == name for name in _POWERS], list(_POWERS.values()))
        powers = np.where(self.signs == "", 0, powers - 2 * (self.signs == "bp"))
        for row in np.flatnonzero((powers != 0) & np.isfinite(values)):
            values[row] = shifted(float(values[row]), int(powers[row]))
        return np.where(self.negative, -values, values) + 0.0


def requoted(values: Floats, written: str, wanted: str) -> Floats:
    """Rates from one way of quoting to another."""
    power = _POWERS[wanted] - _POWERS[written]
    return np.array([shifted(value, power) if value == value else value for value in values.tolist()])


def shifted(value: float, power: int) -> float:
    """value x 10^power, exactly as if it had been written so: 4.35% is 0.0435, not 0.043499999999999997."""
    digits, _, exponent = repr(float(value)).partition("e")
    return float(f"{digits}e{int(exponent or 0) + power}")


def take_apart(cells: Any, typed: Mask | None = None, missing: Collection[str] = ()) -> Written:
    text = cells.fill_null("")
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pa.array([plain_cell(cell) for cell in text.to_pylist()], pa.string())
    text = pc.utf8_lower(pc.utf8_trim(text, " \t\r\n\0"))
    currencies = "".join(sign for sign in _CURRENCIES if pc.any(pc.match_substring(text, sign)).as_py())
    if currencies:
        ends = rf"^([(+-]?) ?[{currencies}] *| ?[{currencies}]([)-]?)$"
        text = pc.replace_substring_regex(text, ends, r"\1\2")
    words = pa.array([*MISSING, *(plain_cell(word).lower() for word in missing)])
    absent = mask(pc.or_(pc.is_in(text, words), pc.starts_with(text, "#n/a")))
    shaped = mask(pc.match_substring_regex(text, _SHAPE)) & ~absent
    digits = pc.utf8_trim(text, "+-()% bps")
    percent, points = (shaped & mask(pc.match_substring(text, sign)) for sign in ("%", "bp"))
    return Written(
        digits=digits,
        missing=absent,
        negative=mask(pc.match_substring_regex(text, r"^[-(]|-$")),
        signs=np.select([percent, points], ["%", "bp"], ""),
        point=shaped & mask(pc.match_substring_regex(digits, _POINT)),
        comma=shaped & mask(pc.match_substring_regex(digits, _COMMA)),
        typed=np.zeros(len(text), dtype=bool) if typed is None else typed,
        currencies=currencies,
    )
