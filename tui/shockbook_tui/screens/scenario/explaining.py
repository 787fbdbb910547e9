"""How one factor or driver got its shock."""

from collections.abc import Iterator
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen

from shockbook import Workspace, display
from shockbook.model import Progress
from shockbook.scenarios.drivers.explanation import Explanation, PropagationStep
from shockbook_tui.explanation import provenance, shock_text, steps
from shockbook_tui.screens.dialogs import dialog
from shockbook_tui.screens.scenario.viewing import Viewing, ViewPane
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet, Table
from shockbook_tui.widgets.text import Toned, literal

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
            self.app.push_screen(_ExplainerDialog(self.viewing, target))

    def load(self, workspace: Workspace, progress: Progress) -> Explanation | None:
        view, target = self.view, self.target
        return workspace.drivers.explain(view.version, target, time=view.time) if target else None

    def show(self, data: Explanation | None) -> None:
        self.query_one(Sheet).write(_told(data) if data else [Toned("Enter explains the row.", "muted")])


class _ExplainerDialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,enter", "dismiss")]
    DEFAULT_CSS = "_ExplainerDialog Explainer { height: 20; max-height: 90vh; }"

    def __init__(self, viewing: Viewing, target: str) -> None:
        super().__init__()
        self._explainer = Explainer(viewing)
        self._explainer.target = target

    def compose(self) -> ComposeResult:
        with dialog("Why this shock", "↑ ↓ scroll · esc close"):
            yield self._explainer


def _told(found: Explanation) -> Iterator[object]:
    """The answer first, and then back along the chain to the anchors."""
    last = found.chain[-1]
    at = Toned(f"  at {found.time}" if found.time else "", "muted")
    yield literal(Toned(f"{last.id}  {shock_text(last.shock, last.unit)}", "strong"), at)
    for stage in reversed(found.chain):
        if stage.tier == 4 or stage.terms:
            yield Heading(
                f"{stage.id}, by {stage.method}" if stage.tier == 4 else f"{stage.id}, from the anchors"
            )
            rows = [
                [step, Toned(shock, "strong" if step == "final" else "plain"), Toned(why, "muted")]
                for step, shock, why in steps(stage)
            ]
            yield Table(["Step", "Shock", "Why"], rows, right=[1])
    if factors := [stage for stage in found.chain if stage.tier == 3]:
        yield Heading(f"From the {display.words(found.generator)} generator")
        yield Table(["Factor", "Shock", "Source"], [_factor(stage) for stage in factors], right=[1])
    yield from (Entry("· note", Toned(note, "muted")) for note in found.notes)


def _factor(stage: PropagationStep) -> list[object]:
    source = Toned(provenance(stage), "warning" if stage.override else "muted")
    return [stage.id, shock_text(stage.shock, stage.unit), source]
