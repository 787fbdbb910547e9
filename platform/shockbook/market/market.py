"""The read-only inputs of a calculation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shockbook.errors import BadInput, listing, suggestion
from shockbook.market.history import History
from shockbook.market.joins import former_ids
from shockbook.market.portfolio import ExternalPnl, Portfolio
from shockbook.market.shocks import Floats, Shocks, Step
from shockbook.model import Settings, parse
from shockbook.units import BP_PER_QUOTE, Shock

T = TypeVar("T", bound=Settings)

FACTOR_COLUMNS = ("id", "asset_class", "unit", "quoted", "name", "role", "currency", "tenor", "returns")
DRIVER_COLUMNS = ("id", "asset_class", "unit", "quoted", "method", "factor", "rating", "sector", "tenor")
"""The text columns that these tables always have. Missing text is empty, and a missing number is NaN."""


class Source(Protocol):
    """Where a market's tables come from. A table is fetched only if the calculation asks for it."""

    def table(self, name: str) -> pd.DataFrame | None: ...
    def history(self) -> History: ...
    def portfolio_names(self) -> list[str]: ...
    def portfolio(self, name: str) -> Portfolio | None: ...
    def external_pnl(self, digest: str, portfolio: str) -> ExternalPnl | None: ...
    def settings(self, key: str) -> Mapping[str, Any]: ...


@dataclass
class InMemory:
    """A source with no store behind it, so that it can be pickled."""

    tables: Mapping[str, pd.DataFrame | None]
    series: History
    portfolios: Mapping[str, Portfolio]
    values: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def table(self, name: str) -> pd.DataFrame | None:
        return self.tables.get(name)

    def history(self) -> History:
        return self.series

    def portfolio_names(self) -> list[str]:
        return sorted(self.portfolios)

    def portfolio(self, name: str) -> Portfolio | None:
        return self.portfolios.get(name)

    def external_pnl(self, digest: str, portfolio: str) -> ExternalPnl | None:
        return None

    def settings(self, key: str) -> Mapping[str, Any]:
        return self.values.get(key, {})


class Market:
    """Factors, drivers, history, portfolios and the firm's settings. Frames handed out are copies."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.settings_used: dict[str, Settings] = {}

    def __repr__(self) -> str:
        return f"<Market: {len(self.factors):,} factors, {len(self.portfolio_names()):,} portfolios>"

    @classmethod
    def of(
        cls,
        factors: pd.DataFrame,
        history: History | pd.DataFrame | None = None,
        drivers: pd.DataFrame | None = None,
        portfolios: Iterable[Portfolio] = (),
        settings: Iterable[Settings] = (),
    ) -> "Market":
        """A market held in memory, with no workspace. The frames have the columns of the import files."""
        if not isinstance(history, History):
            history = History({}) if history is None else History.from_frame(history)
        tables = {"factors": factors, "drivers": drivers}
        values = {one.key: one.model_dump(mode="json") for one in settings}
        return cls(InMemory(tables, history, {book.name: book for book in portfolios}, values))

    @cached_property
    def _factors(self) -> pd.DataFrame:
        return _with_columns(self._source.table("factors"), FACTOR_COLUMNS).set_index("id")

    @cached_property
    def _drivers(self) -> pd.DataFrame:
        return _with_columns(self._source.table("drivers"), DRIVER_COLUMNS)

    @cached_property
    def _definitions(self) -> pd.DataFrame:
        columns = ["asset_class", "unit", "quoted"]
        factors = self._factors[columns].assign(tier=3)
        if self._drivers.empty:
            return factors
        drivers = self._drivers[["id", *columns]].drop_duplicates("id").set_index("id")
        return pd.concat([factors, drivers.assign(tier=4)])

    @cached_property
    def _factor_units(self) -> pd.DataFrame:
        return self._factors[["unit", "quoted"]]

    @property
    def factors(self) -> pd.DataFrame:
        """A row for each factor, indexed by id."""
        return self._factors.copy(deep=False)

    @property
    def drivers(self) -> pd.DataFrame:
        """The drivers' rows, with `id` as a column: a driver with several betas has several rows."""
        return self._drivers.copy(deep=False)

    @property
    def definitions(self) -> pd.DataFrame:
        """`asset_class`, `unit`, `quoted` and `tier` (3 or 4) of every factor and driver, indexed by id."""
        return self._definitions.copy(deep=False)

    @cached_property
    def history(self) -> History:
        return self._source.history()

    def portfolio_names(self) -> list[str]:
        return self._source.portfolio_names()

    def portfolio(self, name: str) -> Portfolio:
        found = self._source.portfolio(name)
        if found is None:
            known = self.portfolio_names()
            fix = suggestion(name, known) if known else "Import one with `shockbook portfolio import`."
            raise BadInput(f"There is no portfolio {name}. {fix}")
        return replace(found, table=found.table.copy(deep=False))

    def external_pnl(self, digest: str, portfolio: str) -> ExternalPnl | None:
        """What an outside pricer returned for the version with this digest, if it has been imported."""
        return self._source.external_pnl(digest, portfolio)

    def settings(self, model: type[T]) -> T:
        values = parse(model, self._source.settings(model.key))
        self.settings_used[model.key] = values
        return values

    def require_factors(self, ids: Iterable[str]) -> None:
        if unknown := [id for id in ids if id not in self._factors.index]:
            if unknown[0] in self._definitions.index:
                fix = f"{unknown[0]} is a driver: shock its factors, or override it."
            elif into := former_ids(self._factors).get(unknown[0]):
                fix = f"{unknown[0]} was joined into {into[0]}: name that{', inverting its shock' * into[1]}."
            elif self._factors.empty:
                fix = "Define the factors first, with `shockbook factors import`."
            else:
                fix = suggestion(unknown[0], self._factors.index)
            raise BadInput(f"Unknown factor {listing(unknown)}. {fix}")

    def value_of(self, id: str, shock: Shock) -> float:
        """The number in a shock, provided that the factor or driver moves in its unit."""
        unit = self.units([id])[0]
        if shock.unit != unit:
            raise BadInput(f"{id} moves in {unit}, not in {shock.unit}. Write the shock in {unit}.")
        return shock.value

    def units(self, ids: Iterable[str]) -> list[str]:
        units: list[str] = self._defined(ids)["unit"].tolist()
        return units

    def shocks(
        self, ids: Iterable[str], values: ArrayLike, source: str | Iterable[str], steps: Sequence[Step] = ()
    ) -> Shocks:
        """Label values that are already in each id's own unit."""
        defined = self._defined(ids)
        return Shocks.of(defined.index, defined["unit"], values, source, steps)

    def relative(self, ids: Iterable[str]) -> np.ndarray[Any, np.dtype[np.bool_]]:
        """Which ids move in `%`."""
        return np.asarray(self._defined(ids)["unit"] == "%", dtype=bool)

    def in_logs(self, ids: Iterable[str]) -> np.ndarray[Any, np.dtype[np.bool_]]:
        """Which ids are modelled in logs: estimates use 100 ln(1 + x / 100) in place of their change x."""
        return np.asarray(self._factors["returns"].reindex(_indexable(ids)) == "log", dtype=bool)

    def scales(self, ids: Iterable[str]) -> Floats:
        """Units of shock in one unit of a level's difference or, for `%`, of its ratio."""
        defined = self._defined(ids)
        per_quote = defined["quoted"].map(BP_PER_QUOTE).to_numpy(dtype=float, na_value=np.nan)
        return np.select([defined["unit"] == "%", defined["unit"] == "bp"], [100.0, per_quote], 1.0)

    def changes(self, ids: Iterable[str], start: Floats, end: Floats) -> Floats:
        """Moves between levels, each in its id's unit; the last axis runs over `ids`.

        NaN where a level is missing, and for a relative change from or to a level of zero or less.
        """
        ids = _indexable(ids)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where((start > 0) & (end > 0), end / start - 1, np.nan)
        return np.where(self.relative(ids), ratio, end - start) * self.scales(ids)

    def _defined(self, ids: Iterable[str]) -> pd.DataFrame:
        ids = _indexable(ids)
        # Factors first, so that a calculation on factors alone does not depend on the driver table.
        places = self._factors.index.get_indexer(ids)
        if (places >= 0).all():
            return self._factor_units.iloc[places]
        places = self._definitions.index.get_indexer(ids)
        if unknown := [ids[place] for place in np.flatnonzero(places < 0)]:
            fix = suggestion(unknown[0], self._definitions.index[:20_000])
            raise BadInput(f"Unknown factor or driver {listing(unknown)}. {fix}")
        return self._definitions.iloc[places]


def _indexable(ids: Iterable[str]) -> Any:
    # An index is kept as it is: making a list of one walks it in Python.
    return ids if isinstance(ids, pd.Index) else list(ids)


def _with_columns(frame: pd.DataFrame | None, columns: Sequence[str]) -> pd.DataFrame:
    if frame is None:
        return _no_rows(tuple(columns)).copy(deep=False)
    frame, blank = frame.copy(deep=False), pd.Series("", index=frame.index, dtype="str")
    for column in columns:
        if column not in frame:
            frame[column] = blank
        elif (cells := frame[column]).dtype != blank.dtype or cells.hasnans:
            frame[column] = cells.fillna("").astype("str")
    return frame


@cache
def _no_rows(columns: tuple[str, ...]) -> pd.DataFrame:
    return _with_columns(pd.DataFrame(), columns)
