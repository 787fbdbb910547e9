"""A model's fields, sections that open on demand, and the parameters of a chosen component."""

from collections.abc import Callable
from collections.abc import Collection as Keys
from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Select, Static

from shockbook import display
from shockbook.errors import within
from shockbook_tui.widgets.form.cells import ChoiceCell, cell_for
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.parts import Labelled, Part, Path
from shockbook_tui.widgets.form.schema import Node, spelt_out
from shockbook_tui.widgets.form.tables import Collection
from shockbook_tui.widgets.text import Toned, literal

_FITS: dict[str, type] = {"object": dict, "mapping": dict, "array": list}


def part_for(node: Node, value: Any, lookups: Lookups) -> Part:
    """The editor of a value. One that does not have the schema's shape is edited as a line of YAML."""
    if node.shape not in _FITS or not isinstance(value, _FITS[node.shape] | None):
        return Labelled(cell_for(node, value, lookups))
    return (
        Group(node, value, lookups) if node.shape == "object" else Collection(node, value, lookups, part_for)
    )


class Heading(Static, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,space", "flip", show=False)]

    def __init__(self, node: Node) -> None:
        super().__init__()
        self.node = node

    def action_flip(self) -> None:
        self.query_ancestor(Section).flip()

    def on_click(self) -> None:
        self.action_flip()


class Section(Part):
    """Builds its content when it is first opened, which also lets a model contain itself."""

    def __init__(self, node: Node, value: Any, make: Callable[[], Part], *, opened: bool) -> None:
        super().__init__()
        self._value, self._make, self._heading = value, make, Heading(node)
        self._content = make() if opened else None
        self._box = Vertical(*([self._content] if self._content else []), classes="inside")
        self._box.display = opened

    def compose(self) -> ComposeResult:
        self._retitle()
        yield from (self._heading, self.error, self._box)

    def _retitle(self) -> None:
        opened = self._box.display
        summary = "" if opened else display.value(self._value)
        self._heading.update(
            literal(f"{'▾' if opened else '▸'} {self._heading.node.label}  ", Toned(summary, "muted"))
        )

    def flip(self) -> None:
        if self._content is None:
            self._content = self._make()
            self._box.mount(self._content)
        elif self._box.display:
            self._value = self.data
        self._box.display = not self._box.display
        self._retitle()

    @property
    def data(self) -> Any:
        data = self._value if self._content is None else self._content.data
        # An empty mapping can mean something, such as "every factor". It stays if it was given or is needed.
        needed = self._heading.node.required and self._heading.node.shape == "object"
        return data or ({} if needed or self._value == {} else None)

    def flag(self, path: Path, message: str) -> None:
        if path and self._content and self._box.display:
            self._content.flag(path, message)
        else:
            super().flag(path, message)


class Parameters(Part):
    """The form of whichever component is chosen. What was typed for another is kept for a change of mind."""

    def __init__(self, kind: str, name: str | None, value: Any, lookups: Lookups) -> None:
        super().__init__()
        self._kind, self._lookups, self._name = kind, lookups, name
        self._given = {name: value}
        self._forms: dict[str | None, tuple[Part, Any]] = {}
        self._box = Vertical(self._form())

    def compose(self) -> ComposeResult:
        yield from (self.error, self._box)

    def _form(self) -> Part:
        component, value = (
            self._lookups.components[self._kind].get(self._name or ""),
            self._given.get(self._name),
        )
        if component is None:
            form = part_for(Node("params", {"type": "object"}, {}), value, self._lookups)
            form.display = bool(value)
        else:
            form = part_for(
                Node.of(component.params), spelt_out(component.params, value or {}), self._lookups
            )
        self._forms[self._name] = form, form.data
        return form

    def choose(self, name: str | None) -> None:
        if name != self._name:
            self._forms[self._name][0].display = False
            self._name = name
            if name in self._forms:
                self._forms[name][0].display = True
            else:
                self._box.mount(self._form())

    @property
    def data(self) -> Any:
        form, untouched = self._forms[self._name]
        # Untouched parameters go back as they were written, shorthand and all.
        return self._given.get(self._name) if form.data == untouched else form.data

    def flag(self, path: Path, message: str) -> None:
        if path:
            self._forms[self._name][0].flag(path, message)
        else:
            super().flag(path, message)


class Group(Part):
    """A field for each of a model's own. Keys that it does not show are kept as they were."""

    def __init__(
        self, node: Node, value: Any, lookups: Lookups, only: Keys[str] | None = None, opened: Keys[str] = ()
    ) -> None:
        super().__init__()
        self._node, self._kept = node, dict(value or {})
        self._chooser: ChoiceCell | None = None
        self._parts: dict[str, Part] = {}
        fields = {field.key: field for field in node.fields}
        for key in fields if only is None else only:
            self._parts[key] = self._part(fields[key], lookups, opened=key in opened)
        self._others: Section | None = None
        others = {key: one for key, one in self._kept.items() if key not in fields}
        if only is None and (others or node.schema.get("additionalProperties")):
            self._kept, rest = {}, Node("other keys", {"type": "object"}, {})
            self._others = Section(
                rest, others or None, lambda: part_for(rest, others, lookups), opened=bool(others)
            )

    def _part(self, field: Node, lookups: Lookups, *, opened: bool) -> Part:
        value = self._kept.get(field.key)
        names = (
            field.format,
            field.key,
            self._node.key.removesuffix("s") if field.key in ("name", "kind") else "",
        )
        kind = next((name for name in names if name in lookups.components), None)
        if kind and field.shape == "scalar" and isinstance(value, str | None):
            self._kind, self._chooser = kind, ChoiceCell(field, value, list(lookups.components[kind]))
            return Labelled(self._chooser)
        if field.key == "params" and self._chooser:
            return Parameters(self._kind, self._chosen(self._chooser), value, lookups)
        if field.shape in _FITS and isinstance(value, _FITS[field.shape] | None):
            opened = opened or field.required or bool(value)
            return Section(field, value, lambda: part_for(field, value, lookups), opened=opened)
        return part_for(field, value, lookups)

    @staticmethod
    def _chosen(chooser: ChoiceCell) -> str | None:
        name: str | None = chooser.data or chooser.node.default
        return name

    def compose(self) -> ComposeResult:
        yield self.error
        yield from self._parts.values()
        if self._others:
            yield self._others

    @on(Select.Changed)
    def _component_chosen(self, event: Select.Changed) -> None:
        parameters = self._parts.get("params")
        if self._chooser is not None and event.select is self._chooser and isinstance(parameters, Parameters):
            parameters.choose(self._chosen(self._chooser))

    @property
    def data(self) -> Any:
        values = self._kept | ({} if self._others is None else self._others.data or {})
        for key, part in self._parts.items():
            with within(key):
                values[key] = part.data
        required = {field.key for field in self._node.fields if field.required}
        if "params" in required and values.get("params") is None and "params" in self._parts:
            values["params"] = {}
        return {key: value for key, value in values.items() if value is not None}

    def part_at(self, step: str) -> Part | None:
        return self._parts.get(step)
