"""Series of a history file that the workspace already has from another publisher."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from shockbook.errors import listing
from shockbook.files.naming import Names
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook.inputs.batch import Batch
from shockbook.inputs.publishers import Publisher, by_name, needs_context
from shockbook.inputs.second_source import compare, giving_way
from shockbook.inputs.series_columns import Found
from shockbook.inputs.series_ids import recognised, same_series
from shockbook.market.history import Series
from shockbook.market.standard import standard_ids

_MOST_NOTES = 3
_ENOUGH_DAYS = 20
"""Fewer days than this that disagree are a correction, and not another series."""


class Levels(Protocol):
    def __call__(self, id: str, one: Found, unit: str, quoted: str, *, inverse: bool = False) -> Series: ...


@dataclass
class Sources:
    table: Table
    batch: Batch
    names: Names
    publisher: Publisher
    levels: Levels
    """Reads one series in a factor's quoting."""

    def extensions(
        self, chosen: dict[str, Found], factor: str | None, *, by_file: bool
    ) -> dict[str, tuple[str, Series]]:
        """Takes out of `chosen` each series that extends a factor of another id, and returns its levels.

        A second source never revises a stored level. One whose levels are of another kind stays apart.
        """
        market, read, notes = self.batch.market, dict[str, tuple[str, Series]](), dict[str, str]()
        defined = market.definitions.index
        for id, one in list(chosen.items()):
            name = factor or one.name
            # The user's own choice of id stands, unless it is only another name for the series.
            chose = self.names.mapped(name or one.header) or (factor and not by_name(factor))
            if (id in defined and not by_file) or id in self.batch.suggested:
                continue
            if chose and not self.names.joined(id):
                continue
            same = same_series(id, recognised(self.publisher, id, one), self.names, self.batch)
            conflict = ""
            for other, inverse in same:
                if other in read or (other in chosen and other != id):
                    continue
                unit, quoted = market.definitions.loc[other, ["unit", "quoted"]]
                if not len((series := self.levels(other, one, unit, quoted, inverse=inverse)).dates):
                    continue
                found = compare(market, other, series, name)
                if found.conflict:
                    conflict = conflict or f"{name} is the same market as {other}, but {found.conflict}."
                    continue
                read[other] = chosen.pop(id).header, giving_way(series, market.history.series(other))
                label = f"{name if name != other else 'the file'} as {other}{' (inverted)' * inverse}"
                notes[label] = f" {found}" if other in market.history.ids else ""
                break
            else:
                if conflict:
                    self._keep_apart(id, same[0][0], conflict, taken=id in defined)
        if len(notes) > _MOST_NOTES:
            self.table.note(f"The same series, so read {listing(notes, 50)}. No stored level is revised.")
        else:
            for label, outcome in notes.items():
                self.table.note(f"The same series, so read {label}.{outcome}")
        return read

    def _keep_apart(self, id: str, other: str, conflict: str, *, taken: bool) -> None:
        if taken or self.names.joined(id):
            raise unsettled(
                "factor",
                f"{self.table.path}: {conflict} Give it an id of its own with --factor or --map, or name "
                f"{other} there to overwrite that.",
            )
        self.table.note(
            f"{conflict} So it is a factor of its own. To make them one all the same: "
            f"`shockbook factors join {other} {id} --history splice`."
        )

    @cached_property
    def _standard(self) -> dict[str, str]:
        return standard_ids(self.batch.context.market)

    def check(self, id: str, one: Found, series: Series, *, told: bool) -> None:
        """Stop another country's `10 Yr` overwriting a standard series, and tell of a change in kind."""
        market = self.batch.context.market
        if id not in self._standard or id not in market.history.ids:
            return
        found = compare(market, id, series, one.name)
        conflict = found.conflict if found.shared >= _ENOUGH_DAYS else ""
        if needs_context(one.name) and not told and not self.names.mapped(one.name):
            known = self.publisher.recognise(one.name)
            if known and known.standard != self._standard[id]:
                conflict = f"this one is {known.definition['name']}"
            elif not known and self._standard[id].startswith("UST_") and self.publisher.of_another_issuer:
                conflict = conflict or "the file's name says that it is not"
            if conflict and not (known and known.standard == self._standard[id]):
                raise unsettled(
                    "names",
                    f"{self.table.path}: the workspace's {one.name} is {self._standard[id]}, but {conflict}. "
                    f"Give it another id with --map '{one.name}=ID', or overwrite with "
                    f"--map '{one.name}={id}'.",
                )
        if conflict:
            self.table.note(
                f"These levels replace {id}'s with another kind, such as adjusted for unadjusted: {conflict}."
            )
