"""A verifier written from docs/log-format.md. It imports nothing of Shockbook's."""

import base64
import hashlib
import io
import json
import sqlite3
import struct
import zipfile
from contextlib import closing
from datetime import date

import pyarrow as pa
import pyarrow.parquet as pq
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

HASHED = ["position", "stream", "stream_version", "type", "schema_version", "time", "actor", "key_id"]
HASHED += ["payload", "previous_hash"]


def sha(data):
    return hashlib.sha256(data).hexdigest()


def H(*arguments):
    return sha("".join(f"{len(str(one).encode())}:{one}" for one in arguments).encode())


def check_signature(public_key, fingerprint, digest, signature):
    wire = base64.b64decode(public_key.split(" ")[1])
    assert fingerprint in (
        None,
        "SHA256:" + base64.b64encode(hashlib.sha256(wire).digest()).decode().rstrip("="),
    )
    Ed25519PublicKey.from_public_bytes(wire[-32:]).verify(bytes.fromhex(signature), bytes.fromhex(digest))


def integers(values):
    return b"".join(struct.pack("<q", value or 0) for value in values)


def parts(kind, values):
    present = bytes(value is not None and value == value for value in values)
    if pa.types.is_floating(kind):
        doubles = [
            struct.pack("<d", value if there and value else 0)
            for value, there in zip(values, present, strict=True)
        ]
        return [b"float", present, b"".join(doubles)]
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return [b"boolean" if pa.types.is_boolean(kind) else b"integer", present, integers(values)]
    if pa.types.is_date(kind):
        return [b"date", present, integers(day and (day - date(1970, 1, 1)).days for day in values)]
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):
        items = [item for value in values for item in value or ()]
        return [
            b"list",
            present,
            integers(len(value or ()) for value in values),
            *parts(kind.value_type, items),
        ]
    texts = [(value or "").encode() for value in values]
    return [b"text", present, integers(map(len, texts)), b"".join(texts)]


def digest_of_table(table):
    series = [b"shockbook-table-1"]
    for name in sorted(table.column_names, key=str.encode):
        series += [name.encode(), *parts(table[name].type, table[name].to_pylist())]
    return sha(b"".join(struct.pack(">Q", len(part)) + part for part in series))


def read_workspace(path):
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        events = list(map(dict, database.execute("SELECT * FROM events ORDER BY position")))
        return events, dict(map(tuple, database.execute("SELECT digest, data FROM blobs")))


def read_export(path):
    with zipfile.ZipFile(path) as export:
        events = list(map(json.loads, export.read("events.jsonl").splitlines()))
        return events, {name[6:-8]: export.read(name) for name in export.namelist() if name[:6] == "blobs/"}


def verify(events, blobs, checkpoint=None):
    """Raises unless the chain, the signatures, the digests and the checkpoint all hold."""
    founding = json.loads(events[0]["payload"])
    log_id, keys = founding["log_id"], {founding["name"]: founding["public_key"]}
    previous, versions, named = "0" * 64, {}, set()
    for position, event in enumerate(events, 1):
        payload, type = json.loads(event["payload"]), event["type"]
        versions[event["stream"]] = versions.get(event["stream"], 0) + 1
        place = position, versions[event["stream"]], previous
        assert (event["position"], event["stream_version"], event["previous_hash"]) == place
        previous = H("shockbook-event-1", log_id, *(event[field] for field in HASHED))
        assert event["hash"] == previous
        check_signature(keys[event["actor"]], event["key_id"], previous, event["signature"])
        named.update(payload.get("blobs", ()))
        if type == "key.rotated":
            proved = H("shockbook-key-1", log_id, payload["name"], payload["public_key"])
            check_signature(payload["public_key"], None, proved, payload["proof"])
        if type in ("member.added", "key.rotated", "key.replaced", "key.revoked", "member.removed"):
            keys[payload["name"]] = payload.get("public_key")
        if type == "scenario.saved":
            content = {key: payload[key] for key in ("scenario", "as_of", "outcome", "recipe")}
            del content["recipe"]["position"]
            assert payload["digest"] == sha(
                json.dumps(content, sort_keys=True, separators=(",", ":")).encode()
            )
        if checkpoint and position == checkpoint["events"]:
            assert (checkpoint["log_id"], checkpoint["head"]) == (log_id, previous)
            signed = H(
                *(
                    checkpoint[key]
                    for key in ("format", "log_id", "events", "head", "time", "actor", "key_id")
                )
            )
            check_signature(keys[checkpoint["actor"]], checkpoint["key_id"], signed, checkpoint["signature"])
    assert not checkpoint or checkpoint["events"] <= len(events)
    assert named == set(blobs)
    for digest, data in blobs.items():
        assert digest_of_table(pq.read_table(io.BytesIO(data))) == digest
    return len(events)
