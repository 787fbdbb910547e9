from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace, display
from shockbook.errors import listing
from shockbook.governance.review_status import ReviewStatus
from shockbook_tui.faults import on
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.review.status import notice, trail
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Entry, Sheet
from shockbook_tui.widgets.text import Toned, literal, status


def _columns(last: GridColumn[ReviewStatus]) -> list[GridColumn[ReviewStatus]]:
    return [
        GridColumn("Id", lambda row: Toned(row.id + " (set)" * (row.subject == "set"), "strong"), flex=14),
        GridColumn("Ver", lambda row: row.record.number, right=True),
        GridColumn("Name", lambda row: row.name, flex=14),
        GridColumn("Stage", lambda row: status(row.record.status)),
        last,
        GridColumn(
            "Since (UTC)", lambda row: display.moment(row.record.reviews[-1].stamp.time)[:16], optional=True
        ),
        GridColumn("In force", lambda row: row.in_force, right=True, optional=True),
    ]


_YOURS = _columns(GridColumn("Author", lambda row: listing(row.record.editors) or "recalibration", flex=8))
_OTHERS = _columns(
    GridColumn("Awaits", lambda row: listing(row.reviewers) or Toned("! nobody", "warning"), flex=8)
)


class InboxPage(Page[list[ReviewStatus]]):
    """Scenarios and scenario sets in review, longest waiting first: those you may sign, and the rest.

    Nobody reviews what they edited or submitted, or signs two stages of one version.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Review", priority=True, tooltip="See what changed, then approve or reject"),
        Binding("R", "recalibrate", "Recalibration", tooltip="What is due, and why; run it"),
        Binding("u", "app.switch_user", "Switch user", tooltip="Act as another member with a key here"),
    ]
    DEFAULT_CSS = """
    InboxPage Grid.-empty { height: 4; }
    InboxPage #about { height: 6; }
    InboxPage.-tall #about { height: 10; }
    """

    def body(self) -> ComposeResult:
        for id, columns in (("yours", _YOURS), ("others", _OTHERS)):
            yield Grid(columns, key=lambda row: (row.subject, row.id), id=id, classes="box")
        yield Sheet(id="about", classes="box")

    def load(self, workspace: Workspace) -> list[ReviewStatus]:
        return workspace.review.waiting()

    def show(self, data: list[ReviewStatus]) -> None:
        yours, others, app = self.query_one("#yours", Grid), self.query_one("#others", Grid), self.app
        had_yours = bool(yours.rows)
        yours.show([one for one in data if app.may() and one.obstacle is None])
        others.show([one for one in data if not app.may() or one.obstacle is not None])
        switch = " Press u to act as someone else." * (
            others.rows != [] and app.check_action("switch_user", ()) is True
        )
        yours.empty = (
            f"Nothing awaits {app.user}.{switch}"
            if app.may()
            else "You can only read, so nothing awaits you."
        )
        others.empty = "Nothing else is in review. Analysts submit from the Library."
        for grid, title in ((yours, "Awaiting you"), (others, "Awaiting others")):
            grid.border_title = literal(f"{title} ({len(grid.rows):,})")
            grid.set_class(not grid.rows and bool(data), "-empty")
        if (yours.rows and not had_yours) or not self._grid.rows:
            self.set_focus(yours if yours.rows or not others.rows else others)
        self._describe()

    @property
    def _grid(self) -> Grid[ReviewStatus]:
        return self.focused if isinstance(self.focused, Grid) else self.query_one("#yours", Grid)

    def on_descendant_focus(self) -> None:
        if isinstance(self.focused, Grid):
            self._describe()

    @on(Grid.Highlighted)
    def _describe(self) -> None:
        about, row = self.query_one(Sheet), self._grid.current
        about.border_title = literal(row.title if row else "")
        self.refresh_bindings()
        if row is None:
            about.write([])
            return
        steps = [(row.record.saved, row.record.note), *((one.stamp, one.note) for one in row.record.reviews)]
        notes = [Entry(stamp.actor, note) for stamp, note in steps if note]
        about.write([trail(row.record), notice(row, self.app), *notes])

    def offers(self, action: str) -> bool:
        return action != "open" or (self.is_mounted and self._grid.current is not None)

    @on(Grid.Selected)
    def action_open(self) -> None:
        from shockbook_tui.screens.review.page import ReviewPage

        if row := self._grid.current:
            self.app.push_screen(ReviewPage(row.id, row.record.number, row.subject))

    def action_recalibrate(self) -> None:
        from shockbook_tui.screens.recalibration.page import RecalibrationPage

        self.app.push_screen(RecalibrationPage())
