"""What changed between two versions: fields, then shocks."""

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from shockbook import display
from shockbook.display import exact
from shockbook_tui.screens.dialogs import Read
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Heading
from shockbook_tui.widgets.text import Toned, bar

if TYPE_CHECKING:
    from shockbook.scenarios.diff import FieldChange, ShockChange

_ALIKE_SHOWN = 12
_BY_ID = ("anchors", "shocks", "inputs")


def field_name(path: str) -> str:
    """`params.anchors.BRK.B` as `anchors › BRK.B`: keys become words, and ids stay as they are."""
    if override := re.fullmatch(r"overrides\.(.+)\.(shock|rationale)", path):
        return f"{override[1]} {'override' if override[2] == 'shock' else 'rationale'}"
    steps, rest = [], path.removeprefix("params.")
    while key := re.match(r"([a-z][a-z_]*)(?:\.|$)", rest):
        steps.append(key[1])
        rest = rest[key.end() :]
        if key[1] in _BY_ID:
            break
    return " › ".join(filter(None, [*map(display.words, steps), rest]))


def _is_shock(row: Any) -> bool:
    return hasattr(row, "unit")


def _name(row: Any) -> Toned:
    if _is_shock(row):
        return Toned(" at ".join(filter(None, (row.id, row.time))), "strong" if row.tier == 3 else "plain")
    return Toned(field_name(row.field))


def _side(row: Any, value: Any) -> str:
    if value is None:
        return "none"
    if _is_shock(row):
        return display.shock(value, row.unit)
    # Long texts often begin alike, so both are shown from just before they part.
    text, alike = exact(value), os.path.commonprefix([exact(row.old), exact(row.new)])  # noqa: RUF071
    start = alike.rstrip().rfind(" ") if len(alike) > _ALIKE_SHOWN else -1
    return f"…{text[start + 1 :]}" if start > 0 else text


class DiffPane(Grid[Any]):
    """Call `compare` with a diff's fields and shocks. Enter shows a change in full."""

    def __init__(self, *, title: str = "Changes", id: str | None = None, classes: str | None = "box") -> None:
        super().__init__(empty="Nothing changed.", title=title, id=id, classes=classes)
        self._largest: dict[str, float] = {}

    def compare(self, fields: Sequence["FieldChange"], shocks: Sequence["ShockChange"] = ()) -> None:
        self._largest = {}
        for one in shocks:
            self._largest[one.unit] = max(self._largest.get(one.unit, 0.0), abs(one.change))
        compared = bool(fields) or any(one.old is not None for one in shocks)
        columns: list[GridColumn[Any]] = [GridColumn("What", _name, flex=22)]
        if compared:
            columns.append(GridColumn("Was", lambda row: Toned(_side(row, row.old), "muted"), flex=11))
        columns.append(GridColumn("Now", lambda row: _side(row, row.new), flex=11))
        if compared and shocks:
            columns.append(GridColumn("Change", self._change, right=True))
        if shocks:
            columns.append(GridColumn("", draw=self._bar, flex=9, optional=True))
        self.show([*fields, *shocks], columns)

    def _change(self, row: Any) -> str:
        return display.shock(row.change, row.unit) if _is_shock(row) else ""

    def _bar(self, row: Any, width: int) -> Toned:
        return bar(row.change, self._largest[row.unit], width) if _is_shock(row) else Toned("")

    def action_select(self) -> None:
        if (row := self.current) is None:
            return
        unit = row.unit if _is_shock(row) else ""
        was, now = (exact(value) + ("" if value is None else unit) for value in (row.old, row.new))
        self.app.push_screen(Read(_name(row).text, Heading("Was"), was, Heading("Now"), now))
