"""A version's curves, before and after its shocks."""

from collections.abc import Iterator

import pandas as pd

from shockbook.market import Market
from shockbook.market.selection import years_of
from shockbook.model import Model
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    NUMBER,
    SHOCK,
)

_SHARED = ["asset_class", "currency", "role", "unit", "quoted"]


class CurvePoint(Model):
    factor: str
    tenor: str
    years: float
    shock: float | None
    """In the curve's unit. None if the factor has none."""
    before: float | None
    """The close at the version's date, as the history quotes it. None if there is none."""
    after: float | None


class Curve(Result, Model):
    """Factors that differ only in tenor, shortest first."""

    name: str
    unit: str
    quoted: str
    points: tuple[CurvePoint, ...]

    def headline(self) -> str:
        return self.name + (f", in {self.quoted}" if self.quoted else "")

    def tables(self) -> dict[str, Table]:
        columns = (
            Column("Factor", "factor"),
            Column("Tenor", "tenor", minor=True),
            Column("Before", "before", NUMBER),
            Column("Shock", "shock", SHOCK, unit=self.unit, missing="none"),
            Column("After", "after", NUMBER, tone="strong"),
        )
        return {"points": Table(self.headline(), columns, self.points)}


CURVE_COLUMNS = (
    Column("Curve", "name"),
    Column("Unit", "unit"),
    Column("Factors", lambda row: [one.factor for one in row.points]),
)


def curves_of(version: Version, market: Market, row: int) -> list[Curve]:
    """Each curve that has two tenors or more, and a shock at one of them."""
    shocks, curves = version.factor_shocks.row(row), []
    for name, factors in _families(market.factors):
        if len(factors) < 2 or not any(id in shocks for id in factors.index):
            continue
        unit, quoted, points = factors["unit"].iloc[0], factors["quoted"].iloc[0], []
        scale = float(market.scales(factors.index[:1])[0])
        day = version.as_of and market.history.latest(factors.index, version.as_of)
        for id, tenor, years in zip(factors.index, factors["tenor"], factors["years"], strict=True):
            close = market.history.close(id, day) if day else None
            before, shock, after = close[1] if close else None, shocks.get(id), None
            if before is not None and shock is not None:
                after = before + shock / scale * (before if unit == "%" else 1)
            points.append(
                CurvePoint(factor=id, tenor=tenor, years=years, shock=shock, before=before, after=after)
            )
        curves.append(Curve(name=name, unit=unit, quoted=quoted, points=tuple(points)))
    return curves


def _families(factors: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    dated = factors.assign(years=years_of(factors["tenor"])).dropna(subset="years")
    for (asset_class, currency, role, *_), alike in dated.sort_values("years", kind="stable").groupby(
        _SHARED
    ):
        name = " ".join(filter(None, [currency, role.removeprefix("-").replace("_", " ") or asset_class]))
        if alike["years"].is_unique:
            yield name, alike
            continue
        # Several curves, or the slices of a surface: the rest of each id tells them apart.
        stems = ["".join(id.rsplit(tenor, 1)).strip("_-./ ") for id, tenor in alike["tenor"].items()]
        for stem, one in alike.groupby(pd.Series(stems, index=alike.index)):
            yield f"{name} {stem}", one
