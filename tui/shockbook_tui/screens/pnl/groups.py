"""The upside, downside and tail of one event."""

from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.model import Progress
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.scenario.pickers import pick_portfolio
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.panes.check import findings
from shockbook_tui.widgets.sheet import Entry, Sheet, note_rows
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import literal, total

if TYPE_CHECKING:
    from shockbook.analysis.groups import GroupComparison


class _Loaded(NamedTuple):
    events: list[str]
    portfolios: tuple[str, ...]
    comparison: "GroupComparison | None"


class GroupsTab(LazyPane[_Loaded]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("g", "event", "Event", tooltip="Compare another event's scenarios"),
        Binding("p", "portfolio", "Portfolio"),
        Binding("v", "versions", "Approved or newest", tooltip="Only the versions in force, or the newest"),
    ]
    DEFAULT_CSS = """
    GroupsTab #members { height: auto; min-height: 4; max-height: 40%; }
    GroupsTab Sheet { height: auto; max-height: 25%; padding: 0 2; }
    """

    _event: str | None = None
    _portfolio: str | None = None
    _approved = False

    def body(self) -> ComposeResult:
        empty = "No scenario is in a group yet. Give some an event and an outcome."
        yield Grid[Any](key=lambda row: row.id, id="members", classes="box", empty=empty)
        yield Sheet()
        yield Grid[Any](title="Factor shocks", id="factors", classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> _Loaded:
        events = [one.event for one in workspace.design.groups()]
        portfolios = tuple(workspace.market.snapshot().portfolio_names())
        if not events:
            return _Loaded(events, portfolios, None)
        event = self._event if self._event and self._event in events else events[0]
        portfolio = self._portfolio if self._portfolio in portfolios else next(iter(portfolios), None)
        compared = workspace.design.group(event, portfolio, approved=self._approved, progress=progress)
        return _Loaded(events, portfolios, compared)

    def show(self, data: _Loaded) -> None:
        members, factors, group = (
            self.query_one("#members", Grid),
            self.query_one("#factors", Grid),
            data.comparison,
        )
        factors.display = self.query_one(Sheet).display = group is not None
        if group is None:
            members.border_title = "Groups"
            members.show([], [])
            return
        tables, versions = group.tables(), "versions in force" if self._approved else "newest versions"
        members.border_title = literal(
            f"{group.event}{f' on {group.portfolio}' * bool(group.portfolio)}, {versions}"
        )
        members.show_table(tables["scenarios"], "P&L")
        self.query_one(Sheet).write(
            [
                Entry("Expected P&L", total(group.expected)) if group.expected else None,
                findings(group.findings) if group.findings else None,
                *note_rows(group.footnotes()),
            ]
        )
        factors.show_table(tables["shocks"], *(one.id for one in group.members))

    @on(Grid.Selected, "#members")
    def _opened(self, event: Grid.Selected) -> None:
        from shockbook_tui.screens.scenario.page import ScenarioPage

        portfolio = self.data.comparison.portfolio if self.data and self.data.comparison else None
        self.app.push_screen(ScenarioPage(event.row.id, event.row.version, portfolio=portfolio))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "versions":
            return self._approved or bool(self.data and self.data.events)
        return bool(
            self.data
            and self.data.events
            and len(self.data.events if action == "event" else self.data.portfolios) > 1
        )

    def action_event(self) -> None:
        def picked(event: str | None) -> None:
            self._event = event or self._event
            self.reload()

        self.app.push_screen(
            Pick("Event", [(name, "") for name in (self.data.events if self.data else ())]), picked
        )

    def action_portfolio(self) -> None:
        def picked(name: str) -> None:
            self._portfolio = name
            self.reload()

        if self.data and self.data.comparison:
            pick_portfolio(self, self.data.portfolios, self.data.comparison.portfolio, picked)

    def action_versions(self) -> None:
        self._approved = not self._approved
        self.reload()
