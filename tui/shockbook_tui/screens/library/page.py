from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Input, Static

from shockbook import Workspace, display
from shockbook.scenarios.library.entries import LibraryEntry
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.editor import recovery
from shockbook_tui.screens.editor.recovery import Work
from shockbook_tui.screens.library import drafts
from shockbook_tui.screens.library.shelf import ALL, ORDERS, Shelf
from shockbook_tui.screens.page import Page
from shockbook_tui.sections import sections
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.text import Toned, lines, literal

if TYPE_CHECKING:
    from shockbook_tui.screens.library.preview import LibraryPreview

_WAYS = {
    "Template": ("template", "A standard scenario, fitted to your factors"),
    "Blank": ("blank", "Any method, from nothing"),
    "Clone": ("clone", "A copy of the highlighted scenario"),
    "File": ("import", "A scenario file, a table of shocks, a regulator's"),
}
_INVITATION = """[b]The library is empty. Its first scenario is a few keys away.[/]

[@click=screen.template]t[/]  Start from a template, such as an equity crash
[@click=screen.new]n[/]  Write one: by judgement, from history, or from your book
[@click=screen.import]i[/]  Import a scenario file, or a regulator's table

[$text-muted]A scenario shocks factors. If there are none yet, import them[/]
[$text-muted]and their history in section[/] [@click=app.section('6')]6[/][$text-muted], Data.[/]"""


class LibraryPage(Page[Shelf]):
    """The library holds every scenario's newest version.

    "In force" is the approved version that jobs use. It is marked "auto" if a recalibration put it there with
    no review, and "later" before its effective date. "Due" goes by the calendar alone.
    """

    AUTO_FOCUS = "Grid"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Open", priority=True),
        Binding("escape", "clear", "Clear", tooltip="Drop the search and the filter"),
        Binding("slash", "search", "Search", key_display="/", tooltip="By name, story, tag or method"),
        Binding("down", "leave_search", show=False),
        Binding("f", "filter", "Filter", tooltip="By status, or what is due"),
        Binding("o", "order", "Order", show=False, tooltip="Sort the list"),
        Binding("n", "new", "New", tooltip="From a template, a clone, a file or nothing"),
        Binding("t", "template", "Template", show=False, tooltip="Start from a standard scenario"),
        Binding("e", "edit", "Edit", tooltip="Write the next version"),
        Binding("c", "clone", "Clone", tooltip="Start from a copy"),
        Binding("s", "submit", "Submit", tooltip="Send the draft for review"),
        Binding("i", "import", "Import", show=False, tooltip="A scenario file, or a table of shocks"),
        Binding("w", "resume", "Unsaved work", show=False, tooltip="Go on with it, or discard it"),
    ]
    DEFAULT_CSS = """
    LibraryPage #list { width: 2fr; }
    LibraryPage LibraryPreview { width: 1fr; min-width: 44; }
    LibraryPage #search { display: none; margin: 0 1; background: $panel; }
    LibraryPage .line { height: 1; padding: 0 1; text-wrap: nowrap; text-overflow: ellipsis; }
    LibraryPage #unsaved { display: none; background: $warning 15%; }
    LibraryPage #invitation { display: none; height: 1fr; content-align: center middle; }
    LibraryPage #invitation { link-style: bold; link-color: $primary; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._filter, self._order = ALL, next(iter(ORDERS))
        self._preview: LibraryPreview | None = None

    def body(self) -> ComposeResult:
        self.grid = Grid[LibraryEntry](key=lambda row: row.id, title="Scenarios", classes="box")
        self._search = Input(placeholder="Words from a name, story, tag or method", compact=True, id="search")
        yield Static(id="unsaved", classes="line")
        yield Static(_INVITATION, id="invitation", classes="box")
        below = Static(id="below", classes="line narrow-only")
        yield Horizontal(Vertical(self._search, self.grid, below, id="list"), id="shelves")

    def load(self, workspace: Workspace) -> Shelf:
        return Shelf.of(workspace)

    def show(self, data: Shelf) -> None:
        inviting = not data.entries and self.app.may("analyst")
        self.query_one("#invitation").display, self.query_one("#shelves").display = inviting, not inviting
        if not inviting and self.focused is None:
            self.set_focus(self.grid)
        banner, waiting = self.query_one("#unsaved", Static), self._waiting()
        banner.display = bool(waiting)
        if waiting:
            more = f" and {len(waiting) - 1} more" * (len(waiting) > 1)
            said = f"● Unsaved work: {recovery.describe(waiting[0])}{more}."
            banner.update(literal(Toned("w", "accent"), " resume  ", said))
        self._list()

    def _waiting(self) -> list[Work]:
        """The recovery copies, but for those of editors that are open in another section."""
        if self.data is None or not self.data.unsaved or not self.app.may("analyst"):
            return []
        in_use: set[object] = set()
        for section in sections():
            with suppress(KeyError):  # The section has not been opened.
                in_use |= {
                    getattr(one, "recovery_key", None) for one in self.app.get_screen_stack(section.key)
                }
        return [work for work in self.data.unsaved if work.key not in in_use]

    @on(Input.Changed)
    def _list(self) -> None:
        if (shelf := self.data) is None:
            return
        rows, counts = shelf.rows(self._search.value, self._filter, self._order), shelf.counts()
        self.grid.empty = "Nothing matches. Escape shows them all." if shelf.entries else "No scenarios yet."
        shown = f"{len(rows):,} of {counts[ALL]:,}" if self._narrowed else f"{len(rows):,}"
        chosen = f" · {display.words(self._filter)}" * (self._filter != ALL)
        chosen += f" · by {self._order}" * (self._order != "id")
        self.grid.border_title = literal(f"Scenarios · {shown}{chosen}")
        tallies = [one for one in ("in_force", "in_review", "draft", "due") if counts[one]]
        self.grid.border_subtitle = literal(
            Toned(" · ".join(f"{counts[one]:,} {display.words(one)}" for one in tallies), "muted")
        )
        self.grid.show(rows, shelf.columns())

    @property
    def _narrowed(self) -> bool:
        return bool(self._search.value) or self._filter != ALL

    @on(Grid.Highlighted)
    def _highlighted(self, event: Grid.Highlighted) -> None:
        if event.grid is self.grid:
            self.refresh_bindings()
            self.call_after_refresh(self._tell_more)

    def on_resize(self) -> None:
        self.call_after_refresh(self._tell_more)

    def _tell_more(self) -> None:
        if self.data is None:
            return
        row = self.grid.current
        due = self.data.due.get(row.id, []) if row else []
        said = literal(Toned(row.library_name if row else "", "muted"), *(f"  {one.reason}" for one in due))
        self.query_one("#below", Static).update(lines(said), layout=False)
        if self.has_class("-wide") and self.data.entries:
            if self._preview is None:
                from shockbook_tui.screens.library.preview import LibraryPreview

                self._preview = LibraryPreview()
                self.query_one("#shelves").mount(self._preview)
            self._preview.call_later(self._preview.show, row, due, self.app.workspace)

    def offers(self, action: str) -> bool:
        row, writes = self.grid.current, self.app.may("analyst")
        return {
            "open": row is not None and not self._search.has_focus,
            "clear": (self._narrowed or self._search.has_focus) and not self._busy,
            "leave_search": self._search.has_focus,
            "resume": bool(self._waiting()),
            "submit": writes and row is not None and row.status == "draft",
            **dict.fromkeys(("search", "filter", "order"), bool(self.data and self.data.entries)),
            **dict.fromkeys(("new", "blank", "template", "import"), writes),
            **dict.fromkeys(("edit", "clone"), writes and row is not None),
        }.get(action, True)

    @on(Grid.Selected)
    def action_open(self) -> None:
        from shockbook_tui.screens.scenario.page import ScenarioPage

        if row := self.grid.current:
            self.app.push_screen(ScenarioPage(row.id, row.version))

    def action_search(self) -> None:
        self._search.display = True
        self.set_focus(self._search)

    @on(Input.Submitted)
    def action_leave_search(self) -> None:
        self.set_focus(self.grid)
        self._search.display = bool(self._search.value)

    def action_clear(self) -> None:
        self._search.value, self._filter = "", ALL
        self.action_leave_search()
        self._list()

    def action_filter(self) -> None:
        counts = self.data.counts() if self.data else {}
        names = {display.words(name): name for name in counts}

        def chosen(choice: str | None) -> None:
            self._filter = names.get(choice or "", self._filter)
            self._list()

        self.app.push_screen(
            Pick("Show", [(one, f"{counts[name]:,}") for one, name in names.items()]), chosen
        )

    def action_order(self) -> None:
        def chosen(choice: str | None) -> None:
            self._order = choice or self._order
            self._list()

        self.app.push_screen(Pick("Order by", [(name, "") for name in ORDERS]), chosen)

    def action_new(self) -> None:
        async def chosen(way: str | None) -> None:
            if way:
                await self.app.run_action(_WAYS[way][0], self)

        ways = [(name, about) for name, (action, about) in _WAYS.items() if self.offers(action)]
        self.app.push_screen(Pick("New scenario", ways), chosen)

    def action_blank(self) -> None:
        drafts.blank(self)

    def action_template(self) -> None:
        drafts.from_template(self)

    def action_edit(self) -> None:
        if row := self.grid.current:
            drafts.edit(self, row.id, row.version)

    def action_clone(self) -> None:
        if row := self.grid.current:
            drafts.clone(self, row.id, row.version)

    def action_resume(self) -> None:
        drafts.resume(self, self._waiting())

    def action_submit(self) -> None:
        if row := self.grid.current:
            drafts.submit(self, row.id, row.version)

    def action_import(self) -> None:
        from shockbook_tui.screens.file_picker import FilePicker
        from shockbook_tui.screens.library.imports import from_file

        def chosen(path: Path | None) -> None:
            if path:
                from_file(self, path)

        about = "A scenario file, a table of shocks, or a regulator's or another system's scenario."
        self.app.push_screen(FilePicker("Import a scenario", about=about), chosen)
