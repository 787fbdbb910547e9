"""Shocks with their units, and horizons. Nothing here needs NumPy, so commands start quickly."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    WithJsonSchema,
)
from pydantic_core import core_schema

__all__ = ["UNIT_SPELLINGS", "FactorId", "Horizon", "PortfolioName", "Shock", "TargetId", "trading_days"]

UNITS = ("%", "bp", "pt")
UNIT_SPELLINGS = {
    **dict.fromkeys(("%", "pct", "percent"), "%"),
    **dict.fromkeys(("bp", "bps"), "bp"),
    **dict.fromkeys(("pt", "pts", "point", "points"), "pt"),
}
BP_PER_QUOTE = {"percent": 100.0, "decimal": 10_000.0, "bp": 1.0}
"""Basis points in one unit of a level, by how the level is quoted."""

_SHOCK = re.compile(r"([+-]?)\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z%]*)")
_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑－", "-"))
_DAYS = {"d": 1, "w": 5, "m": 21, "q": 63, "y": 252}


@dataclass(frozen=True)
class Shock:
    """A move and its unit: `%`, `bp`, `pt`, or `sd` for standard deviations. In a model it reads `-12%`."""

    value: float
    unit: str

    @classmethod
    def parse(cls, given: object) -> "Shock":
        if isinstance(given, Shock):
            return given
        match = _SHOCK.fullmatch(str(given).translate(_MINUS_SIGNS).strip().lower())
        if match is None or not math.isfinite(float(match[2])):
            raise ValueError(f"{given!r} is not a shock. Write it like -12%, +35bp, +25pt or -2sd.")
        if not match[3]:
            raise ValueError(f"{given} has no unit. Write {given}%, {given}bp, {given}pt or {given}sd.")
        unit = "sd" if match[3] == "sd" else UNIT_SPELLINGS.get(match[3])
        if unit is None:
            raise ValueError(f"{given!r} has an unknown unit. Use %, bp, pt or sd.")
        return cls(float(match[1] + match[2]), unit)

    def __str__(self) -> str:
        """In full precision, so that parsing it gives the same shock."""
        return f"{self.value + 0.0:+}".removesuffix(".0") + self.unit

    @classmethod
    def __get_pydantic_core_schema__(cls, _: Any, __: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            cls.parse, serialization=core_schema.plain_serializer_function_ser_schema(str)
        )

    @classmethod
    def __get_pydantic_json_schema__(cls, _: Any, __: GetJsonSchemaHandler) -> dict[str, Any]:
        return {"type": "string", "format": "shock"}


def trading_days(horizon: str) -> int:
    """`10d` is 10, `1W` is 5, `1M` is 21, `1Q` is 63 and `1Y` is 252."""
    match = re.fullmatch(r"(\d{1,5})\s*([dwmqy])", horizon.strip().lower())
    if match is None or int(match[1]) == 0:
        raise ValueError(f"{horizon!r} is not a horizon. Write it like 10d, 1W, 3M or 1Y.")
    return int(match[1]) * _DAYS[match[2]]


def _horizon(text: str) -> str:
    trading_days(text)
    return "".join(text.split()).upper().replace("D", "d")


def _named(kind: str) -> WithJsonSchema:
    """Tells a form which names to offer."""
    return WithJsonSchema({"type": "string", "format": kind})


Horizon = Annotated[str, AfterValidator(_horizon), _named("horizon")]
FactorId = Annotated[str, _named("factor")]
TargetId = Annotated[str, _named("factor-or-driver")]
PortfolioName = Annotated[str, _named("portfolio")]


def amount_of(text: str) -> float:
    """`250m` as 250,000,000. A comma may be a decimal mark, so it is taken only between thousands."""
    sizes = {"": 1.0, "k": 1e3, "m": 1e6, "bn": 1e9}
    found = re.fullmatch(r"(\d+|\d{1,3}(?:,\d{3})+)(\.\d+)?(e[+-]?\d+)? ?(k|m|bn|)", text.strip().lower())
    if not found:
        raise ValueError(f"{text!r} is not an amount. Write it like 250000000, 250m or 1.2bn.")
    return float(found[1].replace(",", "") + (found[2] or "") + (found[3] or "")) * sizes[found[4]]


Amount = Annotated[
    float,
    BeforeValidator(
        lambda given: amount_of(given) if isinstance(given, str) and given.strip()[-1:].isalpha() else given
    ),
]
"""A number, or text such as `60bn`."""
