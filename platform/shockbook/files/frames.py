"""Data frames and Parquet files, whose columns already have names and types."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from shockbook.errors import BadInput
from shockbook.files import limits
from shockbook.files.text import tidy

PARQUET = b"PAR1"


def read_parquet(data: bytes, path: Path) -> pd.DataFrame:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        limits.require_shape(path, file.metadata.num_rows, file.metadata.num_columns)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        size = sum(group.total_byte_size for group in groups)
        limits.require_within(path, size, limits.MAX_FILE_BYTES, "bytes when unpacked")
        table = file.read()
        table.validate(full=True)
        return table.to_pandas(integer_object_nulls=True)
    except (pa.ArrowException, OSError, ValueError, TypeError, KeyError) as error:
        raise BadInput(f"{path} cannot be read as Parquet: it is damaged or cut short.") from error


def frame_columns(frame: pd.DataFrame | pd.Series) -> list[tuple[str, Any]]:
    """Each column's header and its Arrow array, of floats or text. An index that says something counts."""
    frame = frame.to_frame("value" if frame.name is None else frame.name) if frame.ndim == 1 else frame
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    named = [
        (
            level.name or ("date" if level.inferred_type.startswith(("date", "period")) else ""),
            level.to_series(),
        )
        for level in levels
        if level.name not in frame.columns and (level.name or level.inferred_type != "integer")
    ]
    return [(_header(label), _array(cells)) for label, cells in (*named, *frame.items())]


def _header(label: object) -> str:
    return tidy(" ".join(map(str, label)) if isinstance(label, tuple) else str(label))


def _array(cells: pd.Series) -> Any:
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.end_time
    if cells.dtype.kind == "M":
        # The date on the clock where the value was taken, not in UTC.
        local = cells.dt.tz_localize(None) if cells.dt.tz else cells
        return pa.array(local.to_numpy().astype("datetime64[D]"), from_pandas=True).cast(pa.string())
    try:
        array = pa.array(cells, from_pandas=True)
        if pa.types.is_float64(array.type):
            return array
        if pa.types.is_floating(array.type):
            # By way of text, so that single precision's 0.1 is 0.1.
            return pc.cast(array.cast(pa.float32()).cast(pa.string()), pa.float64())
        if cells.dtype != object or pa.types.is_string(array.type):
            return array.cast(pa.string())
    except (pa.ArrowException, OverflowError):
        pass
    return pa.array([_text(cell) for cell in cells], pa.string())


def _text(cell: object) -> str | None:
    if cell is None or cell is pd.NaT or cell is pd.NA or (isinstance(cell, float) and cell != cell):
        return None
    # An exponent leaves no doubt that the point in 1.234 is the decimal mark.
    return f"{cell}e0" if isinstance(cell, float) and str(cell)[-4:-3] == "." else str(cell)
