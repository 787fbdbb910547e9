"""One curve, surface or spot of an ORE stress test, to and from its XML element."""

import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from shockbook.errors import BadInput
from shockbook.market import Floats
from shockbook_plugins.formats.ore.keys import KINDS, Key, years

_SECOND_AXIS = {"SwaptionVolatility": "ShiftTerms", "OptionletVolatility": "ShiftStrikes"}


class Unreadable(Exception):
    """An item that is valid in ORE, and cannot be put as shocks. It is listed."""


@dataclass(frozen=True, eq=False)
class Item:
    """`shifts` are ORE's decimals: a row for each tenor or expiry, and a column for each term or strike."""

    type: str
    name: str
    relative: bool
    rows: list[str]
    columns: list[str]
    shifts: Floats

    @property
    def unit(self) -> str:
        return "%" if self.relative else KINDS[self.type].unit

    @property
    def power(self) -> int:
        return 2 if self.relative else KINDS[self.type].power

    def keys(self) -> list[Key]:
        return [Key.of(self.type, self.name, row, column) for row in self.rows for column in self.columns]

    def at(self, labels: tuple[str, ...]) -> float | None:
        """Linear between the points and flat outside, as in ORE. None if the labels do not settle it."""
        values = self.shifts
        for axis, label in zip((self.rows, self.columns), (*labels, "", ""), strict=False):
            known, wanted = [position(one) for one in axis], position(label)
            if (values == values[0]).all():
                values = values[0]
            elif wanted is None or None in known:
                return None
            else:
                points = np.array(known, dtype=float)
                order = points.argsort()
                weights = [np.interp(wanted, points[order], corner) for corner in np.eye(len(points))]
                values = np.array(weights) @ values[order]
        return float(values)


def position(label: str) -> float | None:
    """A tenor in years, or a strike."""
    try:
        return float(label)
    except ValueError:
        return years(label.upper())


def read_item(element: Element, type: str, name: str, place: str) -> Item:
    how = (element.findtext("ShiftType") or "").strip().lower()
    if how == "equalto":
        raise Unreadable("EqualTo sets levels, and the levels before are not in the file")
    if how not in ("absolute", "relative"):
        raise BadInput(f"{place}: the ShiftType should be Absolute, Relative or EqualTo.")
    if element.find("WeightedShifts") is not None:
        raise Unreadable("its shifts are weighted by a schema")
    rows, columns = (
        _listed(element.findtext(tag) if tag else "") or [""]
        for tag in (KINDS[type].axis, _SECOND_AXIS.get(type, ""))
    )
    shifts = np.zeros((len(rows), len(columns)))
    # The one with no attributes is the default, so it goes first.
    if points := sorted(element.findall("Shifts/Shift"), key=lambda point: bool(point.attrib)):
        for point in points:
            row, column = point.get("expiry") or point.get("tenor"), point.get("term")
            if (row and row not in rows) or (column and column not in columns):
                raise BadInput(
                    f"{place}: a Shift stands at {row} {column or ''}, which is not among its points."
                )
            values = _numbers(point.text, place, *([1] if column else [1, len(columns)]))
            shifts[
                rows.index(row) if row else slice(None), columns.index(column) if column else slice(None)
            ] = np.squeeze(values)
    elif size := element.findtext("ShiftSize"):
        shifts[:] = _numbers(size, place, 1)
    else:
        shifts[:] = np.array(_numbers(element.findtext("Shifts"), place, len(rows)))[:, None]
    return Item(type, name, how == "relative", rows, columns, shifts)


def _listed(text: str | None) -> list[str]:
    return [part.strip() for part in (text or "").split(",") if part.strip()]


def _numbers(text: str | None, place: str, *counts: int) -> list[float]:
    try:
        values = [float(part.replace("−", "-")) for part in _listed(text)]
    except ValueError:
        values = [math.nan]
    if not np.isfinite(values).all() or len(values) not in counts:
        raise BadInput(
            f"{place}: expected {counts[-1]} numbers for its shifts, and found {(text or '').strip()[:80]!r}."
        )
    return values


def write_item(section: Element, item: Item, currency: str) -> None:
    """Children go in the order that ORE's schema wants."""
    kind = KINDS[item.type]
    element = SubElement(section, kind.item, {kind.attribute: item.name})

    def add(tag: str, text: str, parent: Element = element, **attributes: str) -> None:
        SubElement(parent, tag, attributes).text = text

    if item.type == "CommodityCurve":
        add("Currency", currency)
    add("ShiftType", "Relative" if item.relative else "Absolute")
    if not kind.axis:
        add("ShiftSize", _text(item.shifts[0]))
        return
    # A single tenor is a parallel shift, whichever it is.
    rows, columns = [row or "1Y" for row in item.rows], item.columns
    if item.type == "SwaptionVolatility":
        shifts, columns = SubElement(element, "Shifts"), [term or "1Y" for term in columns]
        for (row, column), value in np.ndenumerate(item.shifts):
            add("Shift", _text([value]), shifts, expiry=rows[row], term=columns[column])
    elif item.type == "OptionletVolatility":
        shifts = SubElement(element, "Shifts")
        for expiry, values in zip(rows, item.shifts, strict=True):
            add("Shift", _text(values), shifts, tenor=expiry)
    else:
        add("Shifts", _text(item.shifts[:, 0]))
    add(kind.axis, ",".join(rows))
    if item.type in _SECOND_AXIS and columns != [""]:
        add(_SECOND_AXIS[item.type], ",".join(columns))
    if item.type == "CommodityVolatility":
        add("ShiftMoneyness", "1.0")


def axes(type: str) -> int:
    """How many labels an item of this type can tell apart."""
    return bool(KINDS[type].axis) + (type in _SECOND_AXIS)


def _text(values: Floats | list[float]) -> str:
    return ",".join(np.format_float_positional(value + 0.0, trim="-") for value in values)
