from typing import NamedTuple

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Static

from shockbook import Version, Workspace, display
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.text import Toned, bar, lines, literal, money, status


class _Loaded(NamedTuple):
    version: Version
    totals: list[tuple[str, float]]


class ScenarioPage(Page[_Loaded]):
    """One version: its story, its shocks and its P&L."""

    DEFAULT_CSS = "ScenarioPage #shocks { width: 2fr; } ScenarioPage #totals { width: 1fr; }"

    def __init__(self, id: str, number: int) -> None:
        super().__init__()
        self.scenario_id, self.number = id, number

    def body(self) -> ComposeResult:
        yield Static(id="title", classes="heading")
        with Horizontal():
            yield Grid(id="shocks", title="Factor shocks", classes="box")
            yield Grid(id="totals", title="P&L", classes="box", empty="No portfolio yet.")

    def load(self, workspace: Workspace) -> _Loaded:
        version = workspace.scenarios.get(self.scenario_id, self.number)
        names = workspace.market.snapshot().portfolio_names()
        return _Loaded(version, [(name, workspace.pnl.preview(version, name).total) for name in names])

    def show(self, data: _Loaded) -> None:
        version = data.version
        title = literal(
            Toned(version.scenario.name, "strong"), f"  {version.title}  ", status(version.status)
        )
        self.query_one("#title", Static).update(
            lines(title, Toned(version.scenario.narrative.description, "muted"))
        )
        table = version.table().iloc[: version.factor_count]
        largest = table["value"].abs().groupby(table["unit"]).max()
        self.query_one("#shocks", Grid).show(
            list(table.itertuples()),
            [
                Column("Factor", lambda row: row.id),
                Column("Shock", lambda row: display.shock(row.value, row.unit), right=True),
                Column("", draw=lambda row, width: bar(row.value, largest[row.unit], width), flex=11),
                Column("Source", lambda row: Toned(row.source, "muted"), optional=True),
            ],
        )
        self.query_one("#totals", Grid).show(
            data.totals,
            [Column("Portfolio", lambda row: row[0]), Column("P&L", lambda row: money(row[1]), right=True)],
        )
