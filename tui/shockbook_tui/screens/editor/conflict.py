"""When someone has saved a newer version than the one being edited."""

from typing import ClassVar

from textual.binding import Binding, BindingType

from shockbook import display
from shockbook.scenarios.diff import Diff, change_tables
from shockbook_tui.screens.editor.choices import Choices
from shockbook_tui.widgets.text import Toned

_MOST_SHOCKS = 50


class Conflict(Choices[str | None]):
    """Closes with `over`, `apart` or None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "dismiss('over')"),
        Binding("n", "dismiss('apart')"),
        Binding("k,escape", "dismiss(None)"),
    ]

    def __init__(self, diff: Diff) -> None:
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


def _changes(diff: Diff) -> list[object]:
    items: list[object] = []
    if record := diff.new.record:
        when = display.moment(record.saved.time)
        items += [f"{record.saved.actor} saved version {record.number} at {when} UTC."]
        items += [Toned(record.note, "muted")] * bool(record.note)
    tables = change_tables(diff.fields, diff.shocks, _MOST_SHOCKS)
    items += [tables["fields"], tables["shocks"]]
    return items + ["Its content is the same."] * (not diff.fields and not diff.shocks)
