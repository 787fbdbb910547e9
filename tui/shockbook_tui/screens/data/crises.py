"""The named crisis windows, and what each did to the factors."""

from typing import Any, ClassVar, Literal, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical

from shockbook import Workspace
from shockbook.analysis.crises import CRISIS_COLUMNS, NamedCrisis
from shockbook.inputs.events import SettingsChanged
from shockbook.model import Day, Identifier, Model, Progress
from shockbook.scenarios.version import Version
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Confirm
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.library.drafts import open_editor
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.panes.shocks import ShocksPane
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import Toned, literal


class _Window(Model):
    name: Identifier
    """What scenarios call it, such as gilts-2022."""
    start: Day
    """The close that moves are measured from."""
    end: Day
    """The close that they are measured to."""
    title: str = ""
    """What happened."""


class CrisesTab(LazyPane[list[NamedCrisis]]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "scenario", "Scenario", tooltip="Open a draft that replays it, in the editor"),
        Binding("n", "name(False)", "New", tooltip="Name a window"),
        Binding("e", "name(True)", "Edit", tooltip="Change the window's dates or title"),
        Binding("delete", "remove", "Remove", show=False, tooltip="Saved versions keep their dates"),
        Binding("f", "figures", "Figures", tooltip="Measured moves, or the commonly quoted reference values"),
    ]
    DEFAULT_CSS = "CrisesTab #moves > * { height: 1fr; }"

    _reference = False

    def body(self) -> ComposeResult:
        with Split():
            yield Grid[NamedCrisis](
                CRISIS_COLUMNS, key=lambda one: one.name, title="Crisis windows", id="windows", classes="box"
            )
            with Vertical(id="moves"):
                yield ShocksPane(classes="box")
                yield Sheet(id="unmeasured", classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> list[NamedCrisis]:
        return workspace.design.crises()

    def show(self, data: list[NamedCrisis]) -> None:
        grid = self.query_one("#windows", Grid)
        first = not grid.rows
        grid.show(data)
        if first:
            grid.move_to(next((place for place, one in enumerate(data) if one.factors), 0))

    @property
    def _current(self) -> NamedCrisis | None:
        return next((grid.current for grid in self.query("#windows").results(Grid)), None)

    @on(Grid.Highlighted, "#windows")
    def _measure(self) -> None:
        workspace, crisis = self.app.workspace, self._current
        self.refresh_bindings()
        if crisis is None:
            self._draw("", "There are no windows.")
            return
        figures: Literal["measured", "reference"] = (
            "reference" if self._reference and crisis.reference else "measured"
        )
        title = f"{crisis.name}: {figures} moves" + ", or else fills" * (figures == "measured")
        compute(
            self,
            lambda _: workspace.design.crisis(crisis.name, figures, fill=figures == "measured"),
            lambda version: self._draw(title, version),
            group="moves",
            failed=lambda error: self._draw(title, self.app.explain(error)),
        )

    def _draw(self, title: str, found: Version | str) -> None:
        pane, sheet = self.query_one(ShocksPane), self.query_one("#unmeasured", Sheet)
        pane.border_title = sheet.border_title = literal(title)
        sheet.display, pane.display = isinstance(found, str), not isinstance(found, str)
        if isinstance(found, str):
            sheet.write([Toned(found, "muted")])
        else:
            pane.show(found)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        crisis = self._current
        if action == "figures":
            return bool(crisis and crisis.reference)
        if action == "scenario":
            return crisis is not None and self.app.may("analyst")
        if action in ("name", "remove"):
            return self.app.may(*SettingsChanged.roles) and (crisis is not None or parameters == (False,))
        return True

    def action_scenario(self) -> None:
        if (crisis := self._current) is None:
            return

        def draft(workspace: Workspace) -> dict[str, Any]:
            from shockbook.analysis.stress.scenarios import crisis_replays

            replays = crisis_replays(workspace.market.snapshot())
            return {"definition": next(one for one in replays if one.id == crisis.name).to_json()}

        open_editor(cast(Page[Any], self.screen), draft)

    def action_figures(self) -> None:
        self._reference = not self._reference
        self._measure()

    def action_name(self, existing: bool) -> None:
        old = self._current if existing else None

        def work(workspace: Workspace, new: _Window, _: Progress) -> NamedCrisis:
            return workspace.design.add_crisis(**dict(new), replace=bool(old and old.name == new.name))

        value = old.model_dump(mode="json", include=set(_Window.model_fields)) if old else None
        self.app.push_screen(FormDialog("Crisis window", _Window, work, value, verb="Save"))

    def action_remove(self) -> None:
        if (crisis := self._current) is None:
            return

        def remove(agreed: bool | None) -> None:
            if agreed:
                cast(Page[Any], self.screen).job(
                    "Removing",
                    lambda workspace, _: workspace.design.remove_crisis(crisis.name),
                    lambda _: self.app.tell(f"Removed {crisis.name}."),
                    writes=True,
                )

        question = f"Remove {crisis.name}? Saved versions keep the dates that they used."
        self.app.push_screen(Confirm("Remove", question), remove)
