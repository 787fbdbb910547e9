from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import Static

from shockbook import Version, Workspace
from shockbook.analysis.review_evidence import ReviewEvidence
from shockbook.governance.review_status import ReviewStatus
from shockbook.model import Progress
from shockbook.scenarios.library.comments import Comment
from shockbook.scenarios.library.events import Subject
from shockbook_tui.faults import on
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.review import actions, evidence
from shockbook_tui.screens.review.evidence import Topic
from shockbook_tui.screens.review.status import notice, trail
from shockbook_tui.widgets.diff_pane import DiffPane
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.text import Toned, lines, literal, status

_GLANCE: list[GridColumn[Topic]] = [
    GridColumn("", lambda row: Toned(row.title, "strong")),
    GridColumn("", lambda row: row.summary, flex=20),
]


class _Loaded(NamedTuple):
    standing: ReviewStatus
    comments: list[Comment]


class ReviewPage(Page[_Loaded]):
    """One version against the last that people approved. The P&L of both is on today's portfolios.

    Move through the topics with [ and ], and press Tab to go into one. A signature is for exactly the
    version, digest and stage on screen: if any has moved on, it is refused.
    """

    AUTO_FOCUS = "#glance"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "approve", "Approve", tooltip="Sign this stage of this version"),
        Binding("r", "reject", "Reject", tooltip="End this version's review, with a reason"),
        Binding("m", "comment", "Comment"),
        Binding("v", "newest", "Newest version", tooltip="Go to the version that replaced this one"),
        Binding("t", "whole", "See it all", tooltip="Open the scenario or the set itself"),
        Binding("right_square_bracket", "topic(1)", "Next topic", show=False),
        Binding("left_square_bracket", "topic(-1)", "Previous topic", show=False),
    ]
    DEFAULT_CSS = """
    ReviewPage #glance { height: auto; }
    ReviewPage #panes { height: 1fr; }
    ReviewPage #panes > * { display: none; height: 1fr; }
    ReviewPage #panes > .-chosen { display: block; }
    ReviewPage.-wide.-tall #panes { layout: grid; grid-size: 2 4; grid-rows: 3fr 6fr 5fr 4fr; }
    ReviewPage.-wide.-tall #panes > * { display: block; height: 100%; }
    ReviewPage.-wide.-tall #panes > #changes { row-span: 2; }
    ReviewPage.-wide.-tall #panes.-set { grid-size: 2 2; grid-rows: 2fr 1fr; }
    ReviewPage.-wide.-tall #panes.-set > #changes { row-span: 1; }
    ReviewPage.-wide.-tall #glance { display: none; }
    """

    def __init__(self, id: str, number: int, subject: Subject = "scenario") -> None:
        super().__init__()
        self.subject_id, self.number, self.subject = id, number, subject
        self._briefing: ReviewEvidence | None = None
        self._topics: list[Topic] = []

    def body(self) -> ComposeResult:
        yield Static(id="title", classes="heading")
        yield Grid(_GLANCE, id="glance", key=lambda row: row.pane)
        with Container(id="panes", classes=f"-{self.subject}"):
            yield DiffPane(id="changes")
            names = ["story", "findings", "record"]
            if self.subject == "scenario":
                yield Grid(id="effects", classes="box", empty="No portfolio yet. Import one under Data.")
                names = ["findings", "overrides", "plausibility", "story", "record"]
            for name in names:
                yield Sheet(id=name, classes="box")

    def load(self, workspace: Workspace) -> _Loaded:
        return _Loaded(
            workspace.review.standing(self.subject_id, self.number, subject=self.subject),
            workspace.library.comments(self.subject_id, subject=self.subject),
        )

    def show(self, data: _Loaded) -> None:
        standing, workspace = data.standing, self.app.workspace
        record = standing.record
        title = literal(
            Toned(standing.title, "accent"),
            "  ",
            status(record.status),
            Toned(f"  {standing.name}", "strong"),
        )
        signing = literal(Toned(f"digest {record.digest[:12]}  ", "muted"), notice(standing, self.app))
        self.query_one("#title", Static).update(lines(title, trail(record), signing))
        self._show_topics()

        # The evidence may take a while, and who may sign must never wait for it.
        def gather(progress: Progress) -> tuple[ReviewEvidence, list[Topic]]:
            found = workspace.review.briefing(
                standing.id, record.number, subject=self.subject, progress=progress
            )
            return found, _topics(workspace, found)

        compute(self, gather, lambda found: self._brief(*found), group="briefing", failed=self._not_briefed)

    def _not_briefed(self, error: Exception) -> None:
        """With no evidence, a version can still be rejected or commented on, but not approved."""
        why = Toned(f"✗ {self.app.explain(error)}", "loss")
        self._briefing, self._topics = None, [Topic("findings", "No evidence", why, [why])]
        for grid in self.query("#panes > Grid").results(Grid):
            grid.empty = "Not known."
            grid.show(())
        for sheet in self.query(Sheet):
            sheet.write(())
        self._show_topics()
        self.refresh_bindings()

    def _brief(self, briefing: ReviewEvidence, topics: list[Topic]) -> None:
        self._briefing, self._topics = briefing, topics
        pane = self.query_one(DiffPane)
        pane.empty = "Nothing changed." if briefing.standing.baseline else "All is new: read its description."
        pane.compare(briefing.fields, briefing.shocks)
        for grid in self.query("#effects").results(Grid):
            grid.show_table(
                briefing.tables()["effects"], "Change" if any(one.old for one in briefing.effects) else "Now"
            )
        self._show_topics()
        self._keep_focus_in_view()
        self.refresh_bindings()

    def on_resize(self) -> None:
        self.call_after_refresh(self._keep_focus_in_view)

    def _keep_focus_in_view(self) -> None:
        """A large terminal shows every pane and no list of topics; a small one, the list and one pane."""
        if self.focused not in self.focus_chain:
            self.set_focus(next(iter(self.focus_chain), None))

    def _show_topics(self) -> None:
        if self.data is None or not self._topics:
            return
        topics = [*self._topics, evidence.record(*self.data)]
        for topic in topics:
            pane = self.query_one(f"#{topic.pane}")
            pane.border_title = literal(topic.title)
            if isinstance(pane, Sheet):
                pane.write(topic.detail or ())
        self.query_one(DiffPane).border_subtitle = literal(topics[0].summary if self._briefing else "")
        self.query_one("#glance", Grid).show(topics)

    @on(Grid.Highlighted, "#glance")
    def _choose(self, event: Grid.Highlighted) -> None:
        for pane in self.query("#panes > *"):
            pane.set_class(event.row is not None and pane.id == event.row.pane, "-chosen")

    @on(Grid.Selected, "#glance")
    def _enter(self, event: Grid.Selected) -> None:
        self.query_one(f"#{event.row.pane}").focus()

    def action_topic(self, step: int) -> None:
        glance = self.query_one("#glance", Grid)
        if glance.display:
            glance.focus()
            glance.move_to((glance.cursor + step) % max(len(glance.rows), 1))
        else:
            (self.focus_next if step > 0 else self.focus_previous)()

    def offers(self, action: str) -> bool:
        if action not in ("approve", "reject", "comment", "newest"):
            return True
        if self.data is None:
            return False
        standing = self.data.standing
        may_sign = self.app.may() and standing.obstacle is None
        return {
            "approve": may_sign and self._briefing is not None,
            "reject": may_sign,
            "comment": self.app.may(),
            "newest": standing.newest != self.number,
        }[action]

    def action_sign(self, verb: str) -> None:
        assert self.data is not None
        actions.step(self, verb, self.subject, self.subject_id, self.data.standing.record)

    def action_approve(self) -> None:
        self.action_sign("approve")

    def action_reject(self) -> None:
        self.action_sign("reject")

    def action_comment(self) -> None:
        actions.comment(self, self.subject, self.subject_id, self.number)

    def action_newest(self) -> None:
        assert self.data is not None
        self.app.switch_screen(ReviewPage(self.subject_id, self.data.standing.newest, self.subject))

    def action_whole(self) -> None:
        from shockbook_tui.screens.scenario.page import ScenarioPage
        from shockbook_tui.screens.sets.page import SetPage

        page = SetPage if self.subject == "set" else ScenarioPage
        self.app.push_screen(page(self.subject_id, self.number))


def _topics(workspace: Workspace, briefing: ReviewEvidence) -> list[Topic]:
    version = briefing.version
    if isinstance(version, Version):
        return [
            evidence.changes(briefing),
            evidence.effects(briefing),
            evidence.findings(briefing),
            evidence.overrides(version),
            evidence.plausibility(briefing),
            evidence.story(version),
        ]
    return [
        evidence.changes(briefing),
        evidence.description(workspace.sets.describe(version, 3)),
        evidence.findings(briefing),
    ]
