"""Tier 3: the factor shocks, and those that were set by hand."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical

from shockbook import Version
from shockbook.scenarios.version import OVERRIDE_COLUMNS, waiver_table
from shockbook.tables import Table
from shockbook_tui.faults import on
from shockbook_tui.screens.scenario.explainer import Explainer
from shockbook_tui.screens.scenario.view import VersionPane
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.panes.shocks import ShocksPane
from shockbook_tui.widgets.sheet import Sheet


class FactorShocksTab(VersionPane):
    DEFAULT_CSS = """
    FactorShocksTab #left { width: 3fr; }
    FactorShocksTab Explainer { width: 2fr; }
    FactorShocksTab #overrides { height: auto; max-height: 30%; }
    """

    def body(self) -> ComposeResult:
        with Horizontal():
            with Vertical(id="left"):
                yield ShocksPane(title="Factor shocks", classes="box")
                yield Sheet(title="Overrides", id="overrides", classes="box")
            yield Explainer(self.viewing, classes="wide-only")

    def show(self, data: Version) -> None:
        pane, sheet = self.query_one(ShocksPane), self.query_one("#overrides", Sheet)
        pane.show(data, self.view.step)
        pane.border_subtitle = "enter explains"
        sheet.write([Table("", OVERRIDE_COLUMNS, data.overrides)])
        sheet.display = bool(data.overrides)

    @on(Grid.Highlighted)
    def _moved(self, event: Grid.Highlighted) -> None:
        self.query_one(Explainer).follow(event.row and event.row.id)

    @on(Grid.Selected)
    def _asked(self, event: Grid.Selected) -> None:
        self.query_one(Explainer).explain(event.row.id)


def overrides(version: Version) -> list[Table]:
    """The overrides and the waivers, each with its reason."""
    return [Table("Overrides", OVERRIDE_COLUMNS, version.overrides), waiver_table(version.scenario.waivers)]
