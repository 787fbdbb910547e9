"""Each factor's shocks: their statistics, histogram and fan chart."""

from typing import TYPE_CHECKING, Any

from textual import getters
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical

from shockbook import Workspace, display
from shockbook.model import Progress
from shockbook.sets.draws import Draws
from shockbook.sets.measures import Fan, Histogram
from shockbook.sets.version import SetVersion
from shockbook_tui.faults import on
from shockbook_tui.screens.tabbed import Pane
from shockbook_tui.widgets.charts import Bars, Chart, fan, histogram
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.text import Toned, literal

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

_CELLS_AT_ONCE = 2_000_000
"""Making the draws again costs the same for one factor as for many, so its neighbours are kept too."""


def bars(found: Histogram) -> Bars:
    return histogram(found.edges, [100 * share for share in found.shares])


def show_fan(chart: Chart, found: Fan, title: str, unit: str = "") -> None:
    names = ["median" if level == 0.5 else display.percent(level, None) for level in found.levels]
    layers = fan(found.days, dict(zip(names, found.quantiles, strict=True)))
    chart.show(layers, title=title, y_unit=unit, x_names=dict(zip(found.days, found.times, strict=True)))


class SetShocks(Vertical):
    SCOPED_CSS = False
    DEFAULT_CSS = """
    SetShocks > Grid { height: auto; max-height: 35%; }
    SetShocks Chart { width: 1fr; }
    Workbench.-wide.-tall SetShocks > Horizontal { layout: vertical; }
    """

    if TYPE_CHECKING:
        app = getters.app(ShockbookApp)

    def __init__(self) -> None:
        super().__init__()
        self._grid = Grid[Any](key=lambda row: row["factor"], classes="box")
        self._histogram, self._fan = Chart(), Chart()
        self._version: SetVersion | None = None
        self._draws: Draws | None = None
        self._time = 0

    def compose(self) -> ComposeResult:
        yield self._grid
        yield Horizontal(self._histogram, self._fan)

    def show(self, version: SetVersion) -> None:
        if version is not self._version:
            self._version, self._draws, self._time = version, None, len(version.times) - 1
        unshocked = len(version.outcome.unshocked)
        self._grid.border_subtitle = literal(Toned(f"! {unshocked:,} unshocked" * bool(unshocked), "warning"))
        self._grid.show_table(version.tables(self._time)["shocks"])

    def next_time(self) -> None:
        if self._version is not None:
            self._time = (self._time + 1) % len(self._version.times)
            self.show(self._version)

    @on(Grid.Highlighted)
    def _plot(self) -> None:
        version, row, draws = self._version, self._grid.current, self._draws
        if version is None or row is None:
            return
        id, unit = row["factor"], row["unit"]
        if draws is None or id not in draws.ids:
            self._fetch(version, self._grid.cursor)
            return
        viewed = ", with the views" if version.pooling else ""
        title = f"{id} at {version.times[self._time]}{viewed}"
        layers = [bars(draws.histogram(id, self._time))]
        self._histogram.show(layers, title=title, x_unit=unit, y_unit="%")
        show_fan(self._fan, draws.fan(id), "Through time", unit)

    def _fetch(self, version: SetVersion, place: int) -> None:
        count = max(_CELLS_AT_ONCE // (version.outcome.draws * len(version.times)), 1)
        first, workspace = place - place % count, self.app.workspace

        def say(text: str) -> None:
            self._histogram.empty, self._fan.empty = text, ""
            for chart in (self._histogram, self._fan):
                chart.show([], title="")

        def fetched(draws: Draws) -> None:
            if version is self._version:
                self._draws = draws
            self._plot()

        say("Drawing…")
        compute(
            self,
            lambda progress: workspace.sets.draws(
                version, list(version.ids[first : first + count]), progress=progress
            ),
            fetched,
            group="draws",
            failed=lambda error: say(f"✗ {self.app.explain(error)}"),
            progress=lambda done, total: say(f"Drawing… {done:,} of {total:,}"),
        )


class ShocksTab(Pane[SetVersion]):
    def __init__(self, version: SetVersion) -> None:
        super().__init__()
        self._version = version

    def body(self) -> ComposeResult:
        yield SetShocks()

    def load(self, workspace: Workspace, progress: Progress) -> SetVersion:
        return self._version

    def show(self, data: SetVersion) -> None:
        self.query_one(SetShocks).show(data)

    def offers(self, action: str) -> bool:
        return self.data is not None and len(self.data.times) > 1

    def do_time(self) -> None:
        self.query_one(SetShocks).next_time()
