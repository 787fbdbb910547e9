from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic_core import to_jsonable_python
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Static

from shockbook import BadInput, Version, Workspace
from shockbook.scenarios.library.events import Origin
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Ask, Pick
from shockbook_tui.screens.editor import live, recovery, storage
from shockbook_tui.screens.editor.conflict import Conflict
from shockbook_tui.screens.editor.fields import Fields
from shockbook_tui.screens.editor.recovery import Work
from shockbook_tui.screens.editor.storage import Surroundings
from shockbook_tui.screens.editor.submission import Remedy, submit
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.form import Form
from shockbook_tui.widgets.priced_on import priced_on
from shockbook_tui.widgets.text import Toned, lines, literal

if TYPE_CHECKING:
    from shockbook.scenarios.diff import Diff

_LEAVING = {
    "Keep editing": "",
    "Save": "As a draft, and then leave",
    "Set aside": "The library offers it back",
    "Discard": "Lose what is not saved",
}


class EditorPage(Page[Surroundings]):
    """Write a scenario. Its shocks, Z-score, findings and P&L follow what you type.

    Tab and the arrows move between fields, and Enter completes a name. A star marks a required field. Nothing
    is recorded until you save; until then a copy is kept on this machine, which the library offers back.
    """

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "save", "Save", tooltip="Record a draft, with a note"),
        Binding("ctrl+t", "submit", "Submit", tooltip="Save, and send for review"),
        Binding("ctrl+l", "compare", "Their changes", show=False, tooltip="See what is in the newer version"),
        Binding("pagedown", "tab(1)", "Next tab", priority=True),
        Binding("pageup", "tab(-1)", "Previous tab", priority=True, show=False),
        Binding("ctrl+o", "results", "Results", tooltip="Go between the form and its figures"),
        Binding("ctrl+b", "portfolio", "Portfolio", show=False, tooltip="Price another portfolio"),
    ]
    DEFAULT_CSS = """
    EditorPage > .line { height: 1; padding: 0 1; text-wrap: nowrap; text-overflow: ellipsis; }
    EditorPage > #figures { height: 2; padding: 0 1; text-overflow: ellipsis; background: $surface; }
    EditorPage > #figures.-lines { text-wrap: nowrap; }
    EditorPage.-wide > #figures { height: 1; }
    EditorPage > #alerts { height: auto; max-height: 4; padding: 0 1; display: none; }
    EditorPage Fields { width: 11fr; }
    EditorPage Results { width: 9fr; }
    """

    def __init__(
        self,
        definition: Mapping[str, Any],
        base_version: int = 0,
        *,
        origin: Origin | None = None,
        notes: Sequence[str] = (),
        tab: str = "story",
        resumed: Work | None = None,
    ) -> None:
        """`notes` are shown until the first save. `resumed` is a recovery copy to take the place of."""
        super().__init__()
        given = to_jsonable_python(dict(definition))
        if not given.get("generator"):
            given = {"params": {}, **given, "generator": "hypothetical"}
        base_id = resumed.base_id if resumed else str(given.get("id", "")) if base_version else ""
        self.work = Work(definition=given, base_id=base_id, base_version=base_version, origin=origin)
        self._opened_with, self._resumed = None if resumed else given, resumed
        self._notes, self._tab = list(notes), tab
        self._fields: Fields | None = None
        self._portfolio: str | None = None
        self._uncopied, self._left = "", False

    @property
    def recovery_key(self) -> str:
        return self.work.key

    def body(self) -> ComposeResult:
        self.results = live.Results()
        yield Static(id="title", classes="line")
        yield self.results.headline
        yield Static(id="alerts")
        yield Horizontal(self.results, id="work")

    def load(self, workspace: Workspace) -> Surroundings:
        return Surroundings.of(workspace, self.work)

    def show(self, data: Surroundings) -> None:
        if self._fields is None:
            self._fields = Fields(self.work.definition, data.lookups, self._tab)
            self.query_one("#work").mount(self._fields, before=0)
            self._arrange(results=False)
        self._edited()

    def offers(self, action: str) -> bool:
        ready = self.data is not None and self._fields is not None
        if action == "compare":
            return self.data is not None and self.data.overtaken(self.work) is not None
        if action == "tab":
            return ready and not self.results.has_focus_within
        if action in ("save", "submit"):
            return ready and self.app.may("analyst")
        return ready or action not in ("results", "portfolio")

    @on(Form.Changed)
    def _edited(self) -> None:
        if self._fields is None or self._left:
            return
        now = datetime.now(UTC).isoformat()
        self.work = self.work.model_copy(update={"definition": self._fields.draft, "time": now})
        if self.work.base_version:
            self.unsaved = not (self.data and self.data.is_stored(self.work))
        else:
            self.unsaved = self.work.definition != self._opened_with
        self._copy()
        self._recompute(self._fields)
        self._describe()

    def _copy(self) -> None:
        location = self.app.workspace.location
        try:
            (recovery.keep if self.unsaved else recovery.drop)(location, self.work)
            if self._resumed:
                recovery.drop(location, self._resumed)
            self._uncopied, self._resumed = "", None
        except OSError as error:
            self._uncopied = f"No recovery copy is kept ({error}). Save often, or set SHOCKBOOK_STATE."

    @property
    def _outdated(self) -> bool:
        """Nothing was edited, and yet the figures on show are not the saved version's."""
        saved, now = self.data.fingerprint if self.data else "", self.results.fingerprint
        return bool(saved and now) and saved != now and not self.unsaved

    def _describe(self) -> None:
        work = self.work
        source = f" from {work.origin}" if work.origin else ""
        if work.base_version:
            source = f" from {work.base_id} version {work.base_version}"
        what = f"new scenario{source}" if work.is_new else f"editing version {work.base_version}"
        state = Toned("● unsaved", "warning") if self.unsaved or work.is_new else Toned("✓ saved", "gain")
        if self._outdated:
            state = Toned("● not as saved", "warning")
        title = literal(
            Toned(work.id or "No id yet", "strong"), "  ", state, Toned(f"  {what} · f1 help", "muted")
        )
        self.query_one("#title", Static).update(title, layout=False)
        alerts = [self._uncopied]
        if self._outdated:
            alerts.append("Today's data give other shocks. Saving would make a new version.")
        if self.data and (newer := self.data.overtaken(work)):
            alerts.append(f"{newer.saved.actor} has saved version {newer.number}. Ctrl+L shows what changed.")
        elif self.data and self.data.newest and self.data.newest.stage and not work.is_new:
            alerts.append(f"Version {work.base_version} is in review. Saving a change ends that review.")
        if not self.app.may("analyst"):
            alerts.append("Only an analyst can save, and not while looking at the past.")
        said = [Toned(f"! {one}", "warning") for one in alerts if one]
        said += [Toned(" ".join(self._notes), "muted")] * bool(self._notes)
        self.query_one("#alerts", Static).update(lines(*said))
        self.query_one("#alerts").display = bool(said)

    def _recompute(self, fields: Fields) -> None:
        clash = storage.id_clash(self.work, self.data.lookups) if self.data else None
        portfolio = priced_on(self.work.definition, self._portfolio, self._portfolios())

        def arrived(error: Exception | None) -> None:
            fields.flag(error or clash)
            self._describe()

        self.results.follow(self.work.definition, portfolio, arrived)

    def _portfolios(self) -> Sequence[str]:
        return self.data.lookups.names["portfolio"] if self.data else ()

    def action_tab(self, by: int) -> None:
        if self._fields and self._fields.is_mounted:
            self._fields.tabs.action_step(by)

    def action_results(self) -> None:
        to_results = not self.results.has_focus_within
        self._arrange(results=to_results)
        if to_results:
            self.call_after_refresh(self.results.shocks.grid.focus)
        elif self._fields:
            self.call_after_refresh(self._fields.take_focus)

    def on_resize(self) -> None:
        self.call_after_refresh(lambda: self._arrange(results=self.results.has_focus_within))

    def _arrange(self, *, results: bool) -> None:
        """A narrow screen has room for either the form or the results."""
        self.results.display = results or self.has_class("-wide")
        if self._fields:
            self._fields.display = not results or self.has_class("-wide")

    def action_portfolio(self) -> None:
        def chosen(name: str | None) -> None:
            self._portfolio = name or self._portfolio
            self._edited()

        self.app.push_screen(Pick("Price on", [(name, "") for name in self._portfolios()]), chosen)

    def action_compare(self) -> None:
        work = self.work
        self.job(
            "Comparing",
            lambda workspace, _: workspace.scenarios.diff(work.base_id, work.base_version),
            lambda diff: self._resolve(diff, None, lambda _: None),
        )

    def action_save(self) -> None:
        self._ask_and_save("Save", lambda _: None)

    def action_submit(self) -> None:
        def send(note: str) -> None:
            submit(self, self.work.id, self.work.base_version, note, mend=self._mend, done=self._leave)

        self._ask_and_save("Save and submit", send)

    def _mend(self, remedy: Remedy) -> None:
        if remedy.fill:
            self.app.tell("Fills are on. Look them over, then submit again with Ctrl+T.")
            self.call_later(self._put, "fill", True)
        if waivers := remedy.waivers:
            self.app.tell("The waivers are added. Look them over, then submit again with Ctrl+T.")
            self.call_later(self._put, "waivers", [*self.work.definition.get("waivers", ()), *waivers])

    async def _put(self, key: str, value: object) -> None:
        if self._fields:
            self._arrange(results=False)
            await self._fields.put(key, value)
            self._edited()

    def _ask_and_save(self, title: str, then: Callable[[str], object], over: int = 0) -> None:
        if self.data is None or self._fields is None:
            return
        if self._fields.draft != self.work.definition:
            # The last keys have not been reported yet, and may have put the last problem right.
            self._edited()
        try:
            storage.scenario_of(self.work, self.data.lookups)
            if self.results.problem:
                raise self.results.problem
        except BadInput as error:
            self.results.fail(error)
            self._fields.flag(error)
            self._arrange(results=False)
            self._fields.go_to_error()
            self.app.tell("Not saved. Put right what is marked ✗ first.")
            return
        number = max(self.work.base_version, over) + 1
        what = "a new scenario" if self.work.is_new else f"version {number}"
        title += f" {self.work.id}" + f" as {what}" * (self.unsaved or self.work.is_new or self._outdated)
        question = Ask(title, "A note for the log: what changed, and why?")
        self.app.push_screen(question, lambda note: None if note is None else self._save(note, then, over))

    def _save(self, note: str, then: Callable[[str], object], over: int = 0) -> None:
        work = self.work

        def saved(outcome: "Version | Diff") -> None:
            if not isinstance(outcome, Version):
                self._resolve(outcome, note, then)
                return
            same = not work.is_new and outcome.number == max(work.base_version, over)
            self.app.tell(f"{outcome.title} is unchanged." if same else f"Saved {outcome.title}.")
            base = {"base_id": outcome.id, "base_version": outcome.number, "origin": None}
            self.work, self._notes = self.work.model_copy(update=base), []
            if self.data:
                self.data = Surroundings(self.data.lookups, outcome.record, outcome.scenario)
            self._edited()
            # The reading that the save set off was of the old base.
            self.reload()
            then(note)

        self.job("Saving", lambda workspace, _: storage.save(workspace, work, note, over), saved, writes=True)

    def _resolve(self, diff: "Diff", note: str | None, then: Callable[[str], object]) -> None:
        """`note` is None if it has not been asked for yet."""

        def go_on(over: int = 0) -> None:
            if note is None:
                self._ask_and_save("Save", then, over)
            else:
                self._save(note, then, over)

        async def renamed(id: str | None) -> None:
            if id:
                await self._put("id", id.strip())
                go_on()

        def chosen(choice: str | None) -> None:
            if choice == "over":
                go_on(diff.new.number)
            elif choice == "apart":
                question = Ask("Save as a new scenario", "Its id:", value=f"{diff.new.id}-2", required=True)
                self.app.push_screen(question, renamed)

        self.app.push_screen(Conflict(diff), chosen)

    def action_back(self) -> None:
        def chosen(choice: str | None) -> None:
            if choice == "Save":
                self._ask_and_save("Save", lambda _: self._leave())
            elif choice in ("Set aside", "Discard"):
                self.unsaved = choice == "Set aside"
                self._copy()
                self._close()

        if self.results.has_focus_within:
            self.action_results()
        elif self.unsaved:
            barred = {"Save": not self.offers("save"), "Set aside": bool(self._uncopied)}
            choices = [one for one in _LEAVING.items() if not barred.get(one[0])]
            self.app.push_screen(Pick("There is unsaved work", choices), chosen)
        else:
            self._close()

    def _leave(self) -> None:
        """Unless more was typed while the save ran."""
        if not self.unsaved:
            self._close()

    def _close(self) -> None:
        if self.app.screen is self:
            self._left = True
            self.app.pop_screen()
            self.app.changed()
