"""One scenario, from its story down to its drivers."""

from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar, NamedTuple

from pydantic import Field
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from shockbook import Version, Workspace
from shockbook.governance.versions import VersionRecord
from shockbook.model import Model, Progress
from shockbook.units import FactorId
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.library import drafts
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.review.actions import comment, step
from shockbook_tui.screens.scenario import actions, history, method
from shockbook_tui.screens.scenario.curves import CurvesTab
from shockbook_tui.screens.scenario.drivers import DriversTab
from shockbook_tui.screens.scenario.losses import LossesTab
from shockbook_tui.screens.scenario.pickers import pick_portfolio
from shockbook_tui.screens.scenario.plausibility import ChecksTab, RiskRuler
from shockbook_tui.screens.scenario.shocks import FactorShocksTab
from shockbook_tui.screens.scenario.steps import StepsTab
from shockbook_tui.screens.scenario.summary import SummaryTab
from shockbook_tui.screens.scenario.view import Chosen, ScenarioView, SharedView
from shockbook_tui.widgets.panes.record import version_options
from shockbook_tui.widgets.priced_on import priced_on
from shockbook_tui.widgets.tabs import TabSet
from shockbook_tui.widgets.text import Toned, lines, literal, status

_Maker = Callable[[SharedView], Widget]
_PICTURES: dict[str, dict[str, _Maker]] = {
    "nagpal": {"Tail": method.PeriodsTab},
    "pca": {"PCA": method.LoadingsTab},
    "reverse": {"Reverse": method.RankingTab},
}
_STEPPED = ("summary", "shocks", "drivers", "curves", "pnl")


class _MeasuredOn(Model):
    factors: tuple[FactorId, ...] = Field(default=())
    """Leave it empty for the scenario's own anchors."""


class _Loaded(NamedTuple):
    version: Version
    records: tuple[VersionRecord, ...]
    portfolios: tuple[str, ...]
    has_curves: bool


class ScenarioPage(Page[_Loaded]):
    """One version of a scenario, in four tiers: its story and themes under Summary, then Shocks and Drivers.

    Step through the tabs with [ and ]. Enter explains a shock, or drills into a P&L. Bars in one unit share a
    scale. Looking records nothing.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "edit", "Edit", tooltip="Start a new version from this one"),
        Binding("s", "submit", "Submit", tooltip="Run the checks, and send it for review"),
        Binding("a", "review", "Review", tooltip="Open it for approval or rejection"),
        Binding("p", "portfolio", "Portfolio", tooltip="Price another portfolio"),
        Binding("f", "factors", "Factors", tooltip="Measure plausibility on other factors"),
        Binding("full_stop", "step(1)", "Next step", key_display=".", tooltip="Of the path or ladder"),
        Binding("comma", "step(-1)", "Previous step", key_display=",", show=False),
        Binding("ctrl+s", "record", "Record run", show=False, tooltip="Put this P&L in the log"),
        Binding("v", "version", "Version", show=False, tooltip="Show another version"),
        Binding("c", "clone", "Clone", show=False, tooltip="Start a new scenario from this one"),
        Binding("m", "comment", "Comment", show=False),
        Binding("x", "export", "Export", show=False, tooltip="Write it to a file, in any format"),
        Binding("R", "retire", "Retire", show=False, tooltip="Take it out of force"),
    ]
    DEFAULT_CSS = """
    ScenarioPage > #title { padding: 0 1; text-wrap: nowrap; text-overflow: ellipsis; }
    ScenarioPage.-tall > #title { padding: 1; }
    """

    def __init__(
        self,
        id: str,
        number: int | None = None,
        tab: str = "",
        portfolio: str | None = None,
        *,
        fill: bool = False,
    ) -> None:
        """With no `number`, it opens the newest version. It stays there when a newer one is saved."""
        super().__init__()
        self.scenario_id, self.number = id, number
        self._tab, self._portfolio, self._fill = tab, portfolio, fill
        self._viewing: SharedView | None = None
        self._tabs: TabSet | None = None
        self._titles: list[str] = []

    def body(self) -> ComposeResult:
        yield Static(literal(Toned(self.scenario_id, "strong")), id="title")
        yield Vertical(id="tabs")

    def load(self, workspace: Workspace) -> _Loaded:
        version = workspace.scenarios.get(self.scenario_id, self.number)
        return _Loaded(
            version,
            workspace.scenarios.versions(self.scenario_id),
            tuple(workspace.market.snapshot().portfolio_names()),
            bool(workspace.design.curves(version)),
        )

    def show(self, data: _Loaded) -> None:
        version, last = data.version, self._viewing and self._viewing.view
        self.number = version.number
        chosen = last.portfolio if last else self._portfolio
        view = ScenarioView(
            version,
            data.portfolios,
            priced_on(version.scenario.to_json(), chosen, data.portfolios),
            fill=last.fill if last else self._fill,
        )
        if last and last.version.digest == version.digest:
            view = replace(view, engine=last.engine, step=last.step, factors=last.factors)
        self._viewing = self._viewing or SharedView(view)
        self._viewing.view = view
        self._entitle(data)
        self.call_next(self._lay_out, _tabs_of(data), self._viewing)

    def _not_loaded(self, error: Exception) -> None:
        super()._not_loaded(error)
        self.query_one("#title", Static).update(literal(Toned(self.scenario_id, "strong")))
        self.query_one("#tabs").display = False

    async def _lay_out(self, makers: dict[str, _Maker], viewing: SharedView) -> None:
        holder = self.query_one("#tabs")
        holder.display = True
        if self._tabs is not None and list(makers) == self._titles:
            self._tabs.reload()
            self._tabs.focus_pane()
            return
        tab = self._tabs.active if self._tabs else self._tab
        await holder.remove_children()
        self._tabs, self._titles = (
            TabSet({title: make(viewing) for title, make in makers.items()}, initial=tab),
            list(makers),
        )
        if holder.is_attached:
            await holder.mount(self._tabs)

    def _entitle(self, data: _Loaded) -> None:
        version, scenario = self.view.version, data.version.scenario
        assert version.record is not None
        newest, force = data.records[-1].number, version.in_force
        warnings = [
            f"people last approved v{version.record.baseline}" if version.record.automatic else "",
            f"v{newest} is newer: press v" if newest != version.number else "",
            f"v{force} is in force" if force not in (None, version.number) else "",
            "priced with fills" * self.view.fill,
            f"at {self.view.time}" if self.view.time else "",
        ]
        facts = [
            version.id,
            scenario.generator,
            scenario.severity,
            scenario.horizon,
            version.as_of and f"as of {version.as_of}",
        ]
        said = [
            *(Toned(one, "warning") for one in warnings if one),
            *(Toned(str(one), "muted") for one in facts if one),
        ]
        state = literal(f"  v{version.number} ", status(version.status, automatic=version.record.automatic))
        name = literal(Toned(" ".join(scenario.name.split()), "strong"))
        name = name.truncate(max(self.size.width - state.cell_length - 2, 10), ellipsis=True)
        dots: Content = literal(Toned(" · ", "muted"))
        self.query_one("#title", Static).update(lines(name + state, dots.join(map(literal, said))))

    @property
    def view(self) -> ScenarioView:
        assert self._viewing is not None
        return self._viewing.view

    def _choose(self, view: ScenarioView) -> None:
        if self._viewing and self._tabs and self.data:
            self._viewing.view = view
            self._entitle(self.data)
            self._tabs.reload()

    @on(Chosen)
    def _chosen(self, event: Chosen) -> None:
        self._choose(event.view)

    @on(history.HistoryTab.Opened)
    def _opened(self, event: history.HistoryTab.Opened) -> None:
        self._open(str(event.number))

    def _open(self, number: str | None) -> None:
        if number:
            self.number = int(number)
            self.reload()

    def offers(self, action: str) -> bool:
        if self.data is None or self._tabs is None:
            return action not in {
                binding.action.partition("(")[0] for binding in self.BINDINGS if isinstance(binding, Binding)
            }
        version, tab, may = self.data.version, self._tabs.active, self.app.may
        newest = version.number == self.data.records[-1].number
        return {
            "edit": may("analyst"),
            "clone": may("analyst"),
            "submit": may("analyst") and newest and version.status == "draft",
            "review": bool(version.record and version.record.stage),
            "retire": may("risk", "admin") and version.status == "approved",
            "comment": may(),
            "record": may() and tab == "pnl" and self.view.portfolio is not None,
            "portfolio": tab in ("pnl", "path", "ladder") and len(self.data.portfolios) > 1,
            "factors": tab in ("checks", "ruler"),
            "step": tab in _STEPPED and len(version.shocks.steps) > 1,
            "version": len(self.data.records) > 1,
        }.get(action, True)

    def action_version(self) -> None:
        records = list(self.data.records if self.data else ())
        self.app.push_screen(Pick("Version", version_options(records)), self._open)

    def action_step(self, by: int) -> None:
        view = self.view
        now = view.version.peak if view.step is None else view.step
        self._choose(replace(view, step=(now + by) % len(view.version.shocks.steps)))

    def action_portfolio(self) -> None:
        def picked(name: str) -> None:
            self._choose(replace(self.view, portfolio=name, engine=None))

        pick_portfolio(self, self.view.portfolios, self.view.portfolio, picked)

    def action_factors(self) -> None:
        from shockbook_tui.screens.form_dialog import FormDialog

        view = self.view

        def tried(workspace: Workspace, given: _MeasuredOn, _: Progress) -> _MeasuredOn:
            if given.factors:
                workspace.analysis.plausibility(view.version, factors=given.factors)
            return given

        def chosen(given: _MeasuredOn | None) -> None:
            if given:
                self._choose(replace(self.view, factors=given.factors))

        about = "Only for this look. To keep it, edit the scenario's `measured_on`."
        form = FormDialog(
            "Measure on", _MeasuredOn, tried, {"factors": list(view.factors)}, verb="Measure", about=about
        )
        self.app.push_screen(form, chosen)

    def action_edit(self) -> None:
        drafts.edit(self, self.scenario_id, self.view.version.number)

    def action_clone(self) -> None:
        drafts.clone(self, self.scenario_id, self.view.version.number)

    def action_submit(self) -> None:
        drafts.submit(self, self.scenario_id, self.view.version.number)

    def action_review(self) -> None:
        from shockbook_tui.screens.review.page import ReviewPage

        self.app.push_screen(ReviewPage(self.scenario_id, self.view.version.number))

    def action_retire(self) -> None:
        assert self.view.version.record is not None
        step(self, "retire", "scenario", self.scenario_id, self.view.version.record)

    def action_comment(self) -> None:
        comment(self, "scenario", self.scenario_id, self.view.version.number)

    def action_export(self) -> None:
        actions.export(self, self.view.version)

    def action_record(self) -> None:
        actions.record_run(self, self.view)


def _tabs_of(data: _Loaded) -> dict[str, _Maker]:
    version = data.version
    tabs: dict[str, _Maker] = {"Summary": SummaryTab, "Shocks": FactorShocksTab, "Drivers": DriversTab}
    if data.has_curves:
        tabs["Curves"] = CurvesTab
    if len(version.shocks.steps) > 1:
        tabs["Ladder" if version.is_ladder else "Path"] = StepsTab
    generator = version.recipe.components[0]
    # Another plugin's generator of the same name would hold other details.
    if generator.plugin == "shockbook-generators":
        tabs |= _PICTURES.get(generator.name, {})
    return tabs | {
        "Method": method.MethodTab,
        "Checks": ChecksTab,
        "Ruler": RiskRuler,
        "P&L": LossesTab,
        "History": history.HistoryTab,
    }
