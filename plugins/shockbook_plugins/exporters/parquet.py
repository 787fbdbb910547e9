"""Parquet."""

import json

from shockbook.extension.context import Context
from shockbook.extension.exporter import Dossier, Exporter
from shockbook_plugins.exporters.rows import TableParams, shock_table


def to_parquet(params: TableParams, dossier: Dossier, context: Context) -> bytes:
    """The CSV export's columns, typed, with the version's particulars in the metadata key `shockbook`."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    frame = shock_table(dossier.version, params.only)
    types = {"tier": pa.int8(), "value": pa.float64(), "version": pa.int32()}
    schema = pa.schema([(name, types.get(name, pa.string())) for name in frame.columns])
    about = {key: value for key, value in dossier.version.to_json().items() if key not in ("shocks", "path")}
    metadata = {"shockbook": json.dumps({**about, "log": dossier.log_id}, allow_nan=False)}
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.Table.from_pandas(frame, schema, preserve_index=False).replace_schema_metadata(metadata), sink
    )
    return bytes(sink.getvalue())


PARQUET = Exporter(
    name="parquet", version="1", params=TableParams, run=to_parquet, suffixes=(".parquet", ".pq")
)
