"""xlsx and xls workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from shockbook.errors import BadInput, ShockbookError, suggestion
from shockbook.files import limits
from shockbook.files.grid import CellGrid, columns_of
from shockbook.files.markup import parse_xml
from shockbook.files.options import unsettled

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})(\d+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


class Workbook:
    def __init__(self, data: bytes, path: Path) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._path = path
        with _readable(path):
            self._archive = _checked_archive(data, path) if data.startswith(ZIP) else None
            self._book = CalamineWorkbook.from_filelike(BytesIO(data))
        sheets = [one for one in self._book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [one.name for one in sheets]
        self.visible = [one.name for one in sheets if one.visible == SheetVisibleEnum.Visible]

    def sheet(self, given: str) -> str:
        """A sheet's name, from its name in any case or its number among those that show."""
        numbered = {str(number): name for number, name in enumerate(self.visible, 1)}
        found = (numbered | {name.strip().lower(): name for name in self.sheets}).get(given.strip().lower())
        if found is None:
            raise unsettled("sheet", f"{self._path} has no sheet {given}. {suggestion(given, self.visible)}")
        return found

    def grid(self, sheet: str) -> CellGrid:
        with _readable(self._path):
            percents, errors = _cell_details(self._archive, sheet, self._path) if self._archive else ([], {})
            values = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        rows = [[_text(value) for value in row] for row in values]
        numbers = np.array([[type(value) in (int, float) for value in row] for row in values], dtype=bool)
        for row, column in percents:
            if row < len(rows) and column < len(rows[row]) and numbers[row, column]:
                rows[row][column] = f"{Decimal(rows[row][column]).scaleb(2):f}%"
        for (row, column), error in errors.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = error
        notes = (
            ()
            if self._archive
            else ("In an xls file, a cell that shows 4% is read as 0.04, and an error as empty.",)
        )
        facts = {"kind": "xlsx" if self._archive else "xls", "sheet": sheet}
        return CellGrid(columns_of(rows), facts, typed=dict(enumerate(numbers.T)), notes=notes)


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except (ShockbookError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is not an Exception.
        raise BadInput(
            f"{path} cannot be read as a workbook: it is damaged, or has a password. Save it again as xlsx."
        ) from error


def _checked_archive(data: bytes, path: Path) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(BytesIO(data))
    size = sum(part.file_size for part in archive.infolist())
    most = min(limits.MAX_UNPACKED_BYTES, max(20_000_000, limits.MAX_PACKING_RATIO * len(data)))
    if size > most:
        raise BadInput(f"{path} unpacks to {size:,} bytes, and the limit for it is {most:,}. Save it as CSV.")
    if "xl/workbook.xml" not in archive.namelist():
        raise BadInput(
            f"{path} is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV."
        )
    # A part that is longer than it claims fails its checksum here, before calamine can unpack it.
    if archive.testzip():
        raise zlib.error
    return archive


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    return str(value)


def _cell_details(
    archive: zipfile.ZipFile, sheet: str, path: Path
) -> tuple[list[tuple[int, int]], dict[tuple[int, int], str]]:
    """What calamine leaves out: the cells shown as percentages, and those with an error or no result."""
    styles = _percent_styles(archive, path)
    percents, errors, height, width = [], {}, 0, 0
    for cell in _CELL.finditer(archive.read(_part_of(archive, sheet, path))):
        attributes, content = cell.groups()
        if not content or not (place := _PLACE.search(attributes)):
            continue
        row, column = int(place[2]) - 1, -1
        for letter in place[1]:
            column = (column + 1) * 26 + letter - ord("A")
        if row >= height or column >= width:
            height, width = max(height, row + 1), max(width, column + 1)
            limits.require_within(path, height * width, limits.MAX_SHEET_CELLS, f"cells in sheet {sheet}")
        if b't="e"' in attributes:
            value = _VALUE.search(content)
            errors[row, column] = value[1].decode() if value else "#ERROR"
        elif _FORMULA.search(content) and not _VALUE.search(content) and b't="str"' not in attributes:
            errors[row, column] = "#UNCALCULATED FORMULA"
        elif styles and (style := _STYLE.search(attributes)) and int(style[1]) in styles:
            percents.append((row, column))
    return percents, errors


def _part_of(archive: zipfile.ZipFile, sheet: str, path: Path) -> str:
    book = parse_xml(archive.read("xl/workbook.xml"), path)
    entry = next(one for one in book.iter("sheet") if one.get("name") == sheet)
    id = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
    links = parse_xml(archive.read("xl/_rels/workbook.xml.rels"), path)
    target: str = next(link.attrib["Target"] for link in links if link.get("Id") == id)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _percent_styles(archive: zipfile.ZipFile, path: Path) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    root: Any = parse_xml(archive.read("xl/styles.xml"), path)
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {one.get("numFmtId"): one.get("formatCode", "") for one in root.findall("numFmts/numFmt")}
    # A quoted or escaped percent sign is only a label: it does not scale the number.
    scaling = {id for id, code in codes.items() if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)}
    return {
        index for index, style in enumerate(root.findall("cellXfs/xf")) if style.get("numFmtId") in scaling
    }
