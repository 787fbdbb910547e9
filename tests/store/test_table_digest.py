import base64
import hashlib
import struct
from datetime import date

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from shockbook_store.blobs import pack, table_digest, unpack
from shockbook_store.errors import BadInput, Damaged
from shockbook_store.events import hash_fields
from shockbook_store.signing import parse_public
from tests.store.outside_verifier import digest_of_table

TABLE = pa.table(
    {
        "text": ["a", None, "", "é💥"],
        "float": [1.5, None, -0.0, float("inf")],
        "integer": [1, None, -(2**63), 0],
        "boolean": [True, None, False, True],
        "date": [date(1969, 12, 31), None, date(2025, 1, 1), date(1970, 1, 1)],
        "list": [[1.0, None], None, [], [2.0]],
        "lists": [[["a"], []], None, [None], [["b", "c"]]],
    }
)


def parquet(table, **options):
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, **options)
    return sink.getvalue().to_pybytes()


def test_the_digests_are_of_the_documented_bytes():
    parts = [b"shockbook-table-1", b"x", b"float", b"\1\0", struct.pack("<2d", 1.5, 0)]
    spelt = b"".join(struct.pack(">Q", len(part)) + part for part in parts)
    assert table_digest(pa.table({"x": [1.5, None]})) == hashlib.sha256(spelt).hexdigest()
    assert hash_fields("é", 12, "") == hashlib.sha256("2:é2:120:".encode()).hexdigest()


@pytest.mark.parametrize("table", [TABLE, TABLE.slice(1, 2), TABLE.slice(0, 0), TABLE.schema.empty_table()])
def test_every_kind_of_column_agrees_with_the_manual(table):
    assert table_digest(table) == digest_of_table(table) == table_digest(unpack(*pack(table)))


@pytest.mark.parametrize(
    "options", [{"compression": "gzip"}, {"row_group_size": 1}, {"data_page_version": "2.0"}]
)
def test_no_choice_of_a_parquet_writer_changes_the_digest(options):
    assert unpack(table_digest(TABLE), parquet(TABLE, **options)).num_rows == 4


def test_only_the_values_count():
    plain = pa.table({"a": [0.0, None], "b": ["x", "y"], "c": [1, 2]})
    other = {
        "c": pa.chunked_array([[1], [2]], pa.int8()),
        "b": pa.array(["x", "y"], pa.large_string()),
        "a": pa.array([-0.0, float("nan")], pa.float32()),
    }
    assert table_digest(plain) == table_digest(pa.table(other))


def test_tables_that_differ_have_different_digests():
    columns = [["ab", "c"], ["a", "bc"], ["c", "ab"], ["", "abc"], [None, "abc"], [0.0], [0], [False]]
    columns += [[date(1970, 1, 1)], [5e-324], [[1], []], [[], [1]], [None, [1]]]
    tables = [pa.table({name: column}) for column in columns for name in "xy"]
    assert len(set(map(table_digest, tables))) == len(tables)


def test_metadata_which_the_digest_ignores_cannot_swap_columns():
    table = pa.table({"delta": [1.0], "gamma": [2.0]})
    honest = pa.Table.from_pandas(table.to_pandas()).schema.metadata[b"pandas"]
    swapped = honest.replace(b'"name": "delta"', b'"name": "x"').replace(
        b'"name": "gamma"', b'"name": "delta"'
    )
    edited = table.replace_schema_metadata({"pandas": swapped})
    assert edited.to_pandas()["delta"][0] == 2
    assert unpack(table_digest(table), parquet(edited)).to_pandas()["delta"][0] == 1


@pytest.mark.parametrize(
    "data", [b"", b"PAR1", parquet(TABLE.slice(1)), parquet(pa.table({"x": [b"raw"]}))], ids=len
)
def test_other_bytes_are_damage(data):
    with pytest.raises(Damaged):
        unpack(table_digest(TABLE), data)


@pytest.mark.parametrize(
    "point", ["01" + "00" * 31, "00" * 32, "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05"]
)
def test_a_key_that_anyone_could_sign_for_is_refused(point):
    wire = b"\0\0\0\x0bssh-ed25519\0\0\0\x20" + bytes.fromhex(point)
    with pytest.raises(BadInput, match="Anyone"):
        parse_public(f"ssh-ed25519 {base64.b64encode(wire).decode()}")
