"""The controls that hold one value."""

import csv
import json
from collections.abc import Sequence
from itertools import islice
from typing import Any

from textual.suggester import Suggester
from textual.widgets import Input, Select, TextArea

from shockbook_tui.cli.parameters import parameters
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.text import literal

_PROSE = ("description",)


class _Completer(Suggester):
    def __init__(self, names: Sequence[str], *, several: bool) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._names, self._several = names, several

    def matches(self, text: str, most: int) -> tuple[str, list[str]]:
        """The text before the name being typed, and the names that it could become."""
        typed = text.rpartition(",")[2].lstrip() if self._several else text
        found = list(
            islice((name for name in self._names if name.casefold().startswith(typed.casefold())), most)
        )
        return text[: len(text) - len(typed)], [typed] if typed in self._names else found

    async def get_suggestion(self, value: str) -> str | None:
        before, names = self.matches(value, 1)
        return before + names[0] if names and before != value else None


class TextCell(Input):
    """A scalar, a list with commas, or any value in YAML's one-line form. Enter completes and moves on."""

    def __init__(self, node: Node, value: Any, lookups: Lookups) -> None:
        self.node, self._initial = node, value
        kinds: dict[str, Any] = {"scalar": str | int | float, "choice": str | int, "list": list}
        self._shape = node.shape if value is None or isinstance(value, kinds.get(node.shape, ())) else "any"
        one = node.item if node.shape == "list" else node
        names = (
            [str(option) for option in one.options]
            if one.shape == "choice"
            else lookups.names.get(one.format)
        )
        self._completer = _Completer(
            names or list(lookups.components.get(one.format, ())), several=one is not node
        )
        hint = self._text_of(node.default) or one.example or ("a, b, …" if one is not node else "")
        super().__init__(self._text_of(value), hint, compact=True)
        # Only now, or every cell would start a worker to complete its first value.
        self.suggester = self._completer

    def _text_of(self, value: Any) -> str:
        if value is None:
            return ""
        if self._shape == "list" and isinstance(value, list):
            return ", ".join(
                '"{}"'.format(str(one).replace('"', '""')) if set(',"') & set(str(one)) else str(one)
                for one in value
            )
        if isinstance(value, str):
            return value.replace("\n", " ")
        return json.dumps(value, ensure_ascii=False)

    @property
    def data(self) -> Any:
        text = self.value.strip()
        if self.value == self._text_of(self._initial):
            return self._initial
        if not text or self._shape in ("scalar", "choice"):
            return text or None
        if self._shape == "list":
            return [one.strip() for one in next(csv.reader([text], skipinitialspace=True)) if one.strip()]
        return parameters([f"value={text}"])["value"]

    @property
    def candidates(self) -> list[str]:
        return self._completer.matches(self.value, 12)[1]

    async def action_submit(self) -> None:
        self.value = (await self._completer.get_suggestion(self.value) if self.value else None) or self.value
        self.screen.focus_next()


class ChoiceCell(Select[Any]):
    def __init__(self, node: Node, value: Any, options: Sequence[Any]) -> None:
        self.node = node
        options = [*options, *([] if value is None or value in options else [value])]
        prompt = "choose" if node.required else "" if node.default is None else _name(node.default)
        labelled = [(literal(_name(option)), option) for option in options]
        super().__init__(labelled, prompt=prompt, value=Select.NULL if value is None else value, compact=True)
        self._given = value

    @property
    def data(self) -> Any:
        return self.selection if self.is_mounted else self._given


def _name(option: Any) -> str:
    return ("yes" if option else "no") if isinstance(option, bool) else str(option)


class ProseCell(TextArea):
    def __init__(self, node: Node, value: str | None) -> None:
        self.node = node
        super().__init__(value or "", compact=True, highlight_cursor_line=False)

    @property
    def data(self) -> Any:
        return self.text if self.text.strip() else None


Cell = TextCell | ChoiceCell | ProseCell


def cell_for(node: Node, value: Any, lookups: Lookups, *, in_table: bool = False) -> Cell:
    if node.shape == "choice" and not in_table and not isinstance(value, list | dict):
        return ChoiceCell(node, value, node.options)
    if node.key in _PROSE and node.shape == "scalar" and not in_table and isinstance(value, str | None):
        return ProseCell(node, value)
    return TextCell(node, value, lookups)
