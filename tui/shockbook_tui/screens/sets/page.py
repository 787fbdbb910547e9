import importlib
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from shockbook import Workspace
from shockbook.governance.review_status import ReviewStatus
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.review.actions import comment, step
from shockbook_tui.screens.review.status import trail
from shockbook_tui.screens.sets import actions
from shockbook_tui.screens.tabbed import TabbedPage, pane_key
from shockbook_tui.widgets.panes.record import version_options
from shockbook_tui.widgets.text import Toned, lines, literal, status

if TYPE_CHECKING:
    from shockbook.sets.version import SetVersion


class _Loaded(NamedTuple):
    version: "SetVersion"
    standing: ReviewStatus
    tabs: Callable[[bool], dict[str, Widget]]


class SetPage(TabbedPage[_Loaded]):
    """One version of a scenario set. Its draws are made again from the recorded recipe as they are needed.

    Risk prices them on a portfolio as it stands now; VaR and expected shortfall are positive losses. Views
    reweight the draws, and carry over to Risk. Neither is recorded until you ask. In a small terminal, f
    turns to a tab's next figure.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        pane_key("l", "level", "Detail", "Describe the set at the next of three levels"),
        pane_key("h", "time", "Time", "Show the shocks at the set's next time"),
        pane_key("e", "ask", "Change", "Change what this tab is asked"),
        pane_key("p", "portfolio", "Portfolio", show=False),
        pane_key("t", "tail", "Tail", "Turn the tail into a draft stress scenario"),
        pane_key("ctrl+s", "record", "Record", "Record these figures in the log"),
        pane_key("i", "import", "Import", "Read views from a file"),
        pane_key("backspace", "clear", "Clear", "Drop the views being tried", show=False),
        pane_key("d", "compare", "Diff", "Compare with another version"),
        Binding("e", "edit", "Edit", tooltip="Make the next version of the definition"),
        Binding("s", "submit", "Submit", tooltip="Send this draft for review"),
        Binding("a", "sign('approve')", "Approve", tooltip="Sign this stage of this version"),
        Binding("r", "sign('reject')", "Reject", show=False, tooltip="End this review, with a reason"),
        Binding("R", "retire", "Retire", show=False, tooltip="Take this version out of force"),
        Binding("v", "version", "Version", show=False, tooltip="Go to another version"),
        Binding("m", "comment", "Comment", show=False),
        Binding("c", "clone", "Clone", show=False),
        Binding("x", "export", "Export", show=False, tooltip="Write the draws as CSV or Parquet"),
        Binding("ctrl+k", "scheduler", "Scheduler", show=False, tooltip="Run sets on a Dask cluster"),
    ]

    DEFAULT_CSS = "SetPage > #title { text-wrap: nowrap; text-overflow: ellipsis; }"

    def __init__(self, id: str, number: int | None = None) -> None:
        super().__init__()
        self.set_id, self.number = id, number
        self._built_for = ""

    def body(self) -> ComposeResult:
        yield Static(id="title", classes="heading")

    def load(self, workspace: Workspace) -> _Loaded:
        version = workspace.sets.get(self.set_id, self.number)
        standing = workspace.review.standing(version.id, version.number, subject="set")
        portfolios = workspace.market.snapshot().portfolio_names()
        tabs = importlib.import_module(f"{__package__}.tabs").tabs_of
        return _Loaded(version, standing, partial(tabs, version, standing.baseline, portfolios))

    def _not_loaded(self, error: Exception) -> None:
        super()._not_loaded(error)
        self.query("#title, TabSet").set(display=False)

    def show(self, data: _Loaded) -> None:
        standing, outcome = data.standing, data.version.outcome
        self.number = standing.record.number
        title = [
            Toned(standing.title, "accent"),
            status(standing.record.status),
            Toned(f"! version {standing.newest} is newer" * (standing.newest != self.number), "warning"),
            Toned(f"version {standing.in_force} in force" * (standing.in_force not in (None, self.number))),
            actions.where(self.app),
            Toned(f"{outcome.draws:,} draws as of {data.version.as_of}", "muted"),
        ]
        said = literal("  ").join(literal(part) for part in title if part.text)
        self.query_one("#title", Static).update(lines(said, trail(standing.record)))
        self.query("#title, TabSet").set(display=True)
        if self.tabs is not None and self._built_for == standing.title:
            self.tabs.reload()
        else:
            self._built_for = standing.title
            self.keep_tabs(data.tabs(self.has_class("-tall")))

    def go_to(self, id: str, number: int) -> None:
        self.set_id, self.number, self.data = id, number, None
        self.reload()

    def offers(self, action: str) -> bool:
        if action not in ("edit", "clone", "submit", "sign", "retire", "comment", "version", "export"):
            return True
        if self.data is None:
            return False
        standing, may = self.data.standing, self.app.may
        return {
            "edit": may("analyst") and not hasattr(self.tab, "do_ask"),
            "clone": may("analyst"),
            "submit": may("analyst") and standing.record.status == "draft" and standing.newest == self.number,
            "sign": may() and standing.obstacle is None,
            "retire": may("risk", "admin") and standing.record.status == "approved",
            "comment": may(),
            "version": standing.newest > 1,
        }.get(action, True)

    @property
    def _seen(self) -> ReviewStatus:
        assert self.data is not None
        return self.data.standing

    def action_edit(self) -> None:
        actions.edit(self, self._seen.id, self._seen.record.number)

    def action_clone(self) -> None:
        actions.edit(self, self._seen.id, self._seen.record.number, clone=True)

    def action_export(self) -> None:
        actions.export(self, self._seen.id, self._seen.record.number)

    def action_scheduler(self) -> None:
        actions.ask_scheduler(self.app)

    def action_sign(self, verb: str) -> None:
        step(self, verb, "set", self._seen.id, self._seen.record)

    def action_submit(self) -> None:
        self.action_sign("submit")

    def action_retire(self) -> None:
        self.action_sign("retire")

    def action_comment(self) -> None:
        comment(self, "set", self._seen.id, self._seen.record.number)

    def action_version(self) -> None:
        id = self._seen.id

        def offer(options: list[tuple[str, str]]) -> None:
            self.app.push_screen(Pick("Versions", options), lambda n: self.go_to(id, int(n)) if n else None)

        self.job(
            "Reading",
            lambda workspace, _: version_options(workspace.sets.versions(id)),
            offer,
        )
