"""A version's factor shocks, with whatever it leaves out."""

from typing import TYPE_CHECKING, Any, NamedTuple

from textual.app import ComposeResult
from textual.containers import Vertical

from shockbook import display
from shockbook.errors import by_reason, listing
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Entry, Sheet, note_rows
from shockbook_tui.widgets.text import Toned, bar, literal

if TYPE_CHECKING:
    from shockbook import Version


class ShockRow(NamedTuple):
    id: str
    value: float
    unit: str
    source: str
    anchor: bool
    interval: tuple[float, float] | None


class ShocksPane(Vertical):
    """Saved or a preview. Its grid's rows are `ShockRow`s. Bars of one unit share a scale."""

    DEFAULT_CSS = """
    ShocksPane > Sheet { height: auto; max-height: 35%; padding: 0 0 0 1; display: none; }
    ShocksPane > Sheet:focus { background: $surface; }
    """

    def __init__(self, *, title: str = "", id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.border_title = literal(title)
        self.grid = Grid[ShockRow](key=lambda row: row.id, empty="No shocks yet.")
        self._remarks = Sheet()

    def compose(self) -> ComposeResult:
        yield self.grid
        yield self._remarks

    def show(self, version: "Version | None", step: int | None = None) -> None:
        """On a path, at the peak or at a given step."""
        rows = _rows(version, version.peak if step is None else step) if version else []
        largest: dict[str, float] = {}
        for row in rows:
            largest[row.unit] = max(largest.get(row.unit, 0), abs(row.value))
        header = "Shock"
        if version and version.shocks.steps:
            header += f" at {version.shocks.steps[version.peak if step is None else step].time}"
        columns: list[GridColumn[ShockRow]] = [
            GridColumn("Factor", lambda row: Toned(row.id, "strong" if row.anchor else "plain"), flex=10),
            GridColumn(header, lambda row: display.shock(row.value, row.unit), right=True),
            GridColumn("", draw=lambda row, width: bar(row.value, largest[row.unit], width), flex=9),
            GridColumn("Source", _source, flex=8, optional=True),
        ]
        if version and any(row.interval for row in rows):
            confidence = version.details.get("confidence")
            name = (
                f"{display.percent(confidence, None)} interval"
                if isinstance(confidence, float)
                else "Interval"
            )
            columns.append(GridColumn(name, _interval, right=True, optional=True))
        self.grid.show(rows, columns)
        said = remarks(version) if version else []
        self._remarks.write(said)
        self._remarks.display = bool(said)


def remarks(version: "Version") -> list[Entry]:
    """The unshocked factors, by reason, and the notes."""
    return [
        *(
            Entry(Toned("! no shock", "warning"), literal(listing(ids, 30), Toned(f" ({reason})", "muted")))
            for reason, ids in by_reason(version.unshocked).items()
        ),
        *note_rows(version.notes),
    ]


def _rows(version: "Version", step: int) -> list[ShockRow]:
    shocks, anchors = version.factor_shocks, set(version.anchors)
    intervals = _intervals(version)
    columns = zip(shocks.ids, shocks.values[step].tolist(), shocks.units, shocks.sources, strict=True)
    return [
        ShockRow(id, value, unit, source, id in anchors, intervals.get(id))
        for id, value, unit, source in columns
    ]


def _intervals(version: "Version") -> dict[str, tuple[float, float]]:
    # They describe the generator's shocks, and so not what sizing or an override has made of them.
    given: Any = version.details.get("intervals")
    if version.scenario.sizing or version.shocks.steps or not isinstance(given, list):
        return {}
    overridden = {override.target for override in version.overrides}
    return {
        one["factor"]: (one["low"], one["high"])
        for one in given
        if isinstance(one, dict)
        and isinstance(one.get("factor"), str)
        and all(isinstance(one.get(end), float) for end in ("low", "high"))
        and one["factor"] not in overridden
    }


def _source(row: ShockRow) -> Toned:
    if row.anchor and row.source == "implied":
        return Toned("implied anchor", "muted")
    return Toned(row.source, "warning" if row.source == "override" else "muted")


def _interval(row: ShockRow) -> Toned | None:
    return row.interval and Toned(" to ".join(display.shock(end, "") for end in row.interval), "muted")
