"""A version's P&L on one portfolio."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.components.context import Context
from shockbook.components.engine import Priced
from shockbook.components.pricer import Pricer
from shockbook.errors import BadInput, WrongType
from shockbook.market import Portfolio, Shocks
from shockbook.scenarios.fills.versions import fill_table, fills_of, unfilled
from shockbook.scenarios.pinned import row_of
from shockbook.scenarios.pnl.attribution import INTERACTION, UNMOVED, by_root, origins
from shockbook.scenarios.pnl.coverage import (
    Coverage,
    shock_coverage,
    version_coverage,
    with_advice,
)
from shockbook.scenarios.pnl.labels import Labels
from shockbook.scenarios.pnl.limits import LimitUse, limit_table
from shockbook.scenarios.pnl.total import PnlTotal, money_in, signed_percent
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    NUMBER,
    PERCENT,
    Format,
)


class Bar(NamedTuple):
    """One step of a waterfall, from `start` to `end`."""

    key: str
    pnl: float
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Pnl(Result):
    """A loss is negative. On a path, `total` and the breakdowns are those of the worst step, or `at` one."""

    version: Version
    portfolio: Portfolio
    engine: str
    priced: Priced
    unshocked: dict[str, float]
    """Exposures with no shock, each with its gross size: the P&L of a move of one unit, with no netting."""
    partial: dict[str, float]
    """Exposures to drivers with a shock from only some of their factors, each with its gross size."""
    notes: tuple[str, ...]
    limits: tuple[LimitUse, ...]
    _pricer: Pricer = field(repr=False)
    _pinned: Callable[[], Context] = field(repr=False)
    _context: Context = field(repr=False)
    as_priced: Version = field(repr=False)
    """The version with whatever was filled in pricing it. With no such fill, it is `version` itself."""
    coverage_detail: Coverage = field(repr=False)
    fill: bool = False
    """Whether holes were filled in pricing it."""
    benchmark: "Pnl | None" = field(default=None, repr=False)
    """The P&L of the portfolio's benchmark, if it has one."""
    floors: tuple[str, ...] = ()
    """On a day's levels, the shocks that were cut to keep a level possible."""
    stale: tuple[str, ...] = ()
    """On a day's levels, the positions or levels that are older than the day."""
    _row: int | None = None
    _by: tuple[str, ...] = ("position",)
    _where: tuple[tuple[str, str], ...] = ()

    @property
    def as_of(self) -> date | None:
        """The day whose book and levels it is on. None is the newest book, on the version's own date."""
        return self._context.on

    @cached_property
    def totals(self) -> list[float]:
        """One for each step of a path."""
        totals: list[float] = self.priced.pnl.sum(axis=1).tolist()
        return totals

    @property
    def row(self) -> int:
        """The step that `total` and the breakdowns are of."""
        return int(np.argmin(self.totals)) if self._row is None else self._row

    @property
    def time(self) -> str | None:
        steps = self.version.shocks.steps
        return steps[self.row].time if steps else None

    @property
    def total(self) -> float:
        return self.totals[self.row]

    @property
    def breaches(self) -> tuple[LimitUse, ...]:
        return tuple(use for use in self.limits if use.status == "breached")

    @property
    def coverage(self) -> float:
        """The share of the portfolio's gross size that is not in a hole, from 0 to 1."""
        return self.coverage_detail.share

    @property
    def complete(self) -> bool:
        return self.coverage_detail.complete

    @property
    def percent(self) -> float | None:
        """The total in percent of net assets, if they are known."""
        return self.portfolio.facts.percent(self.total)

    @property
    def currency(self) -> str | None:
        return self.portfolio.facts.currency or None

    @cached_property
    def unseen(self) -> float:
        """The part of the total from shocks that are not in the version, and that no reviewer saw."""
        return 0.0 if self.as_priced is self.version else self._beyond(self.version.shocks)

    @cached_property
    def filled(self) -> float:
        """The part of the total that comes from fills, whether in the version or made in pricing it."""
        return self._beyond(unfilled(self.version, self._pinned())) if fills_of(self.version) else self.unseen

    def _beyond(self, shocks: Shocks) -> float:
        return self.total - float(self._pricer.price(shocks).pnl[self.row].sum()) + 0.0

    @property
    def answer(self) -> PnlTotal:
        """The total, with all that must stand beside it."""
        return PnlTotal.of(self.total, self.portfolio.facts, self.coverage_detail, self.filled)

    @property
    def active(self) -> float | None:
        """`percent` less the benchmark's at the same step, if both have net assets and are complete."""
        other = self.benchmark and self.benchmark.at(self.time)
        if other is None or other.percent is None or self.percent is None or self._where:
            return None
        return self.percent - other.percent if self.complete and other.complete else None

    @property
    def parts(self) -> dict[str, float]:
        """Delta, gamma and each horizon effect, with a `remainder` if they do not add up to the total."""
        parts = {name: float(part[self.row].sum()) for name, part in self.priced.parts.items()}
        rest = self.total - sum(parts.values())
        if not parts or abs(rest) > 1e-10 * np.abs(self.priced.pnl[self.row]).sum() + 1e-10 * sum(
            map(abs, parts.values())
        ):
            parts["remainder"] = parts.get("remainder", 0.0) + rest
        return parts

    @property
    def columns(self) -> list[str]:
        """What `by` takes: the portfolio's columns, its factors' attributes, `root`, `origin` and `part`."""
        return self._labels.columns

    def names(self, column: str) -> Mapping[str, str]:
        """The names of the ids in one of `columns`, where they have any."""
        return self._labels.names(column)

    def separates(self, column: str) -> bool:
        """Whether each position has one value of the column, so that `within` can take it."""
        return not self._labels.cuts_across(column)

    def at(self, time: str | None) -> "Pnl":
        """The same P&L, at one step of the path. None leaves the step as it is."""
        return self if time is None else replace(self, _row=row_of(self.version, time))

    def advising(self, how: str = "") -> "Pnl":
        """The same P&L, for a place that has no `--fill`. `how` is its own way to ask for fills, if any."""
        coverage = self.coverage_detail.model_copy(update={"fix": with_advice(self.coverage_detail.fix, how)})
        limits = (use.model_copy(update={"remark": with_advice(use.remark, how)}) for use in self.limits)
        return replace(self, coverage_detail=coverage, limits=tuple(limits))

    def shown_by(self, columns: str | Sequence[str]) -> "Pnl":
        """The same P&L, whose main table and data frame are by these columns."""
        if not isinstance(columns, Iterable):
            raise WrongType(f"`columns` takes text or a list, and was given {type(columns).__name__}.")
        chosen = (columns,) if isinstance(columns, str) else tuple(columns)
        self.drill(chosen)
        return replace(self, _by=chosen)

    def within(self, where: Mapping[str, str]) -> "Pnl":
        """The rows that hold these values, at the same step. The limits stay those of the whole."""
        if not where:
            return self
        keep = self._labels.matching(where)
        book = replace(self.portfolio, table=self.portfolio.table[keep].reset_index(drop=True))
        pricer = self._pricer.on(book)
        parts = {name: part[:, keep] for name, part in self.priced.parts.items()}
        unshocked, partial, coverage = self.unshocked, self.partial, self.coverage_detail
        if self.unshocked or self.partial:
            unshocked, partial = shock_coverage(self.as_priced.shocks, pricer)
            coverage = version_coverage(self.as_priced, pricer, self._context, self.fill)
        priced = Priced(self.priced.pnl[:, keep], parts)
        return replace(
            self,
            portfolio=book,
            priced=priced,
            unshocked=unshocked,
            partial=partial,
            coverage_detail=coverage,
            _pricer=pricer,
            _row=self.row,
            _where=(*self._where, *where.items()),
        )

    def by(self, column: str = "position") -> dict[str, float]:
        """The P&L by one of `columns`, worst first. The parts add up to the total."""
        if not self._labels.cuts_across(column):
            return {key: pnl for (key,), pnl in self.drill([column]).items()}
        if column == "part":
            return self.parts
        sums, roots = self._roots, self._roots.index
        if column not in ("root", "factor"):
            keys = (
                origins(self.as_priced, self.row, roots)
                if column == "origin"
                else self._labels.of_ids(column, roots)
            )
            sums = sums.groupby(np.where(roots.isin([UNMOVED, INTERACTION]), roots, keys)).sum()
        return dict(sorted(zip(sums.index, (sums + 0.0).tolist(), strict=True), key=lambda item: item[1]))

    def drill(self, columns: Sequence[str]) -> dict[tuple[str, ...], float]:
        """The P&L by several columns at once, worst first within each."""
        if not columns or len(set(columns)) < len(columns):
            raise BadInput("Name each column to break the P&L down by once.")
        *outer, last = columns
        if not self._labels.cuts_across(last):
            return self._labels.sums(self.priced.pnl[self.row], columns)
        return {
            (*keys, key): pnl
            for keys in (self._labels.sums(self.priced.pnl[self.row], outer) if outer else [()])
            for key, pnl in self.within(dict(zip(outer, keys, strict=True))).by(last).items()
        }

    def waterfall(self, column: str = "position", most: int = 12) -> list[Bar]:
        """The `most` largest parts, then all the others as one, and last the total from zero."""
        parts = self.by(column)
        shown = set(
            sorted(parts, key=lambda key: -abs(parts[key]))[: most if len(parts) > most + 1 else None]
        )
        steps = [(key, pnl) for key, pnl in parts.items() if key in shown]
        if others := [pnl for key, pnl in parts.items() if key not in shown]:
            steps.append((f"{len(others):,} others", sum(others)))
        ends = np.cumsum([0.0, *(pnl for _, pnl in steps)]).tolist()
        bars = [Bar(key, pnl, ends[index], ends[index + 1]) for index, (key, pnl) in enumerate(steps)]
        return [*bars, Bar("Total", self.total, 0.0, self.total)]

    def path(self) -> list[dict[str, Any]]:
        """For each step: `time`, `total`, its `change` from the step before, and its `parts`."""
        changes = np.diff(self.totals, prepend=0.0).tolist()
        return [
            {
                "time": step.time,
                "total": self.totals[row],
                "change": changes[row],
                "parts": replace(self, _row=row).parts,
            }
            for row, step in enumerate(self.version.shocks.steps)
        ]

    def headline(self) -> str:
        step = f", at {self.time}{', the worst step' * (self._row is None)}" if self.time else ""
        flags = [f"{display.count(len(self.breaches), 'limit')} breached"] * bool(self.breaches)
        scope = ", ".join([self.portfolio.name, *(f"{column} {value}" for column, value in self._where)])
        day = f", as of {self.as_of}" if self.as_of else ""
        answer = f"P&L of {scope} in {self.version.title}{day}: {self.answer.text}{step}"
        return "\n".join(["; ".join([answer, *flags]), *self.qualifiers(), self.version.status_line])

    def qualifiers(self) -> list[str]:
        """What must be read with the total: what it leaves out, what rests on fills, and the benchmark's."""
        said, money = [self.coverage_detail.remark, *self.stale, *self.floors], self.portfolio.facts.money
        if self.filled or self.unseen:
            rests = any(one.is_reference for one in fills_of(self.as_priced))
            text = (
                f"{money(self.filled)} of it comes from fills{', some or all on reference figures' * rests}."
            )
            if self.unseen and self.version.record:
                part = "them" if self.unseen == self.filled else f"the shocks behind {money(self.unseen)}"
                text += f" The version's reviewers did not see {part}."
            said.append(text)
        if self.benchmark and not self._where:
            other = self.benchmark.at(self.time)
            against = "" if self.active is None else f" Against it: {signed_percent(self.active)}."
            said.append(f"Its benchmark, {other.portfolio.name}: {other.answer.text}.{against}")
        return list(filter(None, said))

    def tables(self, top: int | None = 40) -> dict[str, Table]:
        """The first is by the columns that `pnl.run` was given. People are shown the `top` largest rows."""
        rows: list[tuple[Any, ...]] = [(*keys, pnl) for keys, pnl in self.drill(self._by).items()]
        by_size, gap = sorted(range(len(rows)), key=lambda at: -abs(rows[at][-1])), [""] * (len(self._by) - 1)
        brief, others = [rows[at] for at in sorted(by_size[:top])], by_size[top:] if top else []
        brief += [(f"{len(others):,} others", *gap, sum(rows[at][-1] for at in others))] * bool(others)
        columns = [
            Column(display.words(name).capitalize(), at, name=name) for at, name in enumerate(self._by)
        ]
        facts, names = self.portfolio.facts, self.names(self._by[-1])
        money, total = money_in(facts), f"Total{'' if self.complete else ', INCOMPLETE'}"
        columns += (
            [Column("Name", lambda row: names.get(row[-2]), if_any=True)]
            if names and "name" not in self._by
            else []
        )
        columns.append(Column("P&L", -1, money))
        if facts.nav:
            of_nav = Format(signed_percent, excel=PERCENT.excel)
            columns.append(
                Column("Of net assets", lambda row: facts.percent(row[-1]), of_nav, name="percent")
            )
        parts = ", ".join(f"{display.words(name)} {facts.money(pnl)}" for name, pnl in self.parts.items())
        steps = (Column("Step", "time"), Column("Change", "change", money), Column("P&L", "total", money))
        holes = {one.id for one in self.coverage_detail.holes}
        alone = [one for one in self.unshocked.items() if one[0] not in holes]
        sizes = (Column("Id", 0), Column("Gross per unit", 1, NUMBER))
        return {
            "pnl": Table(
                f"P&L by {self.engine}",
                columns,
                rows,
                brief=[*brief, (total, *gap, self.total)],
                notes=[f"Of which {parts}"] * (len(self.parts) > 1 and self._by != ("part",))
                + ["Amounts are in the portfolio file's own units."] * (not facts.currency),
            ),
            "path": Table("On each rung" if self.version.is_ladder else "Along the path", steps, self.path()),
            "holes": self.coverage_detail.table(self._pricer.market, top, money_in(facts, signed=False)),
            "unshocked": Table("Left alone by the scenario", sizes, alone, most=top),
            "fills": fill_table(self.as_priced, self._pricer.market, self.row, top),
            "partial": Table(
                "Exposures with a shock from only some of their factors",
                sizes,
                list(self.partial.items()),
                most=top,
            ),
            "limits": limit_table((self.version.id, use) for use in self.limits),
        }

    def to_json(self, by: str | Sequence[str] = "position") -> dict[str, Any]:
        columns = [by] if isinstance(by, str) else list(by)
        data = {
            **self.version.identity(),
            "portfolio": self.portfolio.name,
            "engine": self.engine,
            "params": self._pricer.engine.params.model_dump(mode="json"),
            **self.answer.model_dump(),
            "as_of": self.as_of and str(self.as_of),
            "book_date": self.portfolio.facts.date and str(self.portfolio.facts.date),
            "stale": list(self.stale),
            "floors": list(self.floors),
            "unseen": self.unseen,
            "holes": [one.model_dump() for one in self.coverage_detail.holes],
            "fix": self.coverage_detail.fix,
            "fills": [one.model_dump() for one in fills_of(self.as_priced)],
            "benchmark": self.benchmark
            and {
                "portfolio": self.benchmark.portfolio.name,
                **self.benchmark.at(self.time).answer.model_dump(),
            },
            "active": self.active,
            "by": columns,
            "rows": [
                {"key": " / ".join(keys), "pnl": pnl, **({"keys": list(keys)} if len(keys) > 1 else {})}
                for keys, pnl in self.drill(columns).items()
            ],
            "parts": self.parts,
            "unshocked": list(self.unshocked),
            "unshocked_sizes": self.unshocked,
            "partial": self.partial,
            "limits": [use.model_dump() for use in self.limits],
            "notes": list(self.notes),
        }
        return data | ({"time": self.time, "path": self.path()} if self.version.shocks.steps else {})

    @cached_property
    def _roots(self) -> pd.Series:
        # The version's own rules know nothing of a driver that was filled.
        rules = self._pinned if self.as_priced is self.version else lambda: self._context
        return by_root(self.as_priced, self.row, self.total, self._pricer, rules)

    @property
    def _labels(self) -> Labels:
        return Labels(self.portfolio, self._pricer.market)
