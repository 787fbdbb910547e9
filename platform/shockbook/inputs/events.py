"""Events that change a calculation's inputs."""

from collections.abc import Sequence
from datetime import date
from typing import Any, ClassVar

from pydantic import Field

from shockbook.errors import Refused
from shockbook.governance.log.event import Event, Stamp, State, States
from shockbook.model import Identifier, digest_of


class Dataset(State):
    """An input table. `digest` is what recipes pin; it is empty before the first import."""

    name: str = ""
    digest: str = ""
    tables: tuple[str, ...] = ()
    rows: int = 0
    kind: str = ""
    changed: Stamp | None = None
    facts: dict[str, Any] = Field(default_factory=dict)
    """A portfolio's currency, net assets and the like, where they are known."""
    start: date | None = None
    """The first day on which a portfolio's book stands. None is every day before the next book's."""

    @property
    def book_title(self) -> str:
        return f"that of {self.facts['date']}" if "date" in self.facts else "the one with no date"

    def summary(self) -> "Dataset":
        return self.model_copy(update={"tables": ()})


class Imported(Event):
    state_type = Dataset
    roles = ("analyst", "quant", "admin")

    file: str
    replaces: str
    """The dataset's digest when the import was worked out."""
    rows: int
    report: dict[str, Any]
    """How the file was read."""

    def check(self, states: States, stamp: Stamp) -> None:
        if states.get(Dataset, self.stream).digest != self.replaces:
            raise Refused(f"Someone else changed {self.stream} during this import. Run it again.")


class TableImported(Imported):
    """The whole table as it stands after the import."""

    dataset: ClassVar[str]
    stands_alone = True

    table: str

    @property
    def stream(self) -> str:
        return self.dataset

    def blob_digests(self) -> tuple[str, ...]:
        return (self.table,)

    def evolve(self, state: Dataset, stamp: Stamp) -> Dataset:
        return Dataset(
            name=self.stream, digest=self.table, tables=(self.table,), rows=self.rows, changed=stamp
        )

    def describe(self) -> str:
        return f"imported {self.stream.replace('/', ' ')} from {self.file}"


class FactorsImported(TableImported):
    type = "factors.imported"
    dataset = "factors"


class FactorsChanged(TableImported):
    """An edit or a join. The other tables that a join rewrites are imports in the same transaction."""

    type = "factors.changed"
    dataset = "factors"

    change: str
    note: str

    def describe(self) -> str:
        return self.change + (f": {self.note}" if self.note else "")


class DriversImported(TableImported):
    type = "drivers.imported"
    dataset = "drivers"


class PortfolioImported(TableImported):
    type = "portfolio.imported"
    schema_version = 2

    name: Identifier
    kind: str
    facts: dict[str, Any] = Field(default_factory=dict)
    start: date | None = None
    """Its date or, if it has none, the day after the last dated book's."""
    back_dated: bool = False
    """Set if the portfolio already has a later book, which stays its newest."""
    parts: tuple[str, ...] = ()
    """Set if `table` is not stored whole, but as these: see `book_parts`."""

    @property
    def stream(self) -> str:
        return f"book/{self.name}/{self.start}" if self.back_dated else f"portfolio/{self.name}"

    def check(self, states: States, stamp: Stamp) -> None:
        super().check(states, stamp)
        newest = states.get(Dataset, f"portfolio/{self.name}").start or date.min
        if self.back_dated != ((self.start or date.min) < newest) or (self.back_dated and not self.start):
            raise Refused(f"Someone else changed portfolio/{self.name} during this import. Run it again.")
        if self.parts:
            from shockbook.inputs.book_parts import assembled

            assembled(self.table, self.parts, states.table)

    def blob_digests(self) -> tuple[str, ...]:
        return self.parts or (self.table,)

    def evolve(self, state: Dataset, stamp: Stamp) -> Dataset:
        own = {"name": self.name, "kind": self.kind, "facts": self.facts, "start": self.start}
        return super().evolve(state, stamp).model_copy(update=own | {"tables": self.blob_digests()})

    def describe(self) -> str:
        dated = f" of {self.facts['date']}" if "date" in self.facts else ""
        return f"imported portfolio {self.name}{dated} from {self.file}"


def history_digest(before: str, tables: Sequence[str]) -> str:
    return digest_of([before, *tables])


class HistoryImported(Imported):
    """New and revised levels only, to be laid over what came before. `rows` counts them."""

    type = "history.imported"
    schema_version = 2
    alone_since = 2

    tables: tuple[str, ...] = Field(min_length=1)
    layers: tuple[str, ...] = ()
    """The tables that make the whole history afterwards, with earlier imports merged. Empty in schema 1."""
    total: int = 0
    """`rows` of this import and all before it."""

    @property
    def stream(self) -> str:
        return "history"

    def blob_digests(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.tables, *self.layers))) if self.layers else self.tables

    def check(self, states: States, stamp: Stamp) -> None:
        super().check(states, stamp)
        if not self.layers:
            return
        from shockbook.inputs.storage import same_layers

        held, earlier = states.get(Dataset, self.stream), self.layers[: -len(self.tables)]
        pairs = list(zip(held.tables, earlier, strict=False))
        same = next((at for at, (was, now) in enumerate(pairs) if was != now), len(pairs))
        if (self.layers, self.total) != ((*earlier, *self.tables), held.rows + self.rows) or not same_layers(
            map(states.table, held.tables[same:]), map(states.table, earlier[same:])
        ):
            raise Refused("Its layers do not hold the history that the imports add up to.")

    def evolve(self, state: Dataset, stamp: Stamp) -> Dataset:
        return Dataset(
            name=self.stream,
            digest=history_digest(self.replaces if self.layers else state.digest, self.tables),
            tables=self.layers or (*state.tables, *self.tables),
            rows=self.total if self.layers else state.rows + self.rows,
            changed=stamp,
        )

    def describe(self) -> str:
        return f"imported {self.rows:,} levels from {self.file}"


class SettingsState(State):
    values: dict[str, Any] = Field(default_factory=dict)


class SettingsChanged(Event):
    """The values that the firm has set. The rest keep their defaults."""

    type = "settings.changed"
    state_type = SettingsState
    stands_alone = True
    roles = ("admin", "risk")

    key: Identifier
    values: dict[str, Any]
    note: str

    @property
    def stream(self) -> str:
        return f"settings/{self.key}"

    def evolve(self, state: SettingsState, stamp: Stamp) -> SettingsState:
        return SettingsState(values=self.values)

    def describe(self) -> str:
        return f"changed the {self.key} settings" + (f": {self.note}" if self.note else "")
