"""The application: who acts, which moment is shown, and the keys that work everywhere."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen, Screen

from shockbook import ShockbookError, Workspace, display
from shockbook_tui import themes
from shockbook_tui.faults import Resilient
from shockbook_tui.passphrases import Passphrases
from shockbook_tui.sections import sections
from shockbook_tui.widgets.jobs import compute

POLL_SECONDS = 1.0
_PAGE_ONLY = ("section", "switch_user", "return_to_now", "help", "command_palette")


class ShockbookApp(Resilient[None]):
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
            "u", "switch_user", "Switch user", show=False, tooltip="Act as another member with a key here"
        ),
        Binding("N", "return_to_now", "Back to now", show=False, tooltip="Leave the past"),
        Binding("T", "switch_theme", "Light or dark", show=False),
        Binding("question_mark", "help", "Help", key_display="?"),
        Binding("f1", "help", "Help", show=False),
        Binding("q", "quit", "Quit"),
    ]

    def __init__(self, workspace: Workspace, section: str | None = None) -> None:
        """`section` is the key of the one to open with. The default is the first."""
        super().__init__()
        self._first = section or sections()[0].key
        self._live = workspace
        self.past: int | None = None
        """The position on show, while looking at the past."""
        self.past_time = ""
        self.user: str | None = None
        """None for someone with no key, or who has yet to choose among several. They can only read."""
        self.roles: tuple[str, ...] = ()
        self.revision = 0
        """Grows whenever what the pages show may be out of date."""
        self._position = workspace.position
        self.holders: list[str] = []
        """The members whose keys are here."""
        self.passphrases = Passphrases(self)
        workspace.people.use_passphrase(self.passphrases)
        for theme in (themes.DARK, themes.LIGHT):
            self.register_theme(theme)
        self.theme = themes.DARK.name

    @property
    def workspace(self) -> Workspace:
        """With the chosen member acting, at the moment on show."""
        return self._live if self.past is None else self._live.at(self.past)

    @property
    def present(self) -> Workspace:
        """As it is now, whatever moment is on show. For reading only."""
        return self._live

    def may(self, *roles: str) -> bool:
        """Whether to offer an action that writes and needs any of these roles. The platform still decides."""
        return (
            self.past is None and self.user is not None and (not roles or bool(set(roles) & set(self.roles)))
        )

    def on_mount(self) -> None:
        for section in sections():
            self.add_mode(section.key, section.open)
        with self.guard():
            self._identify()
        self.switch_mode(self._first)
        self.set_interval(POLL_SECONDS, self._poll)

    def _identify(self) -> None:
        self.changed()
        named, demo = None, self._live.people.team().demo
        with suppress(ShockbookError):
            named = self._live.user
        if named is None and self.holders and demo:
            named = self.holders[0]
        if named in self.holders:
            self.act_as(named)
        elif named is not None:
            self.tell(f"There is no key here for {named}, so nobody is acting.", error=True)
        elif self.holders:
            self.tell("Several members have keys here. Press u to say who is acting.")

    def _poll(self) -> None:
        def moved(position: int) -> None:
            if position != self._position:
                self.changed()

        # A passing fault in the database will show when a page next reads.
        if not any(worker.group == "poll" for worker in self.workers):
            compute(self, lambda _: self._live.position, moved, group="poll", failed=lambda _: None)

    def changed(self) -> None:
        """Have the page on show read again, and the others when they next appear."""
        with suppress(ShockbookError):
            self._position, self.holders = self._live.position, self._live.people.with_keys_here()
            if self.user is not None and self.user not in self.holders:
                self.tell(f"{self.user} no longer has a key here, so nobody is acting.", error=True)
                self.user = None
            self.roles = self._live.people.team().members[self.user].roles if self.user else ()
        self.revision += 1
        for screen in self.screen_stack:
            if screen.is_current and hasattr(screen, "catch_up"):
                screen.catch_up()

    def act_as(self, user: str | None) -> None:
        self.user = user
        if user is not None:
            self._live = self._live.acting_as(user)
        self.changed()

    def look_at(self, position: int | str | None) -> None:
        """Show every page as it stood at a position or a time, read-only; or, with None, as it is now."""
        if position is not None:
            position = self._live.at(position).position
            self.past_time = display.moment(self._live.audit.event(position).time)
        self.past = position
        self.changed()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in _PAGE_ONLY and isinstance(self.screen, ModalScreen):
            return False
        if action == "return_to_now":
            return self.past is not None
        if action == "switch_user":
            return any(name != self.user for name in self.holders)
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
        else:
            self.open_section(key)

    def open_section(self, key: str) -> None:
        """Go to a section's first page, as far as no work would be lost."""
        self.switch_mode(key)
        while len(self.screen_stack) > 1 and not _at_stake(self.screen):
            self.pop_screen()

    def action_switch_user(self) -> None:
        from shockbook_tui.screens.dialogs import Pick

        team, holders = self._live.people.team(), self.holders
        if team.demo:
            place = holders.index(self.user) if self.user in holders else -1
            self.act_as(holders[(place + 1) % len(holders)])
            return
        others = [(name, ", ".join(team.members[name].roles)) for name in holders if name != self.user]
        self.push_screen(Pick("Who is acting?", others), lambda name: self.act_as(name) if name else None)

    def action_return_to_now(self) -> None:
        self.look_at(None)

    def action_switch_theme(self) -> None:
        self.theme = themes.LIGHT.name if self.current_theme.dark else themes.DARK.name

    def action_help(self) -> None:
        from shockbook_tui.screens.help import Help

        self.push_screen(Help(self.screen))

    async def action_quit(self) -> None:
        from shockbook_tui.screens.dialogs import Confirm

        if self.screen.id == "quit":
            return
        stakes = [
            why
            for key in self.opened_sections()
            for screen in self.get_screen_stack(key)
            if (why := _at_stake(screen))
        ]
        if stakes:
            question = Confirm("Quit", f"{stakes[0]} Quit anyway?")
            question.id = "quit"
            self.push_screen(question, lambda yes: self.exit() if yes else None)
        else:
            self.exit()

    def opened_sections(self) -> list[str]:
        return [section.key for section in sections() if self._has_opened(section.key)]

    def _has_opened(self, mode: str) -> bool:
        try:
            self.get_screen_stack(mode)
        except KeyError:
            return False
        return True


def _at_stake(screen: Screen[Any]) -> str:
    """What closing a screen would lose, if anything."""
    if getattr(screen, "is_writing", False):
        return "Work is still being recorded, and may be left unfinished."
    return "There is unsaved work." if getattr(screen, "unsaved", False) else ""
