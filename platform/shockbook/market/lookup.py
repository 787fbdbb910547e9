"""Finding many names among many."""

from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

__all__ = ["places_of"]

_MANY = 5000
# The last long answer: each block of scenarios asks the same of the same portfolio.
_last: deque[tuple[Any, Any, NDArray[np.intp]]] = deque(maxlen=1)


def places_of(names: Iterable[str], among: Iterable[str]) -> NDArray[np.intp]:
    """Where each name first stands in `among`, or -1.

    pandas' `get_indexer` and `isin` make a Python object of each text. With 100,000 drivers that costs more
    than the arithmetic does.
    """
    wanted, known = _arrow(names), _arrow(among)
    for was_wanted, was_known, places in tuple(_last):
        if wanted.equals(was_wanted) and known.equals(was_known):
            return places.copy()
    found = pc.index_in(wanted, value_set=known).fill_null(-1)
    places = np.array(found.to_numpy(zero_copy_only=False), dtype=np.intp)
    if len(places) >= _MANY:
        _last.append((wanted, known, places.copy()))
    return places


def _arrow(names: Iterable[str]) -> Any:
    if isinstance(names, pd.Index | pd.Series) and names.dtype == "str":
        texts = pa.array(names.array).cast(pa.large_string())
        return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    return pa.array(list(names), pa.large_string())
