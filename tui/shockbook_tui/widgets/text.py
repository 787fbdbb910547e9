"""Text for screens. All users' text passes through here, so none of it is ever read as markup."""

from typing import TYPE_CHECKING, NamedTuple

from textual.content import Content

from shockbook import display
from shockbook.tables import Column, Tone
from shockbook.tables.formats import MONEY, STATUS

if TYPE_CHECKING:
    from shockbook.scenarios.pnl.total import PnlTotal

STYLES: dict[Tone, str] = {
    "plain": "",
    "muted": "$foreground 62%",
    "strong": "bold",
    "accent": "bold $primary",
    "gain": "$success",
    "loss": "$error",
    "warning": "$warning",
}
_STATUSES: dict[str, tuple[str, Tone]] = {
    "approved": ("✓", "gain"),
    "draft": ("○", "plain"),
    "preview": ("○", "muted"),
    "rejected": ("✗", "loss"),
    "superseded": ("–", "muted"),
    "retired": ("–", "muted"),
}

_MARKS: dict[Tone, str] = {"gain": "✓", "loss": "✗", "warning": "!"}

_MONEY = Column("", float, MONEY)


class Toned(NamedTuple):
    """Text and its emphasis. The text alone must carry the meaning, for terminals with no colour."""

    text: str
    tone: Tone = "plain"


def literal(*parts: object) -> Content:
    """The parts, one after another, exactly as they are written. A `Toned` part gets its style."""
    pieces = [part if isinstance(part, Toned | Content) else Toned(str(part)) for part in parts]
    return Content.assemble(
        *(one if isinstance(one, Content) else (display.plain(one.text), STYLES[one.tone]) for one in pieces)
    )


def lines(*rows: object) -> Content:
    """One row a line. None is left out."""
    return Content("\n").join(literal(row) for row in rows if row is not None)


def cell(column: Column, row: object) -> Toned:
    """A table's cell as a screen shows it."""
    if column.format is STATUS and (name := column.value_of(row)):
        return status(name)
    text, tone = column.text_of(row), column.tone_of(row)
    return Toned(f"{_MARKS.get(tone, '·')} {text}" if column.format.marked and text else text, tone)


def money(value: float, of: "PnlTotal | None" = None) -> Toned:
    """As a part of a total, it is in the same money, and never green if that is incomplete."""
    plain = cell(_MONEY, value)
    return Toned(of.money(value), plain.tone if of.complete or value < 0 else "warning") if of else plain


def total(answer: "PnlTotal") -> Toned:
    return Toned(answer.text, answer.tone)


def status(name: str, *, automatic: bool = False) -> Toned:
    mark, tone = _STATUSES.get(name, ("◐", "warning"))
    said = f"{mark} {display.words(name)}"
    return Toned(f"{said}, automatic", "warning") if automatic else Toned(said, tone)


def bar(value: float, largest: float, width: int) -> Toned:
    """A bar from a central axis: left for a fall and right for a rise. `largest` fills one side."""
    side = max((width - 1) // 2, 0)
    halves = min(round(abs(value) / largest * side * 2), side * 2) if largest else 0
    whole, half = divmod(halves or int(value != 0 and side > 0), 2)
    if value < 0:
        return Toned(("╺" * half + "━" * whole).rjust(side) + "┥", "loss")
    return Toned(
        " " * side + ("┝" if value else "│") + "━" * whole + "╸" * half, "gain" if value else "muted"
    )


def meter(value: float, full: float, width: int, tone: Tone = "accent") -> Toned:
    """A bar from the left, for what cannot be negative. `full` fills the width."""
    halves = round(min(max(value / full, 0), 1) * width * 2) if full else 0
    whole, half = divmod(halves or int(value > 0), 2)
    return Toned("━" * whole + "╸" * half, tone)
