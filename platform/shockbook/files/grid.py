"""A file's cells, before anything is known of what they mean."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from shockbook.files.text import tidy

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class CellGrid:
    columns: Sequence[Any]
    """Arrow arrays of text, equally long. An empty cell may be null. Index 0 is the file's row 1."""
    facts: dict[str, str]
    """What the file turned out to be: its kind, and its encoding and separator or its sheet."""
    widths: NDArray[np.int64] | None = None
    """How many cells each row of a text file has."""
    typed: dict[int, Mask] = field(default_factory=dict)
    """The cells that a workbook holds as numbers, by column. Their decimal mark is in no doubt."""
    commas: bool = True
    """Whether any cell may hold a comma."""
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def rows(self, start: int, stop: int, columns: Iterable[int] | None = None) -> list[list[str]]:
        chosen = self.columns if columns is None else [self.columns[index] for index in columns]
        cells = [column[start:stop].to_pylist() for column in chosen]
        return [[tidy(cell) if cell else "" for cell in row] for row in zip(*cells, strict=True)]

    def row(self, index: int) -> list[str]:
        return self.rows(index, index + 1)[0]


def columns_of(rows: Sequence[Sequence[str]]) -> list[Any]:
    return [pa.array([cell or None for cell in cells], pa.string()) for cells in zip_longest(*rows)]


def mask(flags: Any) -> Mask:
    """Arrow's booleans as NumPy's, with null as false."""
    return np.array(flags.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)
