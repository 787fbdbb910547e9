"""What can be done with the version on show."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from shockbook import Version, Workspace
from shockbook.components.component import Component
from shockbook.model import Progress
from shockbook_tui.screens.dialogs import Read
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.scenario.pickers import pick_component, with_params
from shockbook_tui.screens.scenario.view import ScenarioView
from shockbook_tui.widgets.sheet import Entry

if TYPE_CHECKING:
    from shockbook.scenarios.export import Export
    from shockbook.scenarios.pnl.report import Pnl


def record_run(page: Page[Any], view: ScenarioView) -> None:
    def run(workspace: Workspace, _: Progress) -> "Pnl":
        version = view.version
        return workspace.pnl.run(
            version.id, str(view.portfolio), view.engine, version=version.number, fill=view.fill
        )

    def done(pnl: "Pnl") -> None:
        on = pnl.portfolio.name + " with fills" * pnl.fill
        page.app.tell(f"Recorded a run of {view.version.title} on {on}: {pnl.answer.text}.")

    page.job("Recording the run", run, done, writes=True)


def export(page: Page[Any], version: Version) -> None:
    from shockbook_tui.screens.file_picker import FilePicker

    def written(done: "Export") -> None:
        if done.notes:
            notes = (Entry("·", note) for note in done.notes)
            page.app.push_screen(Read("Exported, with notes", f"Wrote {done.path}.", "", *notes))
        else:
            page.app.tell(f"Wrote {done.path}.")

    def chosen(name: str, exporter: Component) -> None:
        def placed(path: Path | None) -> None:
            def write(workspace: Workspace, params: BaseModel) -> "Export":
                assert path is not None
                return workspace.scenarios.export(
                    version.id, path, name, version=version.number, params=params
                )

            if path is not None:
                with_params(page, name, exporter, "Export", write, written)

        suffix = next(iter(getattr(exporter, "suffixes", ())), "")
        page.app.push_screen(
            FilePicker(f"Export as {name}", save=f"{version.id}-v{version.number}{suffix}"), placed
        )

    pick_component(page, "exporter", f"Export {version.title} as", chosen)
