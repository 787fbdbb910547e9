"""A model's fields, and the parameters of a chosen component."""

from collections.abc import Collection as Keys
from dataclasses import replace
from typing import Any

from textual.app import ComposeResult
from textual.widgets import Input, Select

from shockbook_tui.faults import on
from shockbook_tui.widgets.form import matrix
from shockbook_tui.widgets.form.cells import ChoiceCell, TextCell, cell_for
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.parts import FormPart, FormSection, Labelled, Path
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.form.tables import Collection, put
from shockbook_tui.widgets.form.value_text import Null, Unreadable, fits, spelt_out, text_of

_KINDS = {
    "base": "estimator",
    "methods": "propagator",
    "preprocess": "preprocessor",
    "transform": "transformation",
}
"""Fields that choose a component, and are not named after its kind."""
_ANY_KEYS = {"type": "object"}
_NARROWEST_LABEL, _WIDEST_LABEL = 16, 22


def _is_nested(node: Node, value: Any) -> bool:
    if node.shape == "selector":
        return isinstance(value, dict) and not fits(node, value)
    return node.shape in ("object", "array", "mapping") and value is not Null and fits(node, value)


def part_for(node: Node, value: Any, lookups: Lookups) -> FormPart:
    """The editor of a value. One that does not have the schema's shape is edited as a line of YAML."""
    if node.shape == "either" and any(fits(one, value) for one in node.variants):
        return Either(node, value, lookups)
    if not _is_nested(node, value):
        return Labelled(cell_for(node, value, lookups))
    if node.shape in ("object", "selector"):
        return FieldGroup(node, value, lookups)
    return Collection(node, value, lookups, part_for)


class Either(FormPart):
    """An editor for each form that a value may take, of which one is to be filled in."""

    def __init__(self, node: Node, value: Any, lookups: Lookups) -> None:
        super().__init__()
        self._node, self._parts = node, []
        holder = next(one for one in node.variants if fits(one, value) and _knows(one, value, node.variants))
        for place, one in enumerate(node.variants):
            names = {"mapping": "by name", "selector": "only", "object": one.schema.get("title", "").lower()}
            key = f"  or {names.get(one.shape, one.shape)}" if place else node.key
            about = {"description": node.help} | ({} if place else {"default": node.default})
            variant = replace(one, key=key, raw=one.raw | about)
            self._parts.append(_field(variant, value if one is holder else None, lookups, opened=False))

    def compose(self) -> ComposeResult:
        yield from self._parts

    @property
    def data(self) -> Any:
        filled = [data for part in self._parts if (data := part.data) not in (None, [])]
        filled = [one for one in filled if one != {}] or filled
        if len(filled) > 1:
            return Unreadable(text_of(self._node, filled[0]), "Fill in only one of these.")
        return filled[0] if filled else None


def _knows(variant: Node, value: Any, variants: list[Node]) -> bool:
    """Among several models, whether this is one that the value's keys and constants point to."""

    def matches(one: Node) -> bool:
        fields = {field.key: field for field in one.fields} if one.shape == "object" else {}
        return bool(fields) and all(
            key in fields and (not fields[key].options or given in fields[key].options)
            for key, given in value.items()
        )

    return not isinstance(value, dict) or matches(variant) or not any(map(matches, variants))


def _field(node: Node, value: Any, lookups: Lookups, *, opened: bool) -> FormPart:
    if not _is_nested(node, value):
        return part_for(node, value, lookups)
    opened = opened or node.required or bool(value)
    return FormSection(node, value, lambda: part_for(node, value, lookups), opened=opened)


def _rank(field: Node) -> int:
    """What must be filled in comes first, and a single line before a table."""
    return 2 if not field.required or field.key == "params" else 0 if field.fits_a_line else 1


class Parameters(FormPart):
    """The form of whichever component is chosen. What was typed for another is kept for a change of mind."""

    ERRORS_BEFORE = 0

    def __init__(self, kind: str, name: str | None, value: Any, lookups: Lookups) -> None:
        super().__init__()
        self._kind, self._lookups, self._chosen = kind, lookups, name
        self._given = {name: value}
        self._forms: dict[str | None, tuple[FormPart, Any]] = {}
        self._first = self._form()

    def compose(self) -> ComposeResult:
        yield self._first

    def _form(self) -> FormPart:
        component = self._lookups.components[self._kind].get(self._chosen or "")
        value = self._given.get(self._chosen)
        if component is None:
            form = part_for(Node("params", _ANY_KEYS, {}), value, self._lookups)
            form.display = bool(value)
        else:
            form = part_for(
                Node.of(component.params), spelt_out(component.params, value or {}), self._lookups
            )
        self._forms[self._chosen] = form, form.data
        return form

    def choose(self, name: str | None) -> None:
        if name != self._chosen:
            self._forms[self._chosen][0].display = False
            self._chosen = name
            if name in self._forms:
                self._forms[name][0].display = name is not None
            else:
                self.mount(self._form())

    @property
    def data(self) -> Any:
        form, untouched = self._forms[self._chosen]
        # Untouched parameters go back as they were written, shorthand and all.
        return self._given.get(self._chosen) if (data := form.data) == untouched else data

    def flag(self, path: Path, message: str) -> None:
        if path:
            self._forms[self._chosen][0].flag(path, message)
        else:
            super().flag(path, message)


class FieldGroup(FormPart):
    """A field for each of a model's own. Keys that it does not show are kept as they were."""

    ERRORS_BEFORE = 0

    def __init__(
        self, node: Node, value: Any, lookups: Lookups, only: Keys[str] | None = None, opened: Keys[str] = ()
    ) -> None:
        super().__init__()
        self._node, self._kept, self._lookups = node, dict(value or {}), lookups
        self._chooser: ChoiceCell | None = None
        self._parameters: Parameters | None = None
        self._matrices: list[matrix.MatrixField] = []
        self._parts: dict[str, FormPart] = {}
        fields = {field.key: field for field in node.fields}
        first = [one.key for one in sorted(node.fields, key=_rank)]
        for place, key in enumerate(first if only is None else only):
            leads = not (place or self._kept or node.key) and fields[key].shape in ("mapping", "array")
            self._parts[key] = self._part(fields[key], opened=key in opened or leads)
        self._untouched = {key: part.data for key, part in self._parts.items()}
        self._others = self._other_keys(fields) if only is None else None
        labels = [part.label for part in self._parts.values() if isinstance(part, Labelled)]
        longest = max((len(one.label) + 2 for one in fields.values() if one.fits_a_line), default=0)
        for label in labels:
            label.styles.width = min(max(longest, _NARROWEST_LABEL - (2 if node.key else 0)), _WIDEST_LABEL)

    def _other_keys(self, fields: Keys[str]) -> FormPart | None:
        others = {key: one for key, one in self._kept.items() if key not in fields}
        open_ended = self._node.schema.get("additionalProperties")
        if not (others or open_ended):
            return None
        self._kept = {key: one for key, one in self._kept.items() if key in fields}
        if open_ended and self._chooser and not self._parameters:
            self._parameters = Parameters(self._chooser.kind, self._chosen(), others, self._lookups)
            return self._parameters
        return _field(Node("other keys", _ANY_KEYS, {}), others or None, self._lookups, opened=False)

    def _part(self, field: Node, *, opened: bool) -> FormPart:
        lookups, owner, value = self._lookups, self._node.key, self._kept.get(field.key)
        if value is None and field.key in self._kept and field.has_explicit_null:
            value = Null
        named = (_KINDS.get(owner), owner.removesuffix("s")) if field.key in ("name", "kind") else ()
        kind = next((one for one in (field.format, field.key, *named) if one in lookups.components), None)
        if kind and field.shape == "scalar" and isinstance(value, str | None):
            self._chooser = ChoiceCell(field, value, list(lookups.components[kind]), kind)
            return Labelled(self._chooser)
        if field.key == "params" and self._chooser:
            self._parameters = Parameters(self._chooser.kind, self._chosen(), value, lookups)
            return self._parameters
        if (owner, field.key) == ("propagation", "params"):
            offered = lookups.components.get("propagator", {})
            forms = {name: Node.of(one.params) for name, one in offered.items() if one.params.model_fields}
            field = field.holding("params", forms)
        if matrix.is_matrix(field) and (source := self._names_field()):
            names = self._kept.get(source)
            if matrix.holds(value, names):
                table = matrix.MatrixField(field, value, list(map(str, names or ())), source)
                self._matrices.append(table)
                return FormSection(field, value, lambda: table, opened=True)
        return _field(field, value, lookups, opened=opened)

    def _names_field(self) -> str | None:
        """The one list of names beside a matrix."""
        lists = [one.key for one in self._node.fields if one.shape == "list" and not one.item.is_numeric]
        return lists[0] if len(lists) == 1 else None

    def _chosen(self) -> str | None:
        name: str | None = (self._chooser.data or self._chooser.node.default) if self._chooser else None
        return name

    def compose(self) -> ComposeResult:
        yield from self._parts.values()
        if self._others:
            yield self._others

    @on(Select.Changed)
    def _component_chosen(self, event: Select.Changed) -> None:
        if self._parameters and event.select is self._chooser:
            self._parameters.choose(self._chosen())

    @on(Input.Changed)
    def _names_typed(self, event: Input.Changed) -> None:
        cell = event.input
        if self._matrices and isinstance(cell, TextCell) and cell.node.key == self._names_field():
            for table in self._matrices:
                table.rename(list(map(str, cell.data)) if isinstance(cell.data, list) else [])

    @property
    def data(self) -> Any:
        values = dict(self._kept)
        for key, part in self._parts.items():
            put(values, key, part.data, self._untouched[key])
        if "params" in self._parts and "params" in self._node.schema.get("required", ()):
            values.setdefault("params", {})
        return values | ((self._others.data or {}) if self._others else {})

    def part_at(self, step: str) -> FormPart | None:
        return self._parts.get(step)

    def flag(self, path: Path, message: str) -> None:
        if path and path[0] not in self._parts and self._others:
            self._others.flag(path, message)
        else:
            super().flag(path, message)
