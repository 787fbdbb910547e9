"""The application: who acts, which moment is shown, and the keys that work everywhere."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, ClassVar

from textual.actions import SkipAction
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen, Screen

from shockbook import ShockbookError, Workspace
from shockbook.display import plain
from shockbook_tui import themes
from shockbook_tui.sections import sections

POLL_SECONDS = 1.0


class ShockbookApp(App[None]):
    TITLE = "Shockbook"
    CSS_PATH = "app.tcss"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(one.key, f"section('{one.key}')", one.title, show=False, tooltip=one.help)
            for one in sections()
        ),
        Binding(
            "u", "switch_user", "Switch user", show=False, tooltip="Act as the next member with a key here"
        ),
        Binding("N", "return_to_now", "Back to now", tooltip="Leave the past"),
        Binding("T", "switch_theme", "Light or dark", show=False),
        Binding("question_mark", "help", "Help", key_display="?"),
        Binding("q", "quit", "Quit"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._live = workspace
        self.past: int | None = None
        """The position on show, while looking at the past."""
        self.user: str | None = None
        """None for someone with no key, who can only read."""
        self.roles: tuple[str, ...] = ()
        self.revision = 0
        """Grows whenever what the pages show may be out of date."""
        self._position = workspace.position
        self._holders: list[str] = []
        for theme in (themes.DARK, themes.LIGHT):
            self.register_theme(theme)
        self.theme = themes.DARK.name

    @property
    def workspace(self) -> Workspace:
        """With the chosen member acting, at the moment on show."""
        return self._live if self.past is None else self._live.at(self.past)

    def may(self, *roles: str) -> bool:
        """Whether to offer an action that writes and needs any of these roles. The platform still decides."""
        return (
            self.past is None and self.user is not None and (not roles or bool(set(roles) & set(self.roles)))
        )

    def on_mount(self) -> None:
        for section in sections():
            self.add_mode(section.key, section.open)
        self.switch_mode(sections()[0].key)
        self.call_after_refresh(self._identify)
        self.set_interval(POLL_SECONDS, lambda: self.run_worker(self._poll, group="poll", thread=True))

    def _identify(self) -> None:
        with self.guard():
            self._holders = self._live.people.with_keys_here()
            named = None
            with suppress(ShockbookError):
                named = self._live.user
            self.act_as(named if named in self._holders else next(iter(self._holders), None))

    def _poll(self) -> None:
        # A passing fault in the database will show when a page next reads.
        with suppress(ShockbookError):
            position = self._live.position
            if position != self._position:
                self._position = position
                self.call_later(self.changed)

    def changed(self) -> None:
        """Have the page on show read again, and the others when they next appear."""
        self.revision += 1
        for screen in self.screen_stack:
            if screen.is_current and hasattr(screen, "catch_up"):
                screen.catch_up()

    def act_as(self, user: str | None) -> None:
        self.user = user
        if user is not None:
            self._live = self._live.acting_as(user)
        self.roles = self._live.people.team().members[user].roles if user else ()
        self.changed()

    def look_at(self, position: int | None) -> None:
        """Show every page as it stood at a position, read-only; or, with None, as it is now."""
        self.past = position
        self.changed()

    def tell(self, message: object, *, error: bool = False) -> None:
        """A passing message. Its text is shown literally."""
        severity: Any = "error" if error else "information"
        self.notify(plain(message), severity=severity, markup=False, timeout=10 if error else 4)

    def explain(self, error: Exception) -> str:
        """The message for an error. With SHOCKBOOK_DEBUG, a fault in Shockbook itself is raised instead."""
        if isinstance(error, ShockbookError):
            return str(error)
        if os.environ.get("SHOCKBOOK_DEBUG"):
            raise error
        return f"Shockbook itself failed with {type(error).__name__}: {error}. Please report it."

    @contextmanager
    def guard(self) -> Iterator[None]:
        """An error inside the block becomes a message."""
        try:
            yield
        except SkipAction:
            raise
        except Exception as error:
            self.tell(self.explain(error), error=True)

    async def run_action(self, *arguments: Any, **options: Any) -> bool:
        with self.guard():
            return await super().run_action(*arguments, **options)
        return True

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "return_to_now":
            return self.past is not None
        if action == "switch_user":
            return len(self._holders) > 1
        return True

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        """The palette offers exactly the actions whose keys work now."""
        from shockbook_tui.screens.help import actions_of

        for node, binding, keys in actions_of(screen):
            hint = f"{keys}  {binding.tooltip}".strip()
            yield SystemCommand(binding.description, hint, partial(self.run_action, binding.action, node))

    def action_section(self, key: str) -> None:
        if key != self.current_mode:
            self.switch_mode(key)
            return
        # The section's own key goes back to its first page, as far as no work would be lost.
        while len(self.screen_stack) > 1 and not getattr(self.screen, "unsaved", False):
            self.pop_screen()

    def action_switch_user(self) -> None:
        self._holders = self._live.people.with_keys_here()
        place = self._holders.index(self.user) if self.user in self._holders else -1
        self.act_as(self._holders[(place + 1) % len(self._holders)])

    def action_return_to_now(self) -> None:
        self.look_at(None)

    def action_switch_theme(self) -> None:
        self.theme = themes.LIGHT.name if self.current_theme.dark else themes.DARK.name

    def action_help(self) -> None:
        from shockbook_tui.screens.help import Help

        if not isinstance(self.screen, ModalScreen):
            self.push_screen(Help(self.screen))

    async def action_quit(self) -> None:
        from shockbook_tui.screens.dialogs import Confirm

        stacks = [
            self.get_screen_stack(section.key) for section in sections() if self._has_opened(section.key)
        ]
        if any(getattr(screen, "unsaved", False) for stack in stacks for screen in stack):
            self.push_screen(
                Confirm("Quit", "There is unsaved work. Quit anyway?"),
                lambda yes: self.exit() if yes else None,
            )
        else:
            self.exit()

    def _has_opened(self, mode: str) -> bool:
        try:
            self.get_screen_stack(mode)
        except KeyError:
            return False
        return True
