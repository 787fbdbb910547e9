"""A matrix as one column of a stored table."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def matrix_column(values: NDArray[np.float64]) -> pa.Array:
    """A list for each column of `values`."""
    offsets = np.arange(values.shape[1] + 1, dtype=np.int32) * len(values)
    return pa.ListArray.from_arrays(offsets, values.T.ravel())


def matrix_from(column: pa.ChunkedArray) -> NDArray[np.float64]:
    values: NDArray[np.float64] = column.combine_chunks().flatten().to_numpy().reshape(len(column), -1).T
    return values
