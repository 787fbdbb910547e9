"""Completing the name that is being typed."""

import re
from collections.abc import Sequence
from itertools import chain, islice

from textual.suggester import Suggester

from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.form.value_text import EXCEPT, text_of

_TENOR_BOUNDS = ("min_tenor", "max_tenor")


class Completer(Suggester):
    def __init__(self, node: Node, lookups: Lookups) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._node, self._lookups = node, lookups

    def _place(self, text: str) -> tuple[str, Sequence[str]]:
        """The name being typed, and all the names that may stand there."""
        node, lookups = self._node, self._lookups
        if node.shape == "selector":
            clause = re.split(f";|{EXCEPT}", text)[-1]
            column, equals, values = clause.partition("=")
            typed = (values if equals else clause).rpartition(",")[2].lstrip()
            if equals and column.strip() != "id":
                return typed, lookups.attributes.get(re.sub("^m(in|ax)_tenor", "tenor", column.strip()), ())
            columns = [] if equals or "," in clause else [*lookups.attributes, *_TENOR_BOUNDS]
            return typed, [*(f"{one}=" for one in columns), *lookups.names.get("factor", ())]
        one = node.item if node.shape == "list" else node
        names = (
            [text_of(one, option) for option in one.options]
            or lookups.names.get(one.format or one.key)
            or list(lookups.components.get(one.format, ()))
            or lookups.attributes.get(one.key if one.key != "name" else "", ())
        )
        return text if one is node else text.rpartition(",")[2].lstrip(), names

    def candidates(self, text: str, most: int) -> tuple[str, list[str]]:
        """The name being typed, and those that start with it and then those that hold it."""
        typed, names = self._place(text)
        wanted = typed.casefold()
        starting = (name for name in names if name.casefold().startswith(wanted))
        holding = (name for name in names if name.casefold().find(wanted) > 0)
        return typed, list(islice(chain(starting, holding), most))

    def completed(self, text: str) -> str | None:
        typed, names = self._place(text)
        if not typed or typed in names:
            return None
        wanted = typed.casefold()
        starting = [name for name in names if name.casefold().startswith(wanted)]
        whole = next((name for name in starting if len(name) == len(typed)), None)
        return text[: -len(typed)] + (whole or starting[0]) if starting else None

    async def get_suggestion(self, value: str) -> str | None:
        return self.completed(value)
