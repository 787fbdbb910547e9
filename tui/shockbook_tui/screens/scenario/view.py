"""What the tabs of one scenario share."""

from dataclasses import dataclass
from typing import TypeVar

from textual.message import Message

from shockbook import Version, Workspace
from shockbook.components.component import Choice
from shockbook.model import Progress
from shockbook_tui.widgets.tabs import LazyPane

D = TypeVar("D")


@dataclass(frozen=True)
class ScenarioView:
    """A version, and the choices that the reader has made about it."""

    version: Version
    portfolios: tuple[str, ...]
    portfolio: str | None
    engine: Choice | None = None
    step: int | None = None
    """On a path or a ladder. None is the peak or, for P&L, the worst step."""
    factors: tuple[str, ...] = ()
    """To measure plausibility on, in place of the anchors."""
    fill: bool = False
    """Whether holes are filled in pricing, and in explaining."""

    @property
    def time(self) -> str | None:
        return None if self.step is None else self.version.shocks.steps[self.step].time


@dataclass
class SharedView:
    """The page replaces `view`, and the tabs read it."""

    view: ScenarioView


@dataclass
class Chosen(Message):
    """A tab asks for the page to show another view."""

    view: ScenarioView


class ViewPane(LazyPane[D]):
    def __init__(self, viewing: SharedView, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.viewing = viewing

    @property
    def view(self) -> ScenarioView:
        return self.viewing.view


class VersionPane(ViewPane[Version]):
    """For a tab that needs nothing but the version."""

    def load(self, workspace: Workspace, progress: Progress) -> Version:
        return self.view.version
