"""How to read a file, where the file itself does not say."""

import codecs
from typing import Literal

from pydantic import Field, field_validator

from shockbook.errors import BadInput
from shockbook.model import Model

__all__ = ["ReadOptions", "unsettled"]

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}


class ReadOptions(Model):
    """Whatever is left out is taken from the file. If the file does not settle it, the import is refused."""

    encoding: str | None = None
    """The text's encoding, such as cp1251."""
    separator: str | None = None
    """What stands between cells: comma, semicolon, tab, pipe, space, or one character."""
    sheet: str | None = None
    """A workbook's sheet, by name or by number from 1."""
    header_row: int | None = Field(default=None, ge=1)
    """The row that names the columns, counted from 1."""
    last_row: int | None = Field(default=None, ge=1)
    """The last row to read."""
    ragged: bool = False
    """Accept rows that leave out, or add, empty cells at their end."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark: with point, 1,234 is over a thousand; with comma, 1.234 is."""
    missing: tuple[str, ...] = ()
    """More words or numbers that mean no value, such as -99.99."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in a date such as 01/02/03."""
    date_column: str | None = None
    """The column of dates."""
    duplicates: Literal["first", "last"] | None = None
    """Which value to keep where a date comes twice with different values."""
    values: Literal["levels", "percent", "fraction", "log", "changes"] | None = None
    """Levels; returns, as percent (1.5), fraction (0.015) or log (0.0149); or changes in the level."""
    quoted: Literal["percent", "decimal", "bp"] | None = None
    """How the file's rates and spreads are quoted, if not as their factors are: 4.25, 0.0425 or 425."""
    names: dict[str, str] = Field(default_factory=dict)
    """The workspace's id for each name in the file that differs from it."""
    skip_unknown: bool = False
    """Leave out, and list, the series or shocks that the workspace has no factor or driver for."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"a".decode(name or "utf-8", "ignore")
        except (LookupError, ValueError):
            raise ValueError(f"{name!r} is not an encoding. Write it like utf-8, utf-16 or cp1252.") from None
        return name and codecs.lookup(name).name

    @field_validator("separator")
    @classmethod
    def _one_character(cls, given: str | None) -> str | None:
        mark = given and _SEPARATORS.get(given.lower(), given)
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise ValueError(f"{given!r} is not a separator. Use comma, semicolon, tab or one character.")
        return mark


def unsettled(option: str | tuple[str, ...], message: str) -> BadInput:
    """Bad input that an option settles. A form shows the message beside that option."""
    return BadInput(message, {(option,) if isinstance(option, str) else option: message})
