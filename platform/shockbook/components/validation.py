"""Checks on what a plugin hands back."""

import math
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
from pydantic import BaseModel

from shockbook.components.component import Bound
from shockbook.errors import listing
from shockbook.market import Market, Shocks


def plain_data(value: Any) -> Any:
    """JSON's types only. Raises ValueError for anything that the log could not hold."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise ValueError(f"{value!r} cannot be recorded; use finite numbers, text, lists and mappings")


def require_factor_shocks(source: Bound[Any], shocks: object, market: Market) -> None:
    if not isinstance(shocks, Shocks):
        raise source.fault(f"returned {type(shocks).__name__} in place of Shocks")
    units = market.factors["unit"].reindex(shocks.ids)
    for wrong, what in (
        (shocks.ids.duplicated(), "two shocks for"),
        (units.isna().to_numpy(), "shocks for ids that are not factors:"),
        (units.to_numpy() != shocks.units, "shocks in the wrong unit for"),
        (~np.isfinite(shocks.values).all(axis=0), "shocks that are not finite for"),
        (np.array([not isinstance(text, str) for text in shocks.sources], dtype=bool), "no source for"),
    ):
        if wrong.any():
            raise source.fault(f"returned {what} {listing(shocks.ids[wrong])}")
