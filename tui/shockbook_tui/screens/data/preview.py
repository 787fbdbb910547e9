"""What an import would record, on tabs."""

from dataclasses import dataclass
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message

from shockbook.inputs.report import ImportReport, ProposedDefinition
from shockbook.tables import Table
from shockbook.tables.details import Row
from shockbook_tui.faults import on
from shockbook_tui.screens.data.report import summary
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.tabs import TabSet

_BRIEF = 2


class ImportPreview(TabSet):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "edit", "Edit definition", tooltip="Change the highlighted new definition")
    ]
    SCOPED_CSS = False
    DEFAULT_CSS = """
    ImportPreview Sheet.box { height: 1fr; }
    ImportPreview Grid.first { height: auto; max-height: 12; }
    Screen.-short ImportPreview Grid.first { max-height: 55%; }
    Screen.-short ImportPreview Grid.first.-crowded { display: none; }
    """

    @dataclass
    class EditWanted(Message):
        proposal: ProposedDefinition

    def __init__(self) -> None:
        self._report: ImportReport | None = None
        self._sheet = Sheet(classes="box")
        self._beside = Grid[Row](classes="box first")
        self._grids = {name: Grid[Row](classes="box") for name in ("rows", "series", "definitions")}
        self._grids["definitions"].border_subtitle = "enter edits"
        tabs = {name.capitalize(): grid for name, grid in self._grids.items()}
        super().__init__({"Summary": Vertical(self._sheet, self._beside), **tabs})
        self.display = False

    def show(self, report: ImportReport | None) -> None:
        self._report, self.display = report, report is not None
        if report is None:
            return
        said = [one for one in summary(report) if not isinstance(one, Table) or one.is_shown]
        self._sheet.write(said)
        self._beside.set_class(len(said) > _BRIEF, "-crowded")
        tables = report.tables()
        for name, key in (("rows", "preview"), ("series", "series"), ("definitions", "proposed")):
            self._grids[name].show_table(tables[key])
            self.offer(name, bool(tables[key].rows) and (name != "definitions" or report.defined))
        self._beside.show_table(tables["preview"])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "edit":
            return bool(self._report and self._report.defined)
        return super().check_action(action, parameters)

    def action_edit(self) -> None:
        if self._report and (self.active == "definitions" or len(self._report.proposed) == 1):
            self.post_message(self.EditWanted(self._report.proposed[self._grids["definitions"].cursor]))
        else:
            self.open("definitions")

    @on(Grid.Selected)
    def _selected(self, event: Grid.Selected) -> None:
        if event.grid is self._grids["definitions"]:
            self.action_edit()
