"""When someone has saved a newer version than the one being edited."""

from typing import TYPE_CHECKING, ClassVar

from textual.binding import Binding, BindingType

from shockbook import display
from shockbook_tui.screens.editor.choices import Choices
from shockbook_tui.widgets.diff_pane import field_name
from shockbook_tui.widgets.sheet import Heading, Table
from shockbook_tui.widgets.text import Toned

if TYPE_CHECKING:
    from shockbook.scenarios.diff import Diff

_MOST_SHOCKS = 50


class Conflict(Choices[str | None]):
    """Closes with `over`, `apart` or None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "dismiss('over')"),
        Binding("n", "dismiss('apart')"),
        Binding("k,escape", "dismiss(None)"),
    ]

    def __init__(self, diff: "Diff") -> None:
        ways = [
            (
                "o",
                "dismiss('over')",
                f"Save yours as version {diff.new.number + 1}. It will lack these changes.",
            ),
            ("n", "dismiss('apart')", "Save yours as a new scenario, under another id."),
            ("k", "dismiss(None)", "Keep editing. Nothing is merged."),
        ]
        super().__init__(f"{diff.new.id} has changed since version {diff.old.number}", _changes(diff), ways)


def _changes(diff: "Diff") -> list[object]:
    items: list[object] = []
    if record := diff.new.record:
        when = display.moment(record.saved.time)
        items += [f"{record.saved.actor} saved version {record.number} at {when} UTC."]
        items += [Toned(record.note, "muted")] * bool(record.note)
    was, now = f"Version {diff.old.number}", f"Version {diff.new.number}"
    if diff.fields:
        rows = [[field_name(one.field), _shown(one.old), _shown(one.new)] for one in diff.fields]
        items += [Heading("What changed"), Table(["Field", was, now], rows)]
    if diff.shocks:
        rows = [
            [
                f"{one.id} at {one.time}" if one.time else one.id,
                *("none" if size is None else display.shock(size, one.unit) for size in (one.old, one.new)),
            ]
            for one in diff.shocks[:_MOST_SHOCKS]
        ]
        items += [Heading("Shocks"), Table(["", was, now], rows, right=[1, 2])]
        if (more := len(diff.shocks) - _MOST_SHOCKS) > 0:
            items.append(Toned(f"and {more:,} more", "muted"))
    return items + ["Its content is the same."] * (not diff.fields and not diff.shocks)


def _shown(value: object) -> str:
    # Not rounded, since the change may be in the third decimal.
    return str(value) if isinstance(value, float) else display.value(value) or "none"
