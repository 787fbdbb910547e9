"""The largest inputs that are read. docs/limits.md states each of them."""

from pathlib import Path

from shockbook.errors import BadInput

MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_PACKING_RATIO = 200
MAX_ROWS = 100_000_000
MAX_COLUMNS = 50_000
MAX_CELLS = 400_000_000
MAX_SHEET_CELLS = 30_000_000
MAX_DOCUMENT_BYTES = 20_000_000
MAX_VALUES = 1_000_000
MAX_DEPTH = 32


def require_within(path: Path, count: int, most: int, what: str) -> None:
    if count > most:
        raise BadInput(
            f"{path} has {count:,} {what}, and the limit is {most:,}. Split it into smaller files."
        )


def require_shape(path: Path, rows: int, columns: int) -> None:
    require_within(path, rows, MAX_ROWS, "rows")
    require_within(path, columns, MAX_COLUMNS, "columns")
    require_within(path, rows * columns, MAX_CELLS, "cells")
