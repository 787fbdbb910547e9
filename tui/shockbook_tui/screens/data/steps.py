"""What the workspace holds, what to import next, and why."""

from collections.abc import Iterator
from typing import NamedTuple

from textual.app import ComposeResult

from shockbook import Workspace
from shockbook.errors import listing
from shockbook.inputs.events import Imported
from shockbook.model import Progress
from shockbook_tui.faults import on
from shockbook_tui.screens.data.import_page import start_import
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.room import watch_room
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import Toned


class _Advice(NamedTuple):
    why: str
    file: str
    sample: str


_ADVICE = {
    "history": _Advice(
        "Past levels give the volatilities, correlations and crises that scenarios are built from and "
        "judged by. A factor is proposed for each new series.",
        "CSV, Excel or Parquet, as downloaded: dates, and a column for each series.",
        "date,SPX,UST_10Y\n2018-12-28,2485.74,2.72",
    ),
    "factors": _Advice(
        "Scenarios shock factors. A factor file states their units, and the roles by which templates and "
        "checks know them. History that you import defines its own.",
        "A row for each factor. Only id, asset_class and unit are always needed.",
        "id,asset_class,unit,quoted,role\nSPX,equity,%,,equity\nUST_10Y,rates,bp,percent,safe_rate",
    ),
    "drivers": _Advice(
        "Drivers carry a factor's shock down to single names, sectors and tenors. They are needed only if a "
        "portfolio holds more than the factors themselves.",
        "A row for each driver, with the rule by which it follows a factor.",
        "id,asset_class,unit,method,factor,beta\nACME,equity,%,beta,SPX,1.2",
    ),
    "portfolio": _Advice(
        "A portfolio turns shocks into P&L, and lets a scenario be aimed at what you hold.",
        "Sensitivities (money for each 1% or bp), positions, a fund's holdings or ORE's sensitivities.",
        "position,desk,factor,delta\nshares,equity,SPX,0.7\nbonds,rates,UST_10Y,-0.12",
    ),
}
_READY = "The data is in. Press 1 for the library, and then n for a first scenario."


class SetupStep(NamedTuple):
    target: str
    holds: str
    """Empty until something is imported."""
    is_next: bool = False


def _state(step: SetupStep) -> Toned:
    if step.holds:
        return Toned("✓ done", "gain")
    if step.is_next:
        return Toned("→ next", "accent")
    return Toned("○ optional" if step.target == "drivers" else "○ to do", "muted")


_COLUMNS: list[GridColumn[SetupStep]] = [
    GridColumn("Import", lambda step: step.target.capitalize()),
    GridColumn("State", _state),
    GridColumn("The workspace holds", lambda step: step.holds or Toned("none", "muted"), flex=20),
]


def _advice(step: SetupStep, *, headed: bool) -> Iterator[object]:
    advice = _ADVICE[step.target]
    yield Heading(step.target.capitalize()) if headed else None
    yield from (Entry("Why", advice.why), Entry("File", advice.file))
    yield Entry("Such as", Toned(advice.sample, "muted"))


class Steps(LazyPane[list[SetupStep]]):
    DEFAULT_CSS = "Steps Grid { height: 7; } Steps Sheet { height: 1fr; }"

    _next: SetupStep | None = None

    def on_mount(self) -> None:
        watch_room(self, lambda _: self._advise())

    def body(self) -> ComposeResult:
        yield Grid(_COLUMNS, title="Inputs", classes="box")
        yield Sheet(classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> list[SetupStep]:
        market = workspace.market.snapshot()
        series, drivers = len(market.history.ids), market.drivers["id"].nunique()
        classes = listing(market.factors["asset_class"].unique(), 6)
        holds = {
            "history": f"{series:,} series, up to {market.history.last_date}" * bool(series),
            "factors": f"{len(market.factors):,}: {classes}" * bool(classes),
            "drivers": f"{drivers:,}" * bool(drivers),
            "portfolio": listing(market.portfolio_names()),
        }
        due = next((target for target, held in holds.items() if not held and target != "drivers"), None)
        return [SetupStep(target, held, target == due) for target, held in holds.items()]

    def show(self, data: list[SetupStep]) -> None:
        grid, due = self.query_one(Grid), next((step for step in data if step.is_next), None)
        grid.show(data)
        if due and due != self._next:
            grid.move_to(data.index(due))
        self._next = due
        grid.border_subtitle = "enter imports the highlighted one" if self.app.may(*Imported.roles) else ""

    @property
    def target(self) -> str:
        return next((grid.current.target for grid in self.query(Grid) if grid.current), "history")

    @on(Grid.Highlighted)
    def _advise(self) -> None:
        if not (self.data and self.query(Sheet)):
            return
        sheet, tall = self.query_one(Sheet), self.size.height > 36
        shown = [step for step in self.data if tall or step.target == self.target]
        ready = None if self._next else Toned(f"✓ {_READY}", "gain")
        sheet.border_title = "What each is for" if tall else self.target.capitalize()
        sheet.write([ready, *(item for step in shown for item in _advice(step, headed=tall))])

    @on(Grid.Selected)
    def _chosen(self) -> None:
        if self.app.may(*Imported.roles):
            start_import(self.app, self.target)
        else:
            self.app.tell("Importing needs an analyst, a quant or an admin to be acting, in the present.")
