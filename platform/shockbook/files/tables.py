"""Reading a table from any file."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from shockbook.files.cells import Table
from shockbook.files.headers import column_key
from shockbook.files.options import ReadOptions
from shockbook.files.source import InputFile

__all__ = ["ReadOptions", "Table", "column_key", "read_table"]


def read_table(
    source: str | Path | pd.DataFrame,
    options: ReadOptions | None = None,
    *,
    expect: Collection[str] = (),
    dated: bool = False,
) -> Table:
    """A table from a text file, a workbook, a Parquet file or a data frame.

    `expect` names headers by which to know the header row and the sheet. With `dated`, each row of data
    has a date, and the header is looked for above the first.
    """
    return InputFile(source, options).table(expect=expect, dated=dated)
