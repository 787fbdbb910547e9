"""Amounts of money as people type them."""

import re

_SIZES = {"": 1.0, "k": 1e3, "m": 1e6, "bn": 1e9}


def typed_amount(text: str) -> float:
    """A comma is taken only between thousands, since elsewhere it may be a decimal mark."""
    found = re.fullmatch(r"(\d+|\d{1,3}(?:,\d{3})+)(\.\d+)?(e\+?\d+)? ?(k|m|bn|)", str(text).strip().lower())
    if not found:
        raise ValueError(f"{text!r} is not an amount. Write it like 250000000, 250m or 1.2bn.")
    return float(found[1].replace(",", "") + (found[2] or "") + (found[3] or "")) * _SIZES[found[4]]
