"""What a run keeps of a P&L besides its total: enough to compare, whatever the size of the book."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from pydantic import Field

from shockbook.components.context import Context
from shockbook.errors import BadInput, PluginError, Refused, ShockbookError
from shockbook.market import Floats, Market, Portfolio
from shockbook.model import Record
from shockbook.monitoring.records import PairResult
from shockbook.scenarios.fills.records import FILL
from shockbook.scenarios.fills.versions import fills_of
from shockbook.scenarios.pnl.labels import Labels
from shockbook.scenarios.pnl.limits import LimitUse
from shockbook.scenarios.pnl.pricing import price_many
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.version import Version
from shockbook_store.blobs import Blob, pack

_MOST_POSITIONS = 10
_MOST_COLUMNS = 4
_MOST_GROUPS = 10
_MOST_LABELS = 200
_FIRST_COLUMNS = ("asset_class", "instrument", "desk", "book", "strategy", "sector", "currency", "rating")
_NO_GROUPS = ("position", "name", "factor", "factor_2", "start", "maturity")


class Part(NamedTuple):
    key: str
    pnl: float
    name: str = ""


class PairDetail(Record):
    name: str = ""
    """The scenario's."""
    severity: str | None = None
    engine: str = ""
    time: str | None = None
    """On a path, the worst step."""
    top: tuple[Part, ...] = ()
    """The largest positions, worst first, and then the others as one. They add up to the total."""
    groups: dict[str, tuple[Part, ...]] = Field(default_factory=dict)
    """The same by each of a few of the portfolio's columns."""
    holes: dict[str, float] = Field(default_factory=dict)
    """The largest, each with its share of the gross size."""
    remark: str = ""
    """What the total leaves out, and how to mend that."""
    filled_drivers: int = 0
    """How many drivers were filled, each by its rule in the table that the recipe pins."""
    floors: tuple[str, ...] = ()
    """The shocks that were cut to keep a level possible."""
    notes: tuple[str, ...] = ()


class FillUse(NamedTuple):
    scenario: str
    portfolio: str
    factor: str
    rule: str
    seen: bool
    """Whether it is in the version, where its approvers saw it."""


class PricedPair(NamedTuple):
    result: PairResult
    detail: PairDetail
    uses: tuple[LimitUse, ...] = ()
    fills: tuple[FillUse, ...] = ()
    stale: tuple[str, ...] = ()


class Groupings:
    """A book's labels as codes, worked out once for all its scenarios."""

    def __init__(self, book: Portfolio, market: Market) -> None:
        labels = Labels(book, market)
        self.names = labels.names("position")
        self.codes, self.keys = pd.factorize(labels.of_rows("position"))
        self.columns: dict[str, Any] = {}
        own = [one for one in labels.columns if one in book.table and one not in _NO_GROUPS]
        for column in dict.fromkeys([*(one for one in _FIRST_COLUMNS if one in labels.columns), *own]):
            if len(self.columns) < _MOST_COLUMNS and not labels.cuts_across(column):
                codes, keys = pd.factorize(labels.of_rows(column))
                if 1 < len(keys) <= _MOST_LABELS:
                    self.columns[column] = codes, keys

    def top(self, pnl: Floats) -> tuple[Part, ...]:
        parts = _largest(pnl, self.codes, self.keys, _MOST_POSITIONS)
        return tuple(one._replace(name=self.names.get(one.key, "")) for one in parts)

    def groups(self, pnl: Floats) -> dict[str, tuple[Part, ...]]:
        return {
            name: _largest(pnl, codes, keys, _MOST_GROUPS) for name, (codes, keys) in self.columns.items()
        }


def _largest(pnl: Floats, codes: Any, keys: Any, most: int) -> tuple[Part, ...]:
    sums = np.bincount(codes, pnl, len(keys)) + 0.0
    order = np.argsort(-np.abs(sums), kind="stable")
    shown, others = np.split(order, [most if len(order) > most + 1 else len(order)])
    parts = sorted((Part(str(keys[at]), float(sums[at])) for at in shown), key=lambda one: one.pnl)
    return (*parts, *[Part(f"{len(others):,} others", float(sums[others].sum()))] * bool(len(others)))


def price_book(
    versions: Sequence[Version], name: str, context: Context, pinned: Callable[[Version], Context]
) -> Iterator[PricedPair]:
    """A pair that cannot be priced says why, and the others go on."""
    groupings = Groupings(context.market.portfolio(name), context.market)
    for version, pnl in zip(
        versions, price_many(versions, name, context, fill=True, pinned=pinned), strict=True
    ):
        try:
            if isinstance(pnl, ShockbookError):
                raise pnl
            yield _priced_pair(version, pnl, groupings)
        # A damaged log or a lost connection is no fact about the day, and stops the run.
        except (BadInput, PluginError, Refused) as error:
            yield unpriced_pair(version, name, error)


def _priced_pair(version: Version, pnl: Pnl, groupings: Groupings) -> PricedPair:
    rows, as_priced, portfolio = pnl.priced.pnl[pnl.row], pnl.as_priced, pnl.portfolio.name
    seen = {one.factor for one in fills_of(pnl.version)}
    drivers = pd.Series(as_priced.shocks.sources[as_priced.factor_count :], dtype="str")
    result = PairResult(
        scenario=version.id,
        version=version.number or 0,
        portfolio=portfolio,
        unseen=pnl.unseen,
        **pnl.answer.model_dump(),
    )
    detail = PairDetail(
        name=version.scenario.name,
        severity=version.scenario.severity,
        engine=pnl.engine,
        time=pnl.time,
        top=groupings.top(rows),
        groups=groupings.groups(rows),
        holes={one.id: one.share for one in pnl.coverage_detail.holes[:5]},
        remark=pnl.coverage_detail.remark,
        filled_drivers=int(drivers.str.startswith(FILL).sum()),
        floors=pnl.floors,
        # The fills have a table of their own.
        notes=tuple(note for note in pnl.notes if not note.startswith("Filled by ")),
    )
    fills = (FillUse(*result.pair, one.factor, one.rule, one.factor in seen) for one in fills_of(as_priced))
    return PricedPair(result, detail, pnl.limits, tuple(fills), pnl.stale)


def unpriced_pair(version: Version, portfolio: str, problem: object) -> PricedPair:
    number, scenario = version.number or 0, version.scenario
    return PricedPair(
        PairResult(scenario=version.id, version=number, portfolio=portfolio, problem=str(problem)),
        PairDetail(name=scenario.name, severity=scenario.severity),
    )


def detail_blobs(pairs: Sequence[PricedPair]) -> tuple[Blob, Blob]:
    """The details, with a row for each result in its order, and the fills."""
    details = [one.detail.model_dump_json(exclude_defaults=True) for one in pairs]
    fills = [use for one in pairs for use in one.fills]
    columns = {
        name: pa.array([getattr(use, name) for use in fills], pa.bool_() if name == "seen" else pa.string())
        for name in FillUse._fields
    }
    return pack(pa.table({"detail": pa.array(details, pa.string())})), pack(pa.table(columns))


def details_from(table: pa.Table) -> list[PairDetail]:
    return [PairDetail.model_validate_json(text) for text in table["detail"].to_pylist()]


def fills_from(table: pa.Table) -> list[FillUse]:
    return [FillUse(**row) for row in table.to_pylist()]
