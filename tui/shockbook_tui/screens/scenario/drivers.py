"""Tier 4: every driver's shock."""

from typing import Any, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Input

from shockbook import Workspace, display
from shockbook.model import Progress
from shockbook.scenarios.drivers.table import DriverTable
from shockbook.tables.details import FrameRows
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.scenario.explainer import Explainer
from shockbook_tui.screens.scenario.view import ViewPane
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.text import Toned, bar, literal

Row = dict[str, Any]
_STATES = {
    "shocked": Toned(""),
    "partial": Toned("! partial", "warning"),
    "overridden": Toned("✎ overridden", "warning"),
    "unshocked": Toned("! unshocked", "loss"),
}
_DESCRIBING = ("factor", "method", "asset_class", "sector", "rating", "tenor")
_HEADERS = {"id": "Driver", "factor": "Follows", "asset_class": "Class"}


class _Listed(NamedTuple):
    of: tuple[str, str | None]
    """The version's digest, and the step."""
    whole: DriverTable
    shown: DriverTable
    largest: dict[str, float]
    filled: list[str]
    states: dict[str, int]


class DriversTab(ViewPane[_Listed]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "filter", "Filter", key_display="/", tooltip="By words, or as in sector=Energy"),
        Binding("o", "order", "Order", tooltip="Sort by a column; the same one again turns it round"),
        Binding("escape", "clear", "Clear filter"),
        Binding("down", "leave_filter", show=False),
    ]
    DEFAULT_CSS = """
    DriversTab #left { width: 5fr; }
    DriversTab Explainer { width: 3fr; }
    DriversTab Input { display: none; margin: 0 1; background: $panel; }
    """

    _search = ""
    _order: tuple[str, bool] | None = None
    _listed: _Listed | None = None

    def compose(self) -> ComposeResult:
        # Outside the body, so that a filter which fails can still be mended.
        hint = "words, or column=value, as in sector=Energy or state=unshocked"
        yield Input(placeholder=hint, compact=True, select_on_focus=False)
        yield from super().compose()

    def body(self) -> ComposeResult:
        with Horizontal():
            with Vertical(id="left"):
                yield Grid[Row](classes="box")
            yield Explainer(self.viewing, classes="wide-only")

    def load(self, workspace: Workspace, progress: Progress) -> _Listed:
        view, listed = self.view, self._listed
        if listed is None or listed.of != (view.version.digest, view.time):
            whole = workspace.drivers.table(view.version, time=view.time)
            largest = whole.frame["shock"].abs().groupby(whole.frame["unit"]).max().to_dict()
            filled = [name for name in _DESCRIBING if whole.frame[name].ne("").any()]
            of = view.version.digest, view.time
            listed = self._listed = _Listed(of, whole, whole, largest, filled, whole.counts("state"))
        words = self._search.split()
        select = dict(word.split("=", 1) for word in words if "=" in word.strip("="))
        shown = listed.whole.filter(select, " ".join(word for word in words if "=" not in word))
        if self._order:
            shown = shown.sort(self._order[0], descending=self._order[1])
        return listed._replace(shown=shown)

    def show(self, data: _Listed) -> None:
        def picture(row: Row, width: int) -> Toned:
            return Toned("") if row["shock"] is None else bar(row["shock"], data.largest[row["unit"]], width)

        def describing(name: str) -> GridColumn[Row]:
            return GridColumn(
                self._header(name), lambda row: Toned(row[name], "muted"), flex=12, optional=True
            )

        columns: list[GridColumn[Row]] = [
            GridColumn(self._header("id"), lambda row: row["id"], flex=20),
            GridColumn(
                self._header("shock"), lambda row: display.shock(row["shock"], row["unit"]), right=True
            ),
            GridColumn(
                self._header("size") if self._order and self._order[0] == "size" else "",
                draw=picture,
                flex=11,
            ),
        ]
        odd = {state: count for state, count in data.states.items() if state != "shocked"}
        if odd:
            columns.append(GridColumn(self._header("state"), lambda row: _STATES[row["state"]]))
        grid = self.query_one(Grid)
        grid.empty = (
            "No driver matches." if len(data.whole) else "It has no drivers. Import them under 6 Data."
        )
        grid.show(FrameRows(data.shown.frame), [*columns, *map(describing, data.filled)])
        some = f"{len(data.shown):,} of " if len(data.shown) < len(data.whole) else ""
        grid.border_title = literal(f"Drivers: {some}{len(data.whole):,}")
        grid.border_subtitle = literal(
            " · ".join([*(f"{n:,} {state}" for state, n in odd.items()), "enter explains"])
        )

    def _header(self, name: str) -> str:
        arrow = " ▲▼"[1 + self._order[1]] if self._order and self._order[0] == name else ""
        return f"{_HEADERS.get(name, name.capitalize())} {arrow}".strip()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("clear", "leave_filter"):
            return any(one.display for one in self.query(Input))
        return action != "order" or self.data is not None

    def action_filter(self) -> None:
        self.query_one(Input).display = True
        self.query_one(Input).focus()

    def action_clear(self) -> None:
        self.action_leave_filter()
        self.query_one(Input).value, self.query_one(Input).display = "", False
        self.refresh_bindings()

    @on(Input.Submitted)
    def action_leave_filter(self) -> None:
        self.query(Grid).focus()

    @on(Input.Changed)
    def _typed(self, event: Input.Changed) -> None:
        if event.value != self._search:
            self._search = event.value
            self._from_the_top()

    def action_order(self) -> None:
        about = {"size": "The shock without its sign, largest first", "shock": "The most negative first"}
        names = dict.fromkeys([*about, *(self.data.whole.columns if self.data else ())])
        self.app.push_screen(Pick("Order by", [(name, about.get(name, "")) for name in names]), self._sort)

    @on(Grid.HeaderClicked)
    def _header_clicked(self, event: Grid.HeaderClicked) -> None:
        names = {self._header(name): name for name in ("id", "shock", "state", *_DESCRIBING)}
        self._sort(names.get(event.row.header, "size"))

    def _sort(self, name: str | None) -> None:
        if name:
            self._order = (
                name,
                not self._order[1] if self._order and self._order[0] == name else name == "size",
            )
            self._from_the_top()

    def _from_the_top(self) -> None:
        for grid in self.query(Grid):
            grid.move_to(0)
        self.reload()

    @on(Grid.Highlighted)
    def _moved(self, event: Grid.Highlighted) -> None:
        self.query_one(Explainer).follow(event.row and event.row["id"])

    @on(Grid.Selected)
    def _asked(self, event: Grid.Selected) -> None:
        self.query_one(Explainer).explain(event.row["id"])
