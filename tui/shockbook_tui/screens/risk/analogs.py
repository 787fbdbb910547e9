"""The past periods nearest to some moves."""

from typing import Any, NamedTuple

from pydantic import Field
from textual.app import ComposeResult

from shockbook import Version, Workspace
from shockbook.analysis.crises import analog_table
from shockbook.model import Day, Model, Progress
from shockbook.risk.covariance import CovarianceSpec
from shockbook.units import FactorId, Horizon, Shock
from shockbook_tui.faults import on
from shockbook_tui.screens.library.drafts import open_editor
from shockbook_tui.screens.tabbed import QuestionTab
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.panes.shocks import ShocksPane
from shockbook_tui.widgets.text import Toned, literal


class _Asked(Model):
    anchors: dict[FactorId, Shock] = Field(min_length=1)
    """The moves to look for, in each factor's unit or in sd."""
    horizon: Horizon = "1M"
    """How long the periods are."""
    count: int = Field(default=10, ge=1, le=100)
    """How many periods to list. No two overlap."""
    since: Day | None = None
    """The first day searched."""
    as_of: Day | None = None
    """The last day searched."""
    covariance: CovarianceSpec = Field(default_factory=CovarianceSpec)
    """Measures nearness, and anchors that are given in sd."""

    def search(self, workspace: Workspace, pick: int = 1) -> Version:
        params: dict[str, Any] = self.model_dump(mode="json", exclude_defaults=True) | {
            "count": self.count,
            "pick": pick,
        }
        anchors, horizon = params.pop("anchors"), params.pop("horizon", self.horizon)
        return workspace.design.analogs(anchors, horizon, params)


class _Found(NamedTuple):
    asked: _Asked
    nearest: Version


class AnalogsTab(QuestionTab[_Asked, _Found]):
    DEFAULT_CSS = (
        "AnalogsTab #periods { height: auto; max-height: 45%; } AnalogsTab ShocksPane { height: 1fr; }"
    )
    model = _Asked
    form = ("Analogs", "")
    prompt = "When did markets last move like this? Press e to name some moves to look for."

    def is_asked(self) -> bool:
        return bool(self.question)

    def figures(self) -> ComposeResult:
        self._periods, self._shocks = Grid[Any](id="periods", classes="box"), ShocksPane(classes="box")
        yield from (self._periods, self._shocks)

    def answer(self, workspace: Workspace, question: _Asked, progress: Progress) -> _Found:
        return _Found(question, question.search(workspace))

    def draw(self, answer: _Found) -> None:
        asked = answer.asked
        wanted = ", ".join(f"{id} {shock}" for id, shock in asked.anchors.items())
        self.summary.write([Toned(f"The {asked.horizon} periods nearest to {wanted}", "strong")])
        self._periods.show_table(analog_table(answer.nearest))

    @on(Grid.Highlighted, "#periods")
    def _show_period(self) -> None:
        found, row, workspace = self.data, self._periods.current, self.app.workspace
        if found is None or row is None:
            return
        pick = self._periods.cursor + 1

        def shown(version: Version) -> None:
            self._shocks.border_title = literal(f"All moves from {row['start']} to {row['end']}")
            self._shocks.show(version)

        compute(self, lambda _: found.asked.search(workspace, pick), shown, group="period")

    def offers(self, action: str) -> bool:
        return super().offers(action) and (action != "draft" or self.app.may("analyst"))

    @on(Grid.Selected, "#periods")
    def do_draft(self) -> None:
        found, row = self.data, self._periods.current
        if found is None or row is None or not self.offers("draft"):
            return
        pick, names = self._periods.cursor + 1, {"id": f"like-{row['start']}", "name": f"Like {row['start']}"}
        open_editor(
            self.page,
            lambda workspace: {"definition": found.asked.search(workspace, pick).scenario.to_json() | names},
        )
