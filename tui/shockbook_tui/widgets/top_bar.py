"""The first line of every page: the sections, who is acting, and whether this is the past."""

from typing import TYPE_CHECKING

from textual import events, getters
from textual.content import Content
from textual.style import Style
from textual.widget import Widget

from shockbook_tui.sections import sections
from shockbook_tui.widgets.text import Toned, literal

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp


class TopBar(Widget):
    DEFAULT_CSS = """
    TopBar {
        height: auto; background: $panel; text-wrap: nowrap; text-overflow: ellipsis;
        link-style: none; link-color: $foreground 85%; link-background-hover: $primary 30%;
        link-color-hover: $foreground; link-style-hover: none;
    }
    """

    if TYPE_CHECKING:
        app = getters.app(ShockbookApp)

    _user_from = 0

    async def on_click(self, event: events.Click) -> None:
        if event.y == 1:
            await self.app.run_action("return_to_now")
        elif event.x >= self._user_from:
            await self.app.run_action("switch_user")

    def render(self) -> Content:
        app, width = self.app, self.size.width
        wide = width >= 120
        bar = literal(Toned(" Shockbook ", "accent") if wide else "")
        for section in sections():
            label = Content(f" {section.key} {section.title}{' ' * wide}")
            if section.key == app.current_mode:
                bar += Content(" " * (not wide and bool(bar))) + (label + " " * (not wide)).stylize(
                    "bold reverse $primary"
                )
            else:
                bar += _clickable(label, f"app.section('{section.key}')")
        user = self._who(max(width - bar.cell_length - 1, 12))
        self._user_from = width - user.cell_length
        bar = bar.truncate(max(width - user.cell_length - 1, 0), ellipsis=True, pad=True) + " " + user
        if app.past is not None:
            notice = f" THE PAST  event {app.past:,}, {app.past_time} UTC. Read-only. N returns to now."
            banner = Content(notice.ljust(width)).stylize("bold reverse $error")
            bar += Content("\n") + banner
        return bar

    def _who(self, room: int) -> Content:
        """The longest wording that fits."""
        app = self.app
        if app.user is not None:
            roles = ", ".join(app.roles)
            texts = [
                f"acting as {app.user} ({roles})",
                f"as {app.user} ({roles})",
                f"as {app.user}",
                app.user,
            ]
            texts = [f"acting as {app.user}", *texts[2:]] if roles == app.user else texts
        elif app.holders:
            texts = ["nobody is acting: press u to choose", "u: choose a user", "u: who?"]
        else:
            texts = ["no key here: read-only", "no key: read-only", "no key"]
        text = next((one for one in texts if len(one) + 2 <= room), texts[-1])
        badge = literal(" ", text).truncate(room - 1, ellipsis=True) + " "
        return badge.stylize("bold reverse $accent" if app.user else "reverse")


def _clickable(text: Content, action: str) -> Content:
    return text.stylize(Style.from_meta({"@click": action}))
