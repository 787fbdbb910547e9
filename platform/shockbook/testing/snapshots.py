"""Copies of nested values, to tell later whether and where they differ."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from shockbook.extension.component import Component
from shockbook.extension.context import Context
from shockbook.files.source import InputFile
from shockbook.scenarios.dossier import Dossier
from shockbook.testing.case import close

Snapshot = dict[str, Any]


def snapshot(name: str, value: Any) -> Snapshot:
    """Each number, array and text inside `value`, by its path. Functions and contexts are passed over."""
    return dict(_leaves(name, value))


def first_difference(before: Snapshot, after: Snapshot, *, exact: bool = False) -> str | None:
    for path in before | after:
        if path not in before or path not in after or not _same(before[path], after[path], exact):
            return path
    return None


def _same(one: Any, other: Any, exact: bool) -> bool:
    if not (isinstance(one, np.ndarray) and isinstance(other, np.ndarray)):
        return type(one) is type(other) and bool(one == other)
    return np.array_equal(one, other, equal_nan=True) if exact else close(one, other)


def _leaves(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    parts: Mapping[Any, Any]
    if isinstance(value, Context | Component | InputFile | np.random.Generator) or callable(value):
        return
    if isinstance(value, pd.DataFrame):
        parts = {"index": value.index, "columns": value.columns, **{f"[{k}]": v for k, v in value.items()}}
    elif isinstance(value, np.ndarray | pd.Series | pd.Index | np.number | float):
        array = np.asarray(value)
        yield path, array.astype(float) if array.dtype.kind in "fiubM" else repr(array.tolist())
        return
    elif isinstance(value, Dossier):
        parts = {"version": value.version}
    elif isinstance(value, BaseModel):
        parts = {name: getattr(value, name) for name in type(value).model_fields}
    elif dataclasses.is_dataclass(value):
        parts = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif isinstance(value, Mapping):
        parts = value
    elif isinstance(value, list | tuple):
        parts = dict(enumerate(value))
    else:
        yield path, sorted(map(repr, value)) if isinstance(value, set) else value
        return
    for key, part in parts.items():
        yield from _leaves(f"{path}.{key}", part)
