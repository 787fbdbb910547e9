"""How one factor or driver got its shock."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen

from shockbook import Workspace
from shockbook.model import Progress
from shockbook.scenarios.drivers.explanation import Explanation
from shockbook_tui.screens.dialogs import dialog
from shockbook_tui.screens.scenario.view import SharedView, ViewPane
from shockbook_tui.widgets.sheet import Sheet, note_rows
from shockbook_tui.widgets.text import Toned

_MOST_FOLLOWED = 10_000


class Explainer(ViewPane[Explanation | None]):
    """Beside a grid on a wide screen, and otherwise in a dialog."""

    target: str | None = None

    def body(self) -> ComposeResult:
        yield Sheet(title="Why this shock", classes="" if isinstance(self.screen, ModalScreen) else "box")

    def follow(self, target: str | None) -> None:
        """Explain where the cursor comes to rest, unless there are so many drivers that it would slow it."""
        if len(self.view.version.shocks.ids) <= _MOST_FOLLOWED and target != self.target:
            self.target = target
            self.reload_soon()

    def explain(self, target: str) -> None:
        if self.display:
            self.target = target
            self.reload()
        else:
            self.app.push_screen(ExplainerDialog(self.viewing, target))

    def load(self, workspace: Workspace, progress: Progress) -> Explanation | None:
        view, target = self.view, self.target
        return (
            workspace.drivers.explain(view.version, target, time=view.time, fill=view.fill)
            if target
            else None
        )

    def show(self, data: Explanation | None) -> None:
        items = (
            [Toned(data.headline(), "strong"), *data.tables().values(), *note_rows(data.notes)]
            if data
            else []
        )
        self.query_one(Sheet).write(items or [Toned("Enter explains the row.", "muted")])


class ExplainerDialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,enter", "dismiss")]
    DEFAULT_CSS = "ExplainerDialog Explainer { height: 20; max-height: 90vh; }"

    def __init__(self, viewing: SharedView, target: str) -> None:
        super().__init__()
        self._explainer = Explainer(viewing)
        self._explainer.target = target

    def compose(self) -> ComposeResult:
        with dialog("Why this shock", "↑ ↓ scroll · esc close"):
            yield self._explainer
