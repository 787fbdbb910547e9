from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.errors import bad_field
from shockbook.governance.versions import Listing
from shockbook.model import Progress
from shockbook.sets.definition import SetDefinition
from shockbook.sets.version import SetVersion
from shockbook_tui.screens.dialogs import Confirm
from shockbook_tui.screens.editor import recovery
from shockbook_tui.screens.sets import actions
from shockbook_tui.screens.sets.about import about
from shockbook_tui.screens.sets.page import SetPage
from shockbook_tui.screens.sets.shocks import SetShocks
from shockbook_tui.screens.workbench import Workbench, read_valid
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.form import Lookups
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.text import Toned

STARTER = {
    "blocks": [
        {"name": "equity", "select": {"asset_class": ["equity"]}, "model": {"kind": "percentage_change"}}
    ],
    "codependence": {"kind": "historical"},
    "draws": 2000,
    "times": ["1d", "10d"],
}
_Outcome = tuple[SetVersion, list[object]]


def from_file(workspace: Workspace, path: Path) -> dict[str, Any]:
    """The editor's arguments. A file that bears a set's id is its next version."""
    definition, fault = read_valid(path, lambda _: SetDefinition)
    same = (one for one in workspace.sets.list() if one.id == definition.get("id"))
    base = next(((one.id, one.version) for one in same), ("", 0))
    return {"definition": definition, "base": base, "fault": fault}


class SetEditor(Workbench[SetDefinition, _Outcome]):
    """Define a scenario set: blocks of factors with a model each, how they move together, and the draws.

    Run simulates it and records nothing. Record saves it as a draft, unless nothing has changed. Until then a
    copy is kept on this machine, which the list of sets offers back.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+k", "scheduler", "Scheduler", priority=True, show=False, tooltip="Use a Dask cluster")
    ]
    model, kind, copies = SetDefinition, "set", "sets"

    def __init__(
        self,
        definition: Mapping[str, Any],
        base: tuple[str, int] = ("", 0),
        *,
        fault: str = "",
        resumed: recovery.Work | None = None,
    ) -> None:
        """`base` is the id and the number of the version that is being edited."""
        self._shocks, self._about = SetShocks(), Sheet(classes="box")
        figures = Deck({"Shocks": [self._shocks], "Description and checks": [self._about]}, spread=False)
        super().__init__(definition, figures, fault=fault, resumed=resumed)
        self.base, self._sets = base, dict[str, Listing]()

    def load(self, workspace: Workspace) -> Lookups:
        self._sets = {one.id: one for one in workspace.sets.list()}
        return super().load(workspace)

    def _base_of(self, id: object) -> int:
        return self.base[1] if id == self.base[0] else 0

    def standing(self) -> list[object]:
        id = self.form.draft.get("id") if self.form else None
        base, newest = self._base_of(id), self._sets.get(str(id))
        said = Toned(f"editing version {base}" if base else "new", "muted")
        if base and newest and newest.version != base:
            said = Toned(f"! from version {base}, and {newest.version} is newer", "warning")
        return [said, actions.where(self.app)]

    def offers(self, action: str) -> bool:
        return super().offers(action) and (action != "record" or self.app.may("analyst"))

    def action_scheduler(self) -> None:
        actions.ask_scheduler(self.app)

    def action_record(self) -> None:
        if (given := self.given()) is None:
            return
        base, newest = self._base_of(given.id), self._sets.get(given.id)

        def answered(agreed: bool | None) -> None:
            if agreed and newest:
                self.base = newest.id, newest.version
                self.action_record()

        if newest is None or newest.version == base:
            super().action_record()
        elif not base:
            self.flag(bad_field("id", f"There is a set {given.id} already. Choose another id, or edit it."))
        else:
            question = (
                f"You began from version {base}, but version {newest.version} is the newest. Yours would "
                f"become version {newest.version + 1}, without the changes in between. Go on?"
            )
            self.app.push_screen(Confirm(f"{given.id} has moved on", question), answered)

    def work(
        self, workspace: Workspace, given: SetDefinition, note: str | None, progress: Progress
    ) -> _Outcome:
        sets, cluster = workspace.sets, actions.scheduler(self.app)
        if note is None:
            version = sets.preview(given, scheduler=cluster, progress=progress)
        else:
            base = self._base_of(given.id)
            version = sets.simulate(given, note=note, base_version=base, scheduler=cluster, progress=progress)
        return version, about(workspace, version, 2)

    def draw(self, outcome: _Outcome) -> None:
        self._shocks.show(outcome[0])
        self._about.write(outcome[1])

    def recorded(self, outcome: _Outcome) -> None:
        version = outcome[0]
        same = (version.id, version.number) == self.base
        self.base = version.id, version.number
        self.app.tell(f"Nothing has changed since {version.title}." if same else f"Recorded {version.title}.")
        # If the user has typed on, or gone elsewhere, the form stays.
        if self.is_active and not self.unsaved:
            under = self.app.screen_stack[-2]
            if isinstance(under, SetPage):
                under.go_to(version.id, version.number)
                self.app.pop_screen()
            else:
                self.app.switch_screen(SetPage(version.id, version.number))
