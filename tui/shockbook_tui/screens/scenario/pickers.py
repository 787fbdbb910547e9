"""Choosing a plugin's component, and then its parameters."""

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar, cast

from pydantic import BaseModel
from textual.widget import Widget

from shockbook import Workspace
from shockbook.components.component import Choice, Component
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.jobs import compute

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

T = TypeVar("T")


def pick_component(owner: Widget, kind: str, title: str, then: Callable[[str, Component], object]) -> None:
    """`then` gets the name, with its plugin's where two share it."""
    app = cast("ShockbookApp", owner.app)
    workspace = app.workspace

    def offered() -> dict[str, Component]:
        offers = workspace.plugins.offers(kind)
        counts = Counter(one.name for _, one in offers)
        return {(f"{plugin}:" if counts[one.name] > 1 else "") + one.name: one for plugin, one in offers}

    def ask(found: dict[str, Component]) -> None:
        def picked(name: str | None) -> None:
            if name:
                then(name, found[name])

        app.push_screen(Pick(title, [(name, one.summary) for name, one in found.items()]), picked)

    compute(owner, lambda _: offered(), ask, group="components")


def with_params(
    owner: Widget,
    name: str,
    component: Component,
    verb: str,
    work: Callable[[Workspace, BaseModel], T],
    then: Callable[[T], object],
    current: Choice | None = None,
) -> None:
    """Run `work`, after a form if the component takes parameters."""
    from shockbook_tui.screens.form_dialog import FormDialog

    def done(result: T | None) -> None:
        if result is not None:
            then(result)

    if not component.params.model_fields:
        page = owner.screen
        assert isinstance(page, Page)
        page.job(f"{verb}: {name}", lambda workspace, _: work(workspace, component.params()), then)
        return
    form: FormDialog[BaseModel, T] = FormDialog(
        name,
        component.params,
        lambda workspace, params, _: work(workspace, params),
        current.params if current and current.name == name else None,
        verb=verb,
        about=component.summary,
    )
    owner.app.push_screen(form, done)


def pick_portfolio(
    owner: Widget, names: tuple[str, ...], now: str | None, then: Callable[[str], object]
) -> None:
    def picked(name: str | None) -> None:
        if name:
            then(name)

    owner.app.push_screen(Pick("Portfolio", [(name, "on show" * (name == now)) for name in names]), picked)
