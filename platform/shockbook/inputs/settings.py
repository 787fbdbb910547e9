"""A group of settings as the firm has it, and editing one by dotted names."""

import copy
import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from shockbook.errors import BadInput, bad_field, listing
from shockbook.governance.log.event import States
from shockbook.inputs.events import SettingsState
from shockbook.model import Settings, parse
from shockbook.tables import Column, Result, Table
from shockbook.tables.details import leaves
from shockbook.tables.formats import (
    EXACT,
)

Values = dict[str, Any]

_ORPHANED = "Nothing that is installed reads them."


@dataclass(frozen=True)
class SettingsGroup(Result):
    """One `Settings` model, as the firm has it."""

    key: str
    model: type[Settings] | None
    """For building a form. None if values are on record, but nothing installed reads them."""
    used_by: tuple[str, ...]
    changed: Values
    """The fields that the firm has set. The rest keep their defaults."""
    values: Values
    defaults: Values
    problem: str | None = None
    """Why the recorded values cannot be used, as when a plugin has changed since."""
    warnings: tuple[str, ...] = ()
    """What is valid, and yet names something that is not there."""

    @property
    def summary(self) -> str:
        text = inspect.cleandoc(self.model.__doc__ or "") if self.model else ""
        return " ".join(text.partition("\n\n")[0].split())

    @property
    def help(self) -> dict[str, str]:
        fields = self.model.model_fields if self.model else {}
        return {one.alias or name: " ".join((one.description or "").split()) for name, one in fields.items()}

    def to_json(self) -> dict[str, Any]:
        names = ("key", "summary", "used_by", "values", "defaults", "changed", "help", "problem", "warnings")
        return {name: getattr(self, name) for name in names}

    def headline(self) -> str:
        return (
            f"{self.key}: {self.summary}\nRead by: {', '.join(self.used_by) or 'nothing that is installed'}"
        )

    def tables(self) -> dict[str, Table]:
        usual, meanings, rows = leaves(self.defaults), self.help, []
        for name, value in leaves(self.values).items():
            default = None if usual.get(name) == value else usual.get(name, "(added)")
            rows.append((name, value, default, meanings.pop(name.partition(".")[0], "")))
        columns = (
            Column("Name", 0),
            Column("Value", 1, EXACT),
            Column("Default", 2, EXACT),
            Column("Meaning", 3),
        )
        return {"values": Table("", columns, rows)}

    def footnotes(self) -> list[str]:
        return [self.problem] if self.problem else list(self.warnings)


def group_of(key: str, readers: Mapping[type[Settings], Sequence[str]], changed: Values) -> SettingsGroup:
    used_by = tuple(name for names in readers.values() for name in names)
    if len(readers) != 1:
        clash = f"These use one name for different settings: {listing(used_by)}. Disable one."
        return SettingsGroup(key, None, used_by, changed, changed, {}, clash if readers else _ORPHANED)
    [model] = readers
    defaults: Values = {}
    try:
        defaults = values_of(parse(model, {}))
        return SettingsGroup(key, model, used_by, changed, values_of(parse(model, changed)), defaults)
    except BadInput as error:
        return SettingsGroup(key, model, used_by, changed, defaults | changed, defaults, str(error))


def recorded_values(view: States, key: str) -> Values:
    return copy.deepcopy(view.get(SettingsState, f"settings/{key}").values)


def values_of(settings: Settings) -> Values:
    return settings.model_dump(mode="json", by_alias=True)


def locate(values: Values, name: str) -> tuple[Values, str]:
    """The mapping that holds a dotted name, and the last step. A key may itself hold dots, as 0.5Y does."""
    rest = name
    while rest not in values and "." in rest:
        step = next((key for key in values if rest.startswith(f"{key}.")), rest.partition(".")[0])
        values, rest = values.setdefault(step, {}), rest[len(step) + 1 :]
        if not isinstance(values, dict):
            raise bad_field(name, f"{step} has no entries by name. Set all of it at once.")
    return values, rest


SETTINGS_COLUMNS = (
    Column("Key", "key", tone="strong"),
    Column("Changed", lambda row: list(row.changed)),
    Column("What", "summary", tone="muted"),
)
