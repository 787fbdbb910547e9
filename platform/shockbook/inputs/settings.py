"""`Workspace.settings`: the multipliers, bands and thresholds that a firm edits."""

import builtins
import copy
import importlib
import inspect
import pkgutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import shockbook
from shockbook.desk import Facet
from shockbook.errors import BadInput, bad_field, listing, suggestion
from shockbook.inputs.events import SettingsChanged, SettingsState
from shockbook.log.event import Event, States
from shockbook.model import Settings, parse

Values = dict[str, Any]

_ORPHANED = "Nothing that is installed reads them."


@dataclass(frozen=True)
class SettingsGroup:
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

    @property
    def summary(self) -> str:
        text = inspect.cleandoc(self.model.__doc__ or "") if self.model else ""
        return " ".join(text.partition("\n\n")[0].split())

    @property
    def help(self) -> dict[str, str]:
        fields = self.model.model_fields if self.model else {}
        return {one.alias or name: " ".join((one.description or "").split()) for name, one in fields.items()}

    def to_json(self) -> dict[str, Any]:
        names = ("key", "summary", "used_by", "values", "defaults", "changed", "help", "problem")
        return {name: getattr(self, name) for name in names}


class FirmSettings(Facet):
    """A change applies to later calculations. Each recorded result keeps the values that it used."""

    def list(self) -> builtins.list[SettingsGroup]:
        """Every group that the platform or an installed component reads, or that the log holds."""
        view, readers = self._desk.view(), self._readers()
        recorded = [stream.partition("/")[2] for stream in view.streams("settings")]
        return [
            _group(key, readers.get(key, {}), _recorded(view, key)) for key in sorted({*readers, *recorded})
        ]

    def get(self, key: str) -> SettingsGroup:
        groups = {group.key: group for group in self.list()}
        if key not in groups:
            raise BadInput(f"There are no settings named {key}. {suggestion(key, groups)}")
        return groups[key]

    def change(self, key: str, changes: Mapping[str, Any] | str | Path, note: str = "") -> SettingsGroup:
        """Set some fields, from a mapping or a YAML or JSON file. The others stay as they are.

        A name with dots, such as `bands.mild`, sets one entry inside a field and keeps its neighbours.
        """
        if isinstance(changes, str | Path):
            from shockbook.files.documents import read_document

            document = read_document(changes)
            self.get(key)
            with document.blame():
                return self.change(key, document.data, note)

        def edit(recorded: Values, defaults: Values) -> None:
            for name, value in changes.items():
                field = name.partition(".")[0]
                if field != name and field in defaults:
                    recorded.setdefault(field, defaults[field])
                holder, last = _locate(recorded, name)
                holder[last] = value

        return self._edit(key, edit, note)

    def reset(self, key: str, names: Sequence[str] = (), note: str = "") -> SettingsGroup:
        """Put these fields or entries, or all of them, back to their defaults."""

        def edit(recorded: Values, defaults: Values) -> None:
            if not names:
                recorded.clear()
            for name in names:
                field = name.partition(".")[0]
                if field not in (known := {**defaults, **recorded}):
                    raise bad_field(name, f"{key} has no setting {field}. {suggestion(field, known)}")
                if field == name:
                    recorded.pop(field, None)
                    continue
                recorded.setdefault(field, copy.deepcopy(known[field]))
                (holder, last), (usual, _) = _locate(recorded, name), _locate(defaults, name)
                if last in usual:
                    holder[last] = usual[last]
                elif last in holder:
                    del holder[last]
                else:
                    raise bad_field(name, f"{key} has no entry {name}. {suggestion(last, holder)}")
                if recorded[field] == defaults.get(field):
                    del recorded[field]

        return self._edit(key, edit, note)

    def _edit(self, key: str, edit: Callable[[Values, Values], None], note: str) -> SettingsGroup:
        group = self.get(key)

        # Under the lock, so that two people who edit different fields at once both keep their change.
        def decide(view: States) -> builtins.list[Event]:
            old = _recorded(view, key)
            new = copy.deepcopy(old)
            edit(new, copy.deepcopy(group.defaults))
            if new:
                if group.model is None:
                    raise BadInput(f"The {key} settings cannot be checked, and so not set. {group.problem}")
                new = {name: value for name, value in _dump(parse(group.model, new)).items() if name in new}
                # What calculations will read is this record, so it must itself be valid.
                parse(group.model, new)
            return [] if new == old else [SettingsChanged(key=key, values=new, note=note)]

        self._desk.commit(decide)
        return self.get(key)

    def _readers(self) -> dict[str, dict[type[Settings], builtins.list[str]]]:
        readers: dict[str, dict[type[Settings], builtins.list[str]]] = {}
        for model in platform_models():
            readers.setdefault(model.key, {})[model] = ["platform"]
        for _, component in self._desk.registry.offers():
            for model in component.settings:
                readers.setdefault(model.key, {}).setdefault(model, []).append(
                    f"{component.kind} {component.name}"
                )
        return readers


def _group(key: str, readers: Mapping[type[Settings], Sequence[str]], changed: Values) -> SettingsGroup:
    used_by = tuple(name for names in readers.values() for name in names)
    if len(readers) != 1:
        clash = f"These use one name for different settings: {listing(used_by)}. Disable one."
        return SettingsGroup(key, None, used_by, changed, changed, {}, clash if readers else _ORPHANED)
    [model] = readers
    defaults: Values = {}
    try:
        defaults = _dump(parse(model, {}))
        return SettingsGroup(key, model, used_by, changed, _dump(parse(model, changed)), defaults)
    except BadInput as error:
        return SettingsGroup(key, model, used_by, changed, defaults | changed, defaults, str(error))


def _recorded(view: States, key: str) -> Values:
    return copy.deepcopy(view.get(SettingsState, f"settings/{key}").values)


def _dump(settings: Settings) -> Values:
    return settings.model_dump(mode="json", by_alias=True)


def _locate(values: Values, name: str) -> tuple[Values, str]:
    """The mapping that holds a dotted name, and the last step. A key may itself hold dots, as 0.5Y does."""
    rest = name
    while rest not in values and "." in rest:
        step = next((key for key in values if rest.startswith(f"{key}.")), rest.partition(".")[0])
        values, rest = values.setdefault(step, {}), rest[len(step) + 1 :]
        if not isinstance(values, dict):
            raise bad_field(name, f"{step} has no entries by name. Set all of it at once.")
    return values, rest


@cache
def platform_models() -> tuple[type[Settings], ...]:
    """Found by importing the whole platform, so that there is no list to forget one from."""
    for module in pkgutil.walk_packages(shockbook.__path__, "shockbook."):
        importlib.import_module(module.name)
    return tuple(model for model in _subclasses(Settings) if model.__module__.startswith("shockbook."))


def _subclasses(base: type[Settings]) -> Iterator[type[Settings]]:
    for model in base.__subclasses__():
        if "key" in vars(model):
            yield model
        yield from _subclasses(model)
