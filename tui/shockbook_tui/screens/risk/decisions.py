"""The recorded hedges and event-safe portfolios, and the ways to a new one."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from textual.app import ComposeResult

from shockbook import Workspace
from shockbook.analysis.decisions.events import DECISION_COLUMNS, Decision
from shockbook.analysis.decisions.hedges import Hedge
from shockbook.model import Progress, parse
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.editor import recovery
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.risk.answers import EventSafeView, HedgeView, Solved
from shockbook_tui.screens.risk.problems import EventSafePage, HedgePage, page_for, with_frontier
from shockbook_tui.screens.tabbed import Pane
from shockbook_tui.screens.workbench import DOCUMENTS, read_valid
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.jobs import compute

_KINDS = {
    "Hedge": "The least trading that holds losses",
    "Event-safe portfolio": "The best return that survives a crisis",
}


class DecisionsTab(Pane[list[Decision]]):
    DEFAULT_CSS = """
    DecisionsTab #decisions { height: auto; min-height: 4; max-height: 25%; }
    DecisionsTab HedgeView, DecisionsTab EventSafeView { display: none; }
    """

    _copies: Sequence[recovery.Work] = ()

    def body(self) -> ComposeResult:
        empty = "None is recorded. Press n to find a hedge or an event-safe portfolio."
        self._grid = Grid[Decision](
            DECISION_COLUMNS, key=lambda row: row.id, empty=empty, id="decisions", classes="box"
        )
        self._hedge, self._event_safe = HedgeView(), EventSafeView()
        yield from (self._grid, self._hedge, self._event_safe)

    def load(self, workspace: Workspace, progress: Progress) -> list[Decision]:
        self._copies = recovery.kept(recovery.place_of(workspace, "decisions"))
        return sorted(workspace.decisions.list(), key=lambda one: -one.stamp.position if one.stamp else 0)

    def show(self, data: list[Decision]) -> None:
        self._grid.show(data)
        self._grid.border_subtitle = "! there is unsaved work: press U" * bool(self._copies)

    @on(Grid.Highlighted, "#decisions")
    def _read_decision(self) -> None:
        row, workspace = self._grid.current, self.app.workspace
        self._hedge.display = self._event_safe.display = False
        self.workers.cancel_group(self, "decision")
        if row is None:
            return

        def read(_: Progress) -> Hedge | Solved:
            result = workspace.decisions.get(row.id)
            return result if isinstance(result, Hedge) else Solved(result, "Tracing…")

        def trace(found: Solved, progress: Progress) -> Solved:
            # As the log then stood, so that the answer lies on its frontier.
            then = workspace.at(found.portfolio.position or workspace.position)
            return with_frontier(then, then.decisions.problem(row.id), found.portfolio, progress)

        def shown(found: Hedge | Solved) -> None:
            if isinstance(found, Hedge):
                self._hedge.display = True
                self._hedge.show(found)
            else:
                self._event_safe.display = True
                self._event_safe.show(found)
                compute(
                    self, lambda progress: trace(found, progress), self._event_safe.show, group="decision"
                )

        compute(self, read, shown, group="decision")

    def offers(self, action: str) -> bool:
        return {"edit": bool(self.data), "resume": bool(self._copies)}.get(action, True)

    def do_new(self) -> None:
        def start(workspace: Workspace, _: Progress) -> dict[str, Any]:
            names = workspace.market.snapshot().portfolio_names()
            return {"portfolio": "main" if "main" in names else names[0]} if names else {}

        def chosen(kind: str | None) -> None:
            if kind == "Hedge":
                self.page.job("Reading", start, lambda problem: self.app.push_screen(HedgePage(problem)))
            elif kind:
                self.app.push_screen(EventSafePage({"assets": [{}], "scenarios": {"base": {}}}))

        self.app.push_screen(Pick("A new decision", list(_KINDS.items())), chosen)

    @on(Grid.Selected, "#decisions")
    def do_edit(self) -> None:
        if (row := self._grid.current) is None:
            return

        def read(workspace: Workspace, _: Progress) -> dict[str, Any]:
            problem = workspace.decisions.problem(row.id)
            return parse(page_for(problem).model, problem).model_dump(mode="json", exclude_defaults=True)

        self.page.job("Reading", read, self._open)

    def do_import(self) -> None:
        def chosen(path: Path | None) -> None:
            if path:
                self.page.job(
                    "Reading",
                    lambda *_: read_valid(path, lambda problem: page_for(problem).model),
                    lambda found: self._open(*found),
                )

        self.app.push_screen(
            FilePicker("Import a hedge or an event-safe problem", suffixes=DOCUMENTS), chosen
        )

    def do_resume(self) -> None:
        def reopen(work: recovery.Work) -> None:
            self.app.push_screen(page_for(work.definition)(work.definition, resumed=work))

        recovery.offer(self.page, recovery.place_of(self.app.workspace, "decisions"), self._copies, reopen)

    def _open(self, problem: dict[str, Any], fault: str = "") -> None:
        self.app.push_screen(page_for(problem)(problem, fault))
