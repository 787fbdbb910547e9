"""Figures that stand side by side in a large terminal, and take turns in a small one."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.style import Style
from textual.widget import Widget
from textual.widgets import Static

from shockbook_tui.widgets.text import Toned, literal


class Deck(Vertical):
    """Spread out, it is a grid of two columns, which the CSS of `.faces` can change."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("f", "turn", "Next figure", show=False)]
    SCOPED_CSS = False
    DEFAULT_CSS = """
    Deck > .names { height: 1; padding: 0 1; }
    Deck > .faces { grid-size: 2; }
    Deck > .faces > .face { display: none; }
    Deck > .faces > .-up, .-wide.-tall Deck.-spread > .faces > .face { display: block; }
    .-wide.-tall Deck.-spread > .faces { layout: grid; }
    .-wide.-tall Deck.-spread > .names { display: none; }
    """

    def __init__(self, faces: Mapping[str, Widget | Sequence[Widget]], *, spread: bool = True) -> None:
        """Unless `spread`, the faces take turns at any size. Each has the class `face-0`, `face-1`..."""
        super().__init__(classes="-spread" * spread)
        self._titles, self._names = list(faces), Static(classes="names")
        self._faces: list[Vertical] = []
        for at, given in enumerate(faces.values()):
            widgets = [given] if isinstance(given, Widget) else given
            self._faces.append(face := Vertical(*widgets, classes=f"face face-{at}"))
            # A chart takes no keys, and f must still work while it is up.
            face.can_focus = not any(one.can_focus for one in widgets)
        self._turn_to(0)

    def compose(self) -> ComposeResult:
        yield self._names
        yield Vertical(*self._faces, classes="faces")

    def _turn_to(self, place: int) -> None:
        self._up = place
        names = [literal(Toned("f ", "warning"))]
        for at, (title, face) in enumerate(zip(self._titles, self._faces, strict=True)):
            face.set_class(at == place, "-up")
            name = Toned(f"‹{title}›", "accent") if at == place else Toned(f" {title} ", "muted")
            names.append(literal(name).stylize(Style.from_meta({"face": at})))
        self._names.update(Content(" ").join(names))

    def on_click(self, event: events.Click) -> None:
        if (place := event.style.meta.get("face")) is not None:
            self.action_turn(place)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        for at, face in enumerate(self._faces):
            if face in event.widget.ancestors_with_self and at != self._up:
                self._turn_to(at)

    def action_turn(self, place: int | None = None) -> None:
        self._turn_to((self._up + 1) % len(self._faces) if place is None else place)
        self.take_focus()

    def take_focus(self) -> None:
        inside = (one for one in self._faces[self._up].query(Widget) if one.can_focus)
        self.screen.set_focus(next(inside, self._faces[self._up]))
