"""The first line of every page: the sections, who is acting, and whether this is the past."""

from typing import TYPE_CHECKING

from textual import getters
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
        link-style: none; link-color: $foreground 75%; link-background-hover: $primary 30%;
        link-color-hover: $foreground; link-style-hover: none;
    }
    """

    if TYPE_CHECKING:
        app = getters.app(ShockbookApp)

    def render(self) -> Content:
        app, wide = self.app, self.size.width >= 120
        bar = literal(Toned(" Shockbook ", "accent") if wide else "")
        for section in sections():
            label = Content(f" {section.key} {section.title} " if wide else f"{section.key} {section.title} ")
            if section.key == app.current_mode:
                bar += (label if wide else Content(f"[{section.title}] ")).stylize(
                    "bold reverse $primary" if wide else "bold $primary"
                )
            else:
                bar += _clickable(label, f"app.section('{section.key}')")
        who = "no key" if app.user is None else f"{app.user} ({', '.join(app.roles)})" if wide else app.user
        user = _clickable(literal(f"{who} "), "app.switch_user")
        bar += " " * max(self.size.width - bar.cell_length - user.cell_length, 1) + user
        if app.past is not None:
            notice = f" THE PAST: as it stood at event {app.past:,}. Read-only. N returns to now."
            bar += Content("\n") + Content(notice.ljust(self.size.width)).stylize("bold reverse $warning")
        return bar


def _clickable(text: Content, action: str) -> Content:
    return text.stylize(Style.from_meta({"@click": action}))
