"""What the models' calibrations share: series with gaps, and parameters that may be given."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import AfterValidator

from shockbook.errors import bad_field, listing, suggestion
from shockbook.extension.context import Context
from shockbook.extension.simulation import FEWEST_CHANGES, Sample, leave_out
from shockbook.market import Floats


def _not_negative(value: Any) -> Any:
    if any(one < 0 for one in (value.values() if isinstance(value, dict) else [value or 0])):
        raise ValueError("This cannot be negative.")
    return value


Given = float | dict[str, float] | None
"""One value for the whole block, or values by factor. What is not given is calibrated."""
GivenSize = Annotated[Given, AfterValidator(_not_negative)]


def given(params: object, key: str, names: pd.Index, context: Context) -> Floats:
    """A parameter's value for each column, and NaN where it is to be calibrated."""
    value = getattr(params, key)
    if not isinstance(value, Mapping):
        return np.full(len(names), np.nan if value is None else value)
    for name in value:
        if name not in names:
            if name not in context.market.factors.index:
                raise bad_field((key, name), f"The block has no {name}. {suggestion(name, names)}")
            context.note(f"The {key} given for {name} is not used: its block does not model that factor.")
    return np.array([value.get(name, np.nan) for name in names])


def unless(chosen: Floats, estimate: Floats | float) -> Floats:
    """What was given, and the estimate elsewhere."""
    return np.where(np.isnan(chosen), estimate, chosen)


def series(sample: Sample, rows: slice, logs: Any, context: Context) -> Floats:
    """The sample's levels or, where `logs` is true, their logs. A level of zero or less has none."""
    levels, names = sample.table.to_numpy(), sample.table.columns
    if not np.any(logs):
        return np.asarray(levels)
    unusable = logs & (levels <= 0)
    leave_out(names, unusable[-1], "its level is not positive, and its model is relative")
    if unusable[rows].any():
        context.note(
            f"Relative changes from or to a level of zero or less are not used: "
            f"{listing(names[unusable[rows].any(axis=0)])}."
        )
    values: Floats = np.where(unusable, np.nan, levels)
    return np.log(values, out=values, where=logs)


def differences(values: Floats) -> Floats:
    """The change that led to each row."""
    return np.diff(values, axis=0, prepend=np.nan)


def count(values: Floats) -> Floats:
    counts: Floats = (~np.isnan(values)).sum(axis=0).astype(float)
    return counts


def mean(values: Floats) -> Floats:
    """Of each column's known values: NaN if they are too few to estimate from."""
    known = count(values)
    return np.where(known >= FEWEST_CHANGES, np.nansum(values, axis=0) / np.maximum(known, 1), np.nan)


def over(values: Floats, size: Floats) -> Floats:
    """values / size, and zero where a series never moves."""
    return values / np.where(size == 0, np.inf, size)


def require_estimates(names: pd.Index, *parameters: Floats) -> None:
    reason = f"it has fewer than {FEWEST_CHANGES} daily changes in the period to calibrate its model on"
    leave_out(names, np.isnan(parameters).any(axis=0), reason)
