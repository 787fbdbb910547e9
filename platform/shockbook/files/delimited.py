"""CSV, TSV and their like, split into cells."""

import csv
import re
from collections import Counter
from contextlib import suppress
from io import StringIO
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from shockbook.errors import BadInput
from shockbook.files import limits
from shockbook.files.grid import CellGrid, columns_of
from shockbook.files.options import ReadOptions
from shockbook.files.text import decode

FAST_FROM_BYTES = 200_000
_NAMES = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma"}
_MOST_RAGGED = 1000


def split(data: bytes, path: Path, options: ReadOptions) -> CellGrid:
    data, encoding, notes = decode(data, path, options.encoding)
    if data.endswith((b"\x1a", b"\0")):
        data = data.rstrip(b"\x1a\0")
    head = data[: max(200_000, 12 * data.find(b"\n"))].decode(errors="ignore")
    if re.match(r"\s*(<[?!]|<(?s:.*?)</|[{\[]\s*[\"{\[])", head):
        raise BadInput(
            f"{path} holds XML, HTML or JSON, not a table. Save it as CSV or xlsx, or name its --format."
        )
    declared = re.match(r'"?sep=(.)"?\s', head, re.IGNORECASE)
    stated = options.separator or (declared and declared[1])
    shapes = {mark: _usual_width(head, mark) for mark in ([stated] if stated else _NAMES)}
    # A tie goes against the comma, which may be the decimal mark.
    separator = max(shapes, key=lambda mark: shapes[mark][1])
    width = shapes[separator][0]
    limits.require_within(path, width, limits.MAX_COLUMNS, "columns")
    quoted = b'"' in data
    columns, widths = (
        len(data) >= FAST_FROM_BYTES and _with_arrow(data, separator, width, quoted, path)
    ) or _with_python(data, separator, path)
    facts = {"kind": "text", "encoding": encoding, "separator": _NAMES.get(separator, separator)}
    return CellGrid(columns, facts, widths, commas=quoted or separator != ",", notes=notes)


def _records(text: str, separator: str, *, strict: bool) -> Any:
    return csv.reader(StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _usual_width(head: str, separator: str) -> tuple[int, int]:
    """The commonest number of cells above one, and how many rows have it."""
    counts: Counter[int] = Counter()
    with suppress(csv.Error):
        for row in islice(_records(head, separator, strict=False), 300) if separator in head else ():
            counts[len(row)] += len(row) > 1
    return max(counts.items(), key=lambda pair: pair[::-1], default=(1, 0))


def _with_python(data: bytes, separator: str, path: Path) -> tuple[list[Any], Any]:
    rows: list[list[str]] = []
    try:
        for row in _records(data.decode(), separator, strict=True):
            rows.append(row)
    except csv.Error as error:
        raise BadInput(f"{path}, row {len(rows) + 1}: {error}. Check the quotes.") from None
    widths = np.fromiter(map(len, rows), np.int64, len(rows))
    limits.require_shape(path, len(rows), int(widths.max(initial=0)))
    return columns_of(rows), widths


def _with_arrow(
    data: bytes, separator: str, width: int, quoted: bool, path: Path
) -> tuple[list[Any], Any] | None:
    """Many times faster, but lax about quotes: None wherever it might differ from Python's reader."""
    if width < 2 or separator == " " or (quoted and f'{separator} "'.encode() in data):
        return None
    ragged: dict[int, str] = {}

    def keep(row: Any) -> str:
        ragged[row.number - 1] = row.text
        return "skip" if len(ragged) <= _MOST_RAGGED else "error"

    names = [str(index) for index in range(width)]

    def parse(*, threads: bool) -> pa.Table:
        return arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(
                column_names=names, use_threads=threads, block_size=max(1 << 20, width << 12)
            ),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=quoted,
                ignore_empty_lines=False,
                invalid_row_handler=None if threads else keep,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )

    try:
        table = None
        if not quoted:
            with suppress(pa.ArrowInvalid):
                table = parse(threads=True)
        if table is None:
            # Only one thread knows the number of a row that has another width.
            table = parse(threads=False)
        odd: list[list[str]] = [next(_records(text, separator, strict=True), []) for text in ragged.values()]
    except (pa.ArrowException, csv.Error):
        return None
    count = len(table) + len(odd)
    if quoted and (data.count(b'"') % 2 or count != data.count(b"\n") + (not data.endswith(b"\n"))):
        return None
    widths = np.full(count, width)
    widths[list(ragged)] = [len(row) for row in odd]
    limits.require_shape(path, count, int(widths.max()))
    if not odd:
        return table.columns, widths
    order = np.argsort(np.concatenate([np.delete(np.arange(count), list(ragged)), list(ragged)]))
    extra = int(widths.max()) - width
    regular = [column.chunks for column in table.columns] + [[pa.nulls(len(table), pa.string())]] * extra
    padded = columns_of([row + [""] * (width - len(row)) for row in odd])
    return [pa.chunked_array([*a, b]).take(order) for a, b in zip(regular, padded, strict=True)], widths
