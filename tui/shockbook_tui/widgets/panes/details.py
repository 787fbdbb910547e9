"""Any plugin's plain data, with no code of the plugin's."""

from collections.abc import Iterator, Mapping
from typing import Any

from shockbook import display
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet, Table
from shockbook_tui.widgets.text import Toned

_MOST_ROWS = 100


class DetailsPane(Sheet):
    def show(self, data: Mapping[str, Any], empty: str = "Nothing is recorded.") -> None:
        self.write(list(described(data)) or [Toned(empty, "muted")])


def described(data: Mapping[str, Any], title: str = "") -> Iterator[object]:
    """For a `Sheet`: values as entries, lists of records as tables, and mappings under a heading."""
    data = {key: value for key, value in data.items() if value not in (None, "", [], {}, ())}
    simple = {
        key: value for key, value in data.items() if not (isinstance(value, Mapping) or _records(value))
    }
    if simple and title:
        yield Heading(title)
    for key, value in simple.items():
        yield Entry(_label(key), display.value(value))
    for key, value in data.items():
        inner = f"{title} › {_label(key)}" if title else _label(key).capitalize()
        if isinstance(value, Mapping):
            yield from described(value, inner)
        elif key not in simple:
            names = list(dict.fromkeys(name for row in value for name in row))
            yield Heading(inner)
            yield Table(
                [_label(name) for name in names],
                [[display.value(row.get(name)) for name in names] for row in value[:_MOST_ROWS]],
                [place for place, name in enumerate(names) if type(value[0].get(name)) in (int, float)],
            )
            if len(value) > _MOST_ROWS:
                yield Toned(
                    f"and {len(value) - _MOST_ROWS:,} more; the command's --json has them all", "muted"
                )


def _label(key: object) -> str:
    """Keys in lower case are words. The others are ids, such as UST_10Y."""
    return display.words(str(key)) if str(key).islower() else str(key)


def _records(value: object) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(row, Mapping) for row in value)
