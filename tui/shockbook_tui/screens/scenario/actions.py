"""What can be done with the version on show."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from shockbook import Version, Workspace, display
from shockbook.components.component import Component
from shockbook.model import Progress
from shockbook_tui.screens.dialogs import Ask, Read
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.scenario.choosing import pick_component, with_params
from shockbook_tui.screens.scenario.viewing import View
from shockbook_tui.widgets.sheet import Entry

if TYPE_CHECKING:
    from shockbook.scenarios.export import Export
    from shockbook.scenarios.pnl.report import Pnl


def retire(page: Page[Any], version: Version) -> None:
    def answered(note: str | None) -> None:
        if note:
            page.job(
                "Retiring",
                lambda workspace, _: workspace.scenarios.retire(version.id, note, version=version.number),
                lambda _: page.app.tell(f"Retired {version.title}. No version is in force."),
                writes=True,
            )

    question = "It leaves force, and only a new approved version can take its place. Why?"
    page.app.push_screen(Ask(f"Retire {version.title}", question, required=True), answered)


def comment(page: Page[Any], version: Version) -> None:
    def answered(text: str | None) -> None:
        if text:
            page.job(
                "Commenting",
                lambda workspace, _: workspace.library.comment(version.id, text, version=version.number),
                lambda _: page.app.tell("Recorded. It is under History."),
                writes=True,
            )

    page.app.push_screen(
        Ask(f"Comment on {version.title}", "It stays in the log for good.", required=True), answered
    )


def record_run(page: Page[Any], view: View) -> None:
    def run(workspace: Workspace, _: Progress) -> "Pnl":
        version = view.version
        return workspace.pnl.run(version.id, str(view.portfolio), view.engine, version=version.number)

    def done(pnl: "Pnl") -> None:
        total = display.number(pnl.total, signed=True)
        page.app.tell(f"Recorded a run of {view.version.title} on {pnl.portfolio.name}: {total}.")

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
