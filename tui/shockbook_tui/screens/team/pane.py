"""What the team's tabs have in common."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from pydantic import BaseModel

from shockbook import Workspace
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.tabs import LazyPane

D = TypeVar("D")
M = TypeVar("M", bound=BaseModel)


class TeamPane(LazyPane[D]):
    @property
    def page(self) -> Page[Any]:
        return cast(Page[Any], self.screen)

    def edit(
        self,
        title: str,
        model: type[M],
        change: Callable[[Workspace, M], object],
        value: Mapping[str, Any] | None = None,
        *,
        verb: str = "Save",
        about: str = "",
    ) -> None:
        """Ask in a form, make the change, and say what the log now says of it."""

        def work(workspace: Workspace, answer: M, _: object) -> str:
            before = workspace.position
            change(workspace, answer)
            newest = workspace.audit.log(limit=1, actor=workspace.user)
            if newest and newest[0].position > before:
                return f"Recorded: {newest[0].actor} {newest[0].summary}"
            return "Nothing changed, so nothing was recorded."

        self.app.push_screen(
            FormDialog(title, model, work, value, verb=verb, about=about),
            lambda said: None if said is None else self.app.tell(said),
        )
