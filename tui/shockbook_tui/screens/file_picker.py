"""Choosing a file to open, or a place to save one."""

import os
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import ClassVar, NamedTuple

from textual import getters
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.widgets import Input, Static

from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Confirm, dialog
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.text import Toned, literal

_UP = f"..{os.sep}"
_SQLITE_WORKING_FILES = (".db-shm", ".db-wal")


class _Entry(NamedTuple):
    name: str
    """A folder's ends with the separator."""
    path: str

    @property
    def is_folder(self) -> bool:
        return self.name.endswith(os.sep)

    def size(self) -> str:
        facts = None if self.is_folder else _stat(self.path)
        if facts is None:
            return ""
        scale = min((len(str(facts.st_size)) - 1) // 3, 3)
        return f"{facts.st_size / 1000**scale:,.{min(scale, 1)}f} {('B', 'kB', 'MB', 'GB')[scale]}"

    def changed(self) -> Toned | None:
        facts = _stat(self.path)
        return facts and Toned(f"{datetime.fromtimestamp(facts.st_mtime):%Y-%m-%d %H:%M}", "muted")


def _stat(path: str) -> os.stat_result | None:
    try:
        return os.stat(path)
    except (OSError, ValueError):
        return None


def _printable(name: str) -> str:
    """A name that is not in the file system's encoding cannot be written to a terminal as it is."""
    return name.encode(errors="replace").decode()


def _listing(folder: str) -> list[_Entry]:
    with os.scandir(folder) as found:
        entries = [_Entry(one.name + os.sep * os.path.isdir(one.path), one.path) for one in found]
    return sorted(entries, key=lambda entry: (not entry.is_folder, entry.name.casefold()))


class FilePicker(ModalScreen[Path | None]):
    """Closes with an absolute path, or None if cancelled. It neither reads nor writes the file.

    With `save`, the suggested name, the file need not exist, and the user is asked about one that does.
    `suffixes` and `hiding` narrow the list; any name may still be typed.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss(None)"),
        Binding("tab", "complete", priority=True),
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("pageup", "move(-10)"),
        Binding("pagedown", "move(10)"),
        Binding("ctrl+s", "choose"),
    ]
    DEFAULT_CSS = """
    FilePicker Input { background: $panel; }
    FilePicker Grid { height: 60vh; background: $surface; }
    FilePicker #where { height: 1; text-wrap: nowrap; text-overflow: ellipsis; }
    FilePicker #problem { height: auto; max-height: 3; display: none; }
    """

    _input = getters.query_one(Input)

    def __init__(
        self,
        title: str,
        *,
        save: str | None = None,
        start: Path | None = None,
        suffixes: Sequence[str] = (),
        hiding: Sequence[str] = (),
        about: str = "",
    ) -> None:
        super().__init__()
        self._texts, self._save, self._suffixes = (title, about), save, tuple(suffixes)
        self._hidden = (*_SQLITE_WORKING_FILES, *hiding)
        self._base = os.path.abspath(start or os.curdir)
        """Where a relative path starts."""
        self._listed: tuple[str, list[_Entry]] = "", []
        self._browsed = False
        self._grid = Grid[_Entry](
            [
                GridColumn(
                    "Name", lambda e: Toned(_printable(e.name), "accent" if e.is_folder else "plain"), flex=20
                ),
                GridColumn("Size", _Entry.size, right=True),
                GridColumn("Changed", _Entry.changed, optional=True),
            ]
        )
        self._grid.can_focus = False

    def compose(self) -> ComposeResult:
        title, about = self._texts
        verb = "open" if self._save is None else "save"
        with dialog(title, f"↑↓ browse · tab complete · enter {verb} · esc cancel").add_class("-roomy"):
            if about:
                yield Static(literal(about))
            yield Static(id="where", classes="muted")
            yield Input(self._save, placeholder="Type a name or a path", compact=True)
            yield Static(id="problem")
            yield self._grid

    def on_mount(self) -> None:
        self._list()

    def _typed(self) -> str:
        text = self._input.value.strip()
        # A terminal quotes the path of a file that is dropped on it.
        if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
            text = text[1:-1]
        return os.path.join(self._base, os.path.expanduser(text.replace("\0", "")))

    @on(Input.Changed)
    def _list(self) -> None:
        folder, stem = os.path.split(self._typed())
        folder, self._browsed = os.path.abspath(folder), False
        self._say(None)
        self.query_one("#where", Static).update(
            literal("in …" if len(folder) > 68 else "in ", _printable(folder[-68:]))
        )
        self._grid.empty = "No name here matches." if self._save is None else "A new file."
        try:
            if self._listed[0] != folder:
                self._listed = folder, _listing(folder)
            entries = self._listed[1]
        except OSError as error:
            entries, self._grid.empty = [], f"This folder cannot be listed: {error.strerror}."
        wanted = "" if stem == self._save else stem.casefold()
        rows = [entry for entry in entries if self._offered(entry, wanted)]
        rows.sort(key=lambda entry: not entry.name.casefold().startswith(wanted))
        up = (
            [_Entry(_UP, os.path.dirname(folder))] if not wanted and folder != os.path.dirname(folder) else []
        )
        self._grid.show([*up, *rows])
        self._grid.move_to(len(up))

    def _offered(self, entry: _Entry, wanted: str) -> bool:
        name = entry.name.casefold()
        listed = name.endswith(self._suffixes or "") and not name.endswith(self._hidden)
        fits = entry.is_folder or listed or bool(wanted)
        return fits and wanted in name and (wanted.startswith(".") or not name.startswith("."))

    def _say(self, problem: str | None) -> None:
        line = self.query_one("#problem", Static)
        line.display = problem is not None
        line.update(literal(Toned(f"✗ {_printable(problem or '')}", "loss")))

    def _set(self, text: str) -> None:
        with self._input.prevent(Input.Changed):
            self._input.value = text
        self._input.cursor_position = len(text)
        self._list()

    def action_move(self, rows: int) -> None:
        self._grid.action_move(rows)
        self._browsed = True

    def action_complete(self) -> None:
        """As a shell does: to what all the matches share, and then to the highlighted one."""
        if self._grid.current is None:
            return
        stem = os.path.basename(self._input.value)
        names = [entry.name for entry in self._grid.rows if entry.name.casefold().startswith(stem.casefold())]
        shared = os.path.commonprefix(names)  # noqa: RUF071
        name = shared if len(shared) > len(stem) and not self._browsed else self._grid.current.name
        self._set(self._input.value.removesuffix(stem) + _printable(name))

    @on(Grid.Selected)
    def _clicked(self, event: Grid.Selected) -> None:
        self._take(event.row.path)

    @on(Input.Submitted)
    def action_choose(self) -> None:
        typed, row = self._typed(), self._grid.current
        named = bool(os.path.basename(typed)) and (self._save is not None or os.path.exists(typed))
        self._take(row.path if row and (self._browsed or not named) else typed)

    def _take(self, chosen: str) -> None:
        if not self.is_active:
            return
        path = Path(os.path.abspath(chosen))
        if os.path.isdir(path):
            name = os.path.basename(self._typed())
            self._base = str(path)
            self._set("" if self._save is None else name if self._browsed and "." in name[1:] else self._save)
        elif self._save is None and not os.path.exists(path):
            self._say(f"There is no file {path}.")
        elif not os.path.isdir(path.parent) or chosen.endswith(os.sep):
            self._say(f"There is no folder {os.path.dirname(chosen)}.")
        elif self._save is not None and os.path.lexists(path):
            question = Confirm(self._texts[0], f"{_printable(path.name)} exists. Replace it?")
            self.app.push_screen(question, lambda agreed: self._replace(path, agreed))
        else:
            self.dismiss(path)

    def _replace(self, path: Path, agreed: bool | None) -> None:
        if agreed:
            self.dismiss(path)
