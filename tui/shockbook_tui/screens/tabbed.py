"""A page of tabs, each of which answers a question that a form can change."""

import json
from collections.abc import Mapping
from typing import Any, ClassVar, Generic, TypeVar, cast

from pydantic import BaseModel
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widget import Widget
from textual.widgets import Static

from shockbook import Workspace
from shockbook.model import Progress, parse
from shockbook.tables import Result
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.sheet import Sheet, summary_of
from shockbook_tui.widgets.tabs import LazyPane, TabSet
from shockbook_tui.widgets.text import literal

D = TypeVar("D")
M = TypeVar("M", bound=BaseModel)


def pane_key(key: str, action: str, description: str, tooltip: str = "", *, show: bool = True) -> Binding:
    """A key that is offered while the tab in view has `do_<action>`, and its `offers` agrees."""
    return Binding(key, f"pane('{action}')", description, show=show, tooltip=tooltip)


class Summary(Sheet):
    """An answer's headline and notes, which stay above its figures."""

    DEFAULT_CLASSES = "-last"
    SCOPED_CSS = False
    DEFAULT_CSS = """
    Summary { height: auto; max-height: 6; padding: 0 1; }
    Summary:focus { background: $surface; }
    Screen.-tall Summary { max-height: 12; }
    """


class Pane(LazyPane[D]):
    """A tab of a `TabbedPage`."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("f", "turn", "Next figure", show=False)]

    def _deck(self) -> Deck | None:
        return next((deck for deck in self.query(Deck) if deck.region), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "turn" or self._deck() is not None

    def action_turn(self) -> None:
        """From anywhere in the tab, and not only from within its deck."""
        if deck := self._deck():
            deck.action_turn()

    @property
    def page(self) -> Page[Any]:
        return cast(Page[Any], self.screen)

    def offers(self, action: str) -> bool:
        return self.data is not None


class QuestionTab(Pane[D | None], Generic[M, D]):
    """Shows `answer` to its `question`. It is worked out again only if that or the log has changed."""

    DEFAULT_CSS = "QuestionTab .prompt { padding: 1 2; color: $text-muted; }"

    form: ClassVar[tuple[str, str]]
    """The title of the form, and a line about it."""
    model: type[M]
    prompt = ""
    """What to do while there is nothing to answer."""

    def __init__(self, question: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        self.question = dict(question or {})
        self.summary = Summary()
        self._known: tuple[object, D] | None = None

    def figures(self) -> ComposeResult:
        yield Sheet(id="tables", classes="box")

    def answer(self, workspace: Workspace, question: M, progress: Progress) -> D:
        """Runs in a thread, so it must not touch widgets."""
        raise NotImplementedError

    def draw(self, answer: D) -> None:
        """Left as this and `figures` are, they show any result's headline, notes and tables."""
        assert isinstance(answer, Result)
        self.summary.write(summary_of(answer))
        self.query_one("#tables", Sheet).write(answer.tables().values())

    def is_asked(self) -> bool:
        return True

    def body(self) -> ComposeResult:
        yield Static(literal(self.prompt), classes="prompt")
        yield Vertical(self.summary, *self.figures(), classes="answer")

    def load(self, workspace: Workspace, progress: Progress) -> D | None:
        if not self.is_asked():
            return None
        return self._answer_once(workspace, parse(self.model, self.question), progress)

    def _answer_once(self, workspace: Workspace, question: M, progress: Progress) -> D:
        key, known = (workspace.position, json.dumps(question.model_dump(mode="json"))), self._known
        if known is None or known[0] != key:
            known = self._known = key, self.answer(workspace, question, progress)
        return known[1]

    def show(self, data: D | None) -> None:
        self.query_one(".prompt").display = data is None
        self.query_one(".answer").display = data is not None
        if data is not None:
            self.draw(data)

    def ask(self, **changes: Any) -> None:
        """Change some of the question. The old answer goes at once, or it would pass for the new one."""
        if (question := self.question | changes) != self.question:
            self.question, self.data = question, None
            self.query(".answer").set(display=False)
            self.reload()

    def offers(self, action: str) -> bool:
        return action == "ask" or self.data is not None

    def do_ask(self, start: Mapping[str, Any] | None = None) -> None:
        from shockbook_tui.screens.form_dialog import FormDialog

        def work(workspace: Workspace, question: M, progress: Progress) -> dict[str, Any]:
            self._answer_once(workspace, question, progress)
            return question.model_dump(mode="json", exclude_unset=True)

        def asked(question: dict[str, Any] | None) -> None:
            if question is not None:
                self.question = question
                self.reload()

        title, about = self.form
        self.app.push_screen(FormDialog(title, self.model, work, start or self.question, about=about), asked)


class TabbedPage(Page[D]):
    """Its tabs are made once `load` has imported them. Their keys are the page's, to outlast an error."""

    AUTO_FOCUS = ""
    tabs: TabSet | None = None

    def keep_tabs(self, panes: Mapping[str, Widget]) -> None:
        """Put these in place of any that there were, with the same tab in view."""
        old, self.tabs = self.tabs, TabSet(dict(panes), initial=self.tabs.active if self.tabs else "")
        if old is not None:
            self.set_focus(None)
            old.remove()
        self.mount(self.tabs, before="#job")

    @property
    def tab(self) -> Pane[Any] | None:
        pane = self.tabs.active_pane if self.tabs and self.tabs.is_mounted else None
        return next(iter(pane.query(Pane)), None) if pane else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "pane":
            tab, name = self.tab, str(parameters[0])
            return tab is not None and hasattr(tab, f"do_{name}") and tab.offers(name)
        return super().check_action(action, parameters)

    def action_pane(self, name: str) -> None:
        getattr(self.tab, f"do_{name}")()

    def on_tabbed_content_tab_activated(self) -> None:
        self.refresh_bindings()
