"""A day's book stored as changes to an earlier one. Its digest stays that of the whole table.

The parts are a whole table, then two tables for each change. The first has a `shift` for each row of the new
book: row i is the earlier book's row i + shift. Where that is null, it is the next row of the second.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from shockbook.errors import Damaged
from shockbook_store.blobs import Blob, pack, table_digest

Read = Callable[[str], pa.Table]

# Then comes a whole copy, so that no book takes longer to read than one in a portfolio's second week.
_MOST_CHANGES = 7
_FEWEST_ROWS = 1000


def assembled(digest: str, parts: Sequence[str], read: Read) -> pa.Table:
    """The table, provided that its parts add up to the values that `digest` names."""
    if tuple(parts) == (digest,):
        return read(digest)
    damaged = Damaged(f"The parts of table {digest} do not add up to it. Run `shockbook audit verify`.")
    try:
        pieces = [read(parts[0])]
        held = len(pieces[0])
        rows = np.arange(held)
        for order, new in zip(parts[1::2], parts[2::2], strict=True):
            shift = read(order)["shift"]
            kept = shift.is_valid().to_numpy(zero_copy_only=False)
            earlier, rows = rows, np.cumsum(~kept) + (held - 1)
            rows[kept] = earlier[np.flatnonzero(kept) + shift.drop_null().to_numpy()]
            pieces.append(read(new))
            held += len(pieces[-1])
        table = pa.concat_tables(pieces, promote_options="permissive").take(rows)
    except (pa.ArrowException, LookupError, ValueError) as error:
        raise damaged from error
    if table_digest(table) != digest:
        raise damaged
    return table


def as_changes(table: pa.Table, digest: str, base: str, parts: Sequence[str], read: Read) -> list[Blob]:
    """Two tables that turn the book `base`, made of `parts`, into `table`; none if a whole copy is due."""
    if not parts or len(parts) > 2 * _MOST_CHANGES or len(table) < _FEWEST_ROWS:
        return []
    earlier = assembled(base, parts, read)
    if not earlier.schema.equals(table.schema):
        return []
    old = _hashes(earlier).drop_duplicates()
    places = pd.Index(old).get_indexer(pd.Index(_hashes(table)))
    new = places < 0
    if new.mean() > 0.5:
        return []
    shift = pa.array(old.index.to_numpy()[places] - np.arange(len(table)), mask=new)
    blobs = [pack(pa.table({"shift": shift})), pack(table.filter(new))]
    made = {base: earlier, blobs[0].digest: pa.table({"shift": shift}), blobs[1].digest: table.filter(new)}
    try:
        assembled(digest, [base, *(blob.digest for blob in blobs)], made.__getitem__)
    except Damaged:
        return []  # Two different rows had one hash.
    return blobs


def _hashes(table: pa.Table) -> "pd.Series[int]":
    return pd.util.hash_pandas_object(table.to_pandas(), index=False)
