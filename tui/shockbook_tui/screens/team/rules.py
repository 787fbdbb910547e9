"""The stages of review, the policy for automatic changes, and the firm's settings."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from pydantic import BaseModel, Field, create_model
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace, display
from shockbook.display import exact
from shockbook.governance.policy import Policy
from shockbook.governance.team import ReviewStage, Role, Team
from shockbook.inputs.settings import SettingsGroup
from shockbook.model import Model, Progress, Prose
from shockbook_tui.faults import on
from shockbook_tui.screens.team.pane import TeamPane
from shockbook_tui.screens.team.people import unstaffed_warning
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.text import Toned, lines, literal

_WHY = "note_for_log"


class _Stage(Model):
    name: Prose
    """Such as model_review."""
    role: Role
    """Who signs it."""


class _Stages(Model):
    stages: tuple[_Stage, ...] = Field(min_length=1)
    """In order. Each needs a different person."""
    note: str = ""
    """Why, for the log."""


class _Why(Model):
    note: str = ""
    """Why, for the log."""


def _with_note(model: type[BaseModel]) -> type[BaseModel]:
    fields: dict[str, Any] = {_WHY: (str, Field(default="", description="Why, for the log."))}
    return create_model(model.__name__, __base__=model, **fields)


def _edits(answer: BaseModel, shown: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
    """Only the fields that were edited, so that a colleague's change to another is kept; and the note."""
    values = answer.model_dump(mode="json", by_alias=True)
    note = values.pop(_WHY)
    return {name: value for name, value in values.items() if value != shown.get(name)}, note


def spelt(value: object) -> str:
    """A value with nothing rounded, a mapping on a line for each key."""
    if isinstance(value, Mapping) and value:
        return "\n".join(f"{key}: {_inline(item)}" for key, item in value.items())
    return _inline(value)


def _inline(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_inline(item)}" for key, item in value.items()) or "none"
    if isinstance(value, list | tuple):
        return (
            ", ".join(
                f"({_inline(one)})" if isinstance(one, Mapping | list) else _inline(one) for one in value
            )
            or "none"
        )
    return display.value(value) if isinstance(value, bool) else exact(value)


def _explained(
    values: Mapping[str, Any], defaults: Mapping[str, Any], help: Mapping[str, str]
) -> Iterator[Entry]:
    for name, value in values.items():
        is_default = value == defaults.get(name, value)
        usual = (
            ""
            if is_default
            else "  * changed"
            if isinstance(value, Mapping)
            else f"  * default {spelt(defaults[name])}"
        )
        about = Toned(help[name].replace("`", ""), "muted") if help.get(name) else None
        yield Entry(
            Toned(display.words(name), "strong"), lines(literal(spelt(value), Toned(usual, "warning")), about)
        )


class PolicyPane(TeamPane[tuple[Team, list[ReviewStage]]]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "policy", "Edit policy"),
        Binding("s", "stages", "Edit stages"),
    ]

    def body(self) -> ComposeResult:
        yield Sheet(classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> tuple[Team, list[ReviewStage]]:
        return workspace.people.team(), workspace.people.unstaffed_stages()

    def show(self, data: tuple[Team, list[ReviewStage]]) -> None:
        team, unstaffed = data
        help = {name: field.description or "" for name, field in Policy.model_fields.items()}
        self.query_one(Sheet).write(
            [
                team.tables()["stages"],
                unstaffed_warning(unstaffed),
                Heading("Policy for automatic changes"),
                *_explained(team.policy.model_dump(), Policy().model_dump(), help),
            ]
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return self.data is not None and self.app.may(
            *(["admin"] if action == "stages" else ["admin", "risk"])
        )

    def action_policy(self) -> None:
        assert self.data is not None
        shown = self.data[0].policy.model_dump(mode="json")
        self.edit(
            "Policy for automatic changes",
            _with_note(Policy),
            lambda workspace, answer: workspace.people.set_policy(*_edits(answer, shown)),
            shown,
        )

    def action_stages(self) -> None:
        assert self.data is not None
        self.edit(
            "Stages of review",
            _Stages,
            lambda workspace, new: workspace.people.set_stages(
                [(one.name, one.role) for one in new.stages], new.note
            ),
            {"stages": [{"name": one.status, "role": one.role} for one in self.data[0].stages]},
            about="Versions that are already in review keep the stages that they were submitted under.",
        )


def _state(group: SettingsGroup) -> Toned:
    if group.problem:
        return Toned("✗ unusable", "loss")
    if group.warnings:
        return Toned("! check it", "loss")
    return Toned(f"* {len(group.changed)} set", "warning") if group.changed else Toned("default", "muted")


class SettingsPane(TeamPane[list[SettingsGroup]]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "change", "Edit"),
        Binding("D", "reset", "Defaults", tooltip="Put the whole group back to its defaults"),
    ]

    def body(self) -> ComposeResult:
        columns: list[GridColumn[SettingsGroup]] = [
            GridColumn("Group", lambda row: Toned(row.key, "strong")),
            GridColumn("Values", _state),
            GridColumn("What", lambda row: Toned(row.summary, "muted"), flex=20),
        ]
        with Split():
            yield Grid(columns, key=lambda row: row.key, title="Settings", classes="box")
            yield Sheet(classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> list[SettingsGroup]:
        return workspace.settings.list()

    def show(self, data: list[SettingsGroup]) -> None:
        self.query_one(Grid).show(data)

    @on(Grid.Highlighted)
    def _describe(self, event: Grid.Highlighted) -> None:
        if (group := event.row) is None:
            return
        sheet = self.query_one(Sheet)
        sheet.border_title = literal(group.key)
        sheet.write(
            [
                group.problem and Toned(f"✗ {group.problem}", "loss"),
                *(Toned(f"! {one}", "warning") for one in group.warnings),
                literal(group.summary, Toned(f" Read by {', '.join(group.used_by) or 'nothing'}.", "muted")),
                *_explained(group.values, group.defaults, group.help),
            ]
        )
        self.refresh_bindings()

    @property
    def _group(self) -> SettingsGroup | None:
        return next((grid.current for grid in self.query(Grid)), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        group = self._group
        applies = group is not None and bool(group.changed if action == "reset" else group.model)
        return applies and self.app.may("admin", "risk")

    @on(Grid.Selected)
    def action_change(self) -> None:
        group = self._group
        if group and group.model and self.check_action("change", ()):
            self.edit(
                f"Settings: {group.key}",
                _with_note(group.model),
                lambda workspace, answer: workspace.settings.change(group.key, *_edits(answer, group.values)),
                group.values,
                about="Recorded results keep the values that they used.",
            )

    def action_reset(self) -> None:
        if group := self._group:
            self.edit(
                f"Reset {group.key}",
                _Why,
                lambda workspace, why: workspace.settings.reset(group.key, note=why.note),
                verb="Reset",
                about=f"These go back to their defaults: {', '.join(group.changed)}.",
            )
