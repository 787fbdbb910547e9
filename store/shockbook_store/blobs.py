"""Tables as Parquet, addressed by a digest of their values."""

import hashlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from shockbook_store.errors import Damaged

DIGEST_TAG = b"shockbook-table-1"


class Blob(NamedTuple):
    digest: str
    data: bytes


def pack(table: pa.Table) -> Blob:
    sink = pa.BufferOutputStream()
    # Runs of dates shrink to almost nothing as differences, which spares the compressor.
    runs = {
        f"{one.name}.list.element": "DELTA_BINARY_PACKED"
        for one in table.schema
        if one.type == pa.list_(pa.date32())
    }
    pq.write_table(
        table,
        sink,
        compression="zstd",
        use_dictionary=False,
        write_statistics=False,
        column_encoding=runs or None,
    )
    return Blob(table_digest(table), sink.getvalue().to_pybytes())


def unpack(digest: str, data: bytes) -> pa.Table:
    """The table, provided that its values are the ones that `digest` names."""
    try:
        table = pq.ParquetFile(pa.BufferReader(data)).read()
        found = table_digest(table)
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError) as error:
        raise Damaged(f"Blob {digest} cannot be read as a table. Restore it from a backup.") from error
    if found != digest:
        raise Damaged(f"Blob {digest} no longer holds the recorded values. Restore it from a backup.")
    # The digest does not cover metadata, and pandas would rename columns on its word.
    return table.replace_schema_metadata()


def table_digest(table: pa.Table) -> str:
    """SHA-256 of the canonical form in docs/log-format.md, which no Parquet writer's choices can change."""
    digest = hashlib.sha256()
    for part in _parts(table):
        digest.update(memoryview(part).nbytes.to_bytes(8, "big"))
        digest.update(part)
    return digest.hexdigest()


def _parts(table: pa.Table) -> Iterator[Any]:
    yield DIGEST_TAG
    for name in sorted(table.column_names):
        yield name.encode()
        yield from _column_parts(table.column(name).combine_chunks())


def _column_parts(column: pa.Array) -> Iterator[Any]:
    kind = column.type
    present = column.is_valid().to_numpy(zero_copy_only=False)
    if pa.types.is_floating(kind):
        values = column.to_numpy(zero_copy_only=False).astype("<f8")
        present = ~np.isnan(values)
        values[~present] = 0.0
        values += 0.0  # -0.0 becomes 0.0
        yield from (b"float", present, values)
    elif pa.types.is_integer(kind):
        yield from (b"integer", present, _integers(column))
    elif pa.types.is_boolean(kind):
        yield from (b"boolean", present, _integers(column.cast(pa.int8())))
    elif pa.types.is_date32(kind):
        yield from (b"date", present, _integers(column.cast(pa.int32())))
    elif pa.types.is_string(kind) or pa.types.is_large_string(kind):
        text = column.cast(pa.large_binary()).fill_null(b"")
        whole = pa.LargeListArray.from_arrays([0, len(text)], text)
        joined = pc.binary_join(whole, pa.scalar(b"", pa.large_binary()))[0].as_py()
        yield from (b"text", present, _integers(pc.binary_length(text)), joined)
    elif pa.types.is_list(kind) or pa.types.is_large_list(kind):
        yield from (b"list", present, _integers(pc.list_value_length(column)))
        yield from _column_parts(column.flatten())
    else:
        raise TypeError(
            f"A stored column holds text, floats, integers, booleans, dates or lists of them, not {kind}."
        )


def _integers(column: pa.Array) -> Any:
    return column.cast(pa.int64()).fill_null(0).to_numpy().astype("<i8", copy=False)
