"""Members and their keys."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar, NamedTuple

from pydantic import Field
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import BadInput, Workspace, display
from shockbook.errors import listing
from shockbook.governance.key_files import KeyFile
from shockbook.governance.team import Key, Member, ReviewStage, Role, Team
from shockbook.model import Identifier, Model, Progress, Prose
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Ask, Read
from shockbook_tui.screens.log.event_page import EventPage, key_story
from shockbook_tui.screens.team.pane import TeamPane
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Entry, Sheet
from shockbook_tui.widgets.text import Toned, literal

_MADE_HERE = "With no key file, a key is made on this machine, and the log says so."


class _Newcomer(Model):
    name: Identifier
    """The name that the log will know them by, for good."""
    roles: tuple[Role, ...] = Field(min_length=1)
    """Any of admin, analyst, quant, business and risk, with commas between."""
    key_file: str | None = None
    """The path of the .pub file that they made with `shockbook key new`."""


class _Roles(Model):
    roles: tuple[Role, ...] = Field(min_length=1)
    """Any of admin, analyst, quant, business and risk, with commas between."""
    note: str = ""
    """Why, for the log."""


class _Reason(Model):
    reason: Prose
    """Why, for the log."""


class _Replacement(_Reason):
    key_file: str | None = None
    """The path of their new .pub file."""


class _Rotation(Model):
    note: str = ""
    """Why, for the log."""
    key_file: str | None = None
    """The path of a .pub file whose private half is in your key folder. Leave it blank to have one made."""


class _People(NamedTuple):
    team: Team
    here: list[str]
    unstaffed: list[ReviewStage]


def unstaffed_warning(stages: list[ReviewStage]) -> Toned | None:
    names = listing(f"{display.words(stage.status)} ({stage.role})" for stage in stages)
    return Toned(f"! Too few people can sign {names}.", "warning") if stages else None


class PeoplePane(TeamPane[_People]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "add", "Add", tooltip="Add a member"),
        Binding("e", "roles", "Roles"),
        Binding("K", "rotate", "Rotate my key"),
        Binding("P", "passphrase", "My passphrase", tooltip="Set, change or remove it"),
        Binding("G", "new_key", "Make a key", tooltip="To join with: an admin adds its .pub file"),
        Binding("R", "replace", "Replace key", show=False, tooltip="For a member who has lost theirs"),
        Binding("V", "revoke", "Revoke key", show=False, tooltip="From now on it signs nothing"),
        Binding("D", "remove_member", "Remove member", show=False),
    ]
    DEFAULT_CSS = "PeoplePane Sheet { height: auto; min-height: 6; max-height: 50%; }"

    def body(self) -> ComposeResult:
        columns: list[GridColumn[Member]] = [
            GridColumn("Name", lambda row: Toned(row.name, "strong" if row.roles else "muted"), flex=14),
            GridColumn("Roles", lambda row: ", ".join(row.roles) or Toned("– removed", "muted"), flex=20),
            GridColumn("Private key", self._whereabouts),
            GridColumn("Fingerprint", lambda row: Toned(row.key_id or "", "muted"), flex=16),
        ]
        yield Grid(columns, key=lambda row: row.name, title="Members", classes="box")
        yield Sheet(classes="box")

    def _whereabouts(self, member: Member) -> Toned:
        if member.key_id is None:
            return Toned("✗ revoked", "loss" if member.roles else "muted")
        if self.data and member.name in self.data.here:
            return Toned("here, acting" if member.name == self.app.user else "here", "gain")
        return Toned("elsewhere", "muted")

    def load(self, workspace: Workspace, progress: Progress) -> _People:
        people = workspace.people
        return _People(people.team(), people.with_keys_here(), people.unstaffed_stages())

    def show(self, data: _People) -> None:
        self.query_one(Grid).show(list(data.team.members.values()))

    @on(Grid.Highlighted)
    def _describe(self, event: Grid.Highlighted) -> None:
        if self.data is None or (member := event.row) is None:
            return
        team, sheet = self.data.team, self.query_one(Sheet)
        signs = [display.words(stage.status) for stage in team.stages if stage.role in member.roles]
        keys = {"replace": "R replace key", "revoke": "V revoke key", "remove_member": "D remove"}
        sheet.border_title = literal(member.name)
        sheet.border_subtitle = literal(
            " · ".join(text for name, text in keys.items() if self.check_action(name, ()))
        )
        sheet.write(
            [
                unstaffed_warning(self.data.unstaffed),
                Entry("Signs", ", ".join(signs) or "no stage of review"),
                *(
                    Entry(key.status.capitalize(), key_story(key))
                    for key in reversed(team.keys)
                    if key.name == member.name
                ),
            ]
        )
        self.refresh_bindings()

    @property
    def _member(self) -> Member:
        member: Member | None = self.query_one(Grid).current
        assert member is not None
        return member

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        member = next((grid.current for grid in self.query(Grid)), None)
        if member is None:
            return False
        admin, mine = self.app.may("admin"), self.app.may() and member.name == self.app.user
        return {
            "add": admin,
            "new_key": self.app.user is None and self.app.past is None,
            "roles": admin and bool(member.roles),
            "rotate": self.app.may(),
            "passphrase": self.app.may(),
            "replace": admin and not mine and bool(member.roles),
            "revoke": (admin or mine) and member.key_id is not None,
            "remove_member": admin and bool(member.roles),
        }.get(action, True)

    def action_add(self) -> None:
        self.edit(
            "Add a member",
            _Newcomer,
            lambda workspace, new: workspace.people.add(new.name, new.roles, new.key_file),
            verb="Add",
            about=_MADE_HERE,
        )

    def action_roles(self) -> None:
        name, had = self._member.name, self._member.roles

        def change(workspace: Workspace, new: _Roles) -> None:
            # As differences, so that another admin's change meanwhile is kept.
            grant, drop = (
                [one for one in new.roles if one not in had],
                [one for one in had if one not in new.roles],
            )
            workspace.people.set_roles(name, note=new.note, grant=grant, drop=drop)

        self.edit(f"Roles of {name}", _Roles, change, {"roles": list(had)})

    def action_replace(self) -> None:
        name = self._member.name
        self.edit(
            f"Replace {name}'s key",
            _Replacement,
            lambda workspace, new: workspace.people.replace_key(name, new.key_file, new.reason),
            verb="Replace",
            about=_MADE_HERE,
        )

    def action_revoke(self) -> None:
        name = self._member.name
        self.edit(
            f"Revoke {name}'s key",
            _Reason,
            lambda workspace, why: workspace.people.revoke_key(name, why.reason),
            verb="Revoke",
            about="It will sign nothing more, and this cannot be undone. What it has signed stands.",
        )

    def action_remove_member(self) -> None:
        name = self._member.name
        self.edit(
            f"Remove {name}",
            _Reason,
            lambda workspace, why: workspace.people.remove(name, why.reason),
            verb="Remove",
            about="They lose their roles and their key for good. What they have signed stands.",
        )

    def action_rotate(self) -> None:
        def rotate(passphrase: str) -> None:
            self.edit(
                f"Rotate {self.app.user}'s key",
                _Rotation,
                lambda workspace, new: workspace.people.rotate_key(
                    new.key_file, new.note, passphrase=passphrase
                ),
                verb="Rotate",
                about="The old key will sign nothing more. What it has signed stands.",
            )

        self._new_passphrase("Rotate your key", rotate)

    def action_passphrase(self) -> None:
        def change(passphrase: str) -> None:
            self.page.job(
                "Changing the passphrase",
                lambda workspace, _: workspace.people.change_passphrase(passphrase or None),
                lambda file: self.app.tell(f"Your key now has {'a' if file.protected else 'no'} passphrase."),
                writes=True,
            )

        if self.app.user:
            self._new_passphrase(f"{self.app.user}'s passphrase", change)

    def action_new_key(self) -> None:
        def made(file: KeyFile) -> None:
            advice = "Give an admin this file, which is not secret. You can act once they have added it."
            self.app.push_screen(Read("Your key is made", advice, "", file.public_path, file.key_id))

        def make(name: str, passphrase: str) -> None:
            self.page.job(
                "Making the key", lambda workspace, _: workspace.people.new_key(name, passphrase), made
            )

        def named(name: str | None) -> None:
            if name is not None:
                self._new_passphrase("Make a key", partial(make, name.strip()))

        self.app.push_screen(
            Ask("Make a key", "The name that the log will know you by", required=True), named
        )

    def _new_passphrase(self, title: str, then: Callable[[str], None]) -> None:
        """Asked twice, even if blank, since a slip either locks the key or leaves it bare."""

        def again(first: str | None) -> None:
            def same(second: str) -> None:
                if second != first:
                    raise BadInput("The two differ.")

            if first is not None:
                question = (
                    "The same again" if first else "Blank again: anyone who can read the key can sign as you."
                )
                self.app.push_screen(
                    Ask(title, question, password=True, check=same),
                    lambda second: None if second is None else then(second),
                )

        self.app.push_screen(Ask(title, "The new passphrase, or blank for none", password=True), again)


class KeysPane(TeamPane[list[Key]]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "open", "Open its event", priority=True)]

    def body(self) -> ComposeResult:
        columns: list[GridColumn[Key]] = [
            GridColumn("Member", lambda row: Toned(row.name, "strong"), flex=10),
            GridColumn("Status", lambda row: Toned(row.status, "muted" if row.ended else "gain")),
            GridColumn("From event", lambda row: f"{row.added:,}", right=True),
            GridColumn("To", lambda row: row.ended and f"{row.ended:,}", right=True),
            GridColumn(
                "Origin",
                lambda row: f"{'made' if row.origin == 'made_here' else 'added'} by {row.added_by}",
                flex=14,
            ),
            GridColumn("Fingerprint", lambda row: Toned(row.key_id, "muted"), flex=16),
        ]
        yield Grid(columns, key=lambda row: row.key_id, title="Every key there has been", classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> list[Key]:
        return list(workspace.people.team().keys)

    def show(self, data: list[Key]) -> None:
        self.query_one(Grid).show(data)

    @on(Grid.Selected)
    def action_open(self) -> None:
        if key := self.query_one(Grid).current:
            self.app.push_screen(EventPage(key.ended or key.added))
