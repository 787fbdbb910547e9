"""A data frame as the rows of a `Grid`."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, overload

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
_BLOCK = 128


class FrameRows(Sequence[Row]):
    """Taken from the frame a block at a time, as they are asked for. A missing number is None."""

    def __init__(self, frame: "pd.DataFrame") -> None:
        self._frame = frame
        self._block = lru_cache(maxsize=16)(self._read)

    def _read(self, number: int) -> list[Row]:
        rows = self._frame.iloc[number * _BLOCK : (number + 1) * _BLOCK].astype(object)
        return list(rows.where(rows.notna(), None).to_dict("records"))

    def __len__(self) -> int:
        return len(self._frame)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        places = range(len(self))[index]
        if isinstance(places, range):
            return [self[place] for place in places]
        return self._block(places // _BLOCK)[places % _BLOCK]
