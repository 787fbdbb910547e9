"""Tier 3: the factor shocks, and those that were set by hand."""

from collections.abc import Iterator

from textual import on
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical

from shockbook import Version, display
from shockbook_tui.explanation import shock_text
from shockbook_tui.screens.scenario.explaining import Explainer
from shockbook_tui.screens.scenario.viewing import VersionPane
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.panes.shocks import ShocksPane
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet
from shockbook_tui.widgets.text import Toned, literal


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
        sheet.write(_overridden(data))
        sheet.display = bool(data.overrides)

    @on(Grid.Highlighted)
    def _moved(self, event: Grid.Highlighted) -> None:
        self.query_one(Explainer).follow(event.row and event.row.id)

    @on(Grid.Selected)
    def _asked(self, event: Grid.Selected) -> None:
        self.query_one(Explainer).explain(event.row.id)


def overrides(version: Version) -> Iterator[object]:
    """For a `Sheet`: the overrides and the waivers, each with its reason."""
    if version.overrides:
        yield Heading("Overrides")
        yield from _overridden(version)
    if version.scenario.waivers:
        yield Heading("Waived: may go without a shock")
        yield from (Entry(Toned(one.target), one.reason) for one in version.scenario.waivers)


def _overridden(version: Version) -> Iterator[Entry]:
    for one in version.overrides:
        change = f"{shock_text(one.computed, one.unit)} → {display.shock(one.value, one.unit)}"
        yield Entry(
            Toned(" at ".join(filter(None, (one.target, one.time)))),
            literal(Toned(change, "warning"), f"  {one.rationale}", Toned(f"  {one.by or ''}", "muted")),
        )
