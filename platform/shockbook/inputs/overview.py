"""The inputs that a workspace holds, in brief."""

from dataclasses import asdict
from datetime import date

from shockbook.market import Market
from shockbook.market.standard import SERIES, standard_ids
from shockbook.model import Model
from shockbook.tables import Column
from shockbook.tables.formats import (
    COUNT,
    IN_FULL,
    NUMBER,
    TIME,
)


class SeriesSpan(Model):
    """How much history a factor or driver has."""

    id: str
    unit: str
    quoted: str
    levels: int
    first: date | None
    last: date | None
    last_level: float | None


def series_spans(market: Market, ids: list[str]) -> list[SeriesSpan]:
    found = []
    for id, unit, quoted in market.definitions.loc[ids, ["unit", "quoted"]].itertuples():
        dates, values = market.history.series(id)
        first, last, level = (dates[0].item(), dates[-1].item(), values[-1]) if len(dates) else (None,) * 3
        found.append(
            SeriesSpan(
                id=id, unit=unit, quoted=quoted, levels=len(dates), first=first, last=last, last_level=level
            )
        )
    return found


SPAN_COLUMNS = (
    *(Column(name.capitalize(), name) for name in ("id", "unit", "quoted")),
    Column("Levels", "levels", COUNT),
    Column("First", "first"),
    Column("Last", "last"),
    Column("Last level", "last_level", IN_FULL),
)
PORTFOLIO_COLUMNS = (
    Column("Name", "name"),
    Column("Date", lambda row: row.facts.get("date")),
    Column("Holds", "kind"),
    Column("Rows", "rows", COUNT),
    Column("Currency", lambda row: row.facts.get("currency")),
    Column("Net assets", lambda row: row.facts.get("nav"), NUMBER),
    Column("Benchmark", lambda row: row.facts.get("benchmark"), minor=True),
    Column("Imported (UTC)", "changed.time", TIME, minor=True),
    Column("By", "changed.actor", minor=True),
    Column("Digest", "digest", hidden=True),
)


class CatalogueEntry(Model):
    """A standard series. The fields up to `sector` are as in the factor file."""

    id: str
    name: str
    asset_class: str
    unit: str
    quoted: str
    role: str
    currency: str
    tenor: str
    pair: str
    rate_type: str
    region: str
    sector: str
    names: tuple[str, ...]
    """What publishers call it."""
    factors: tuple[str, ...]
    """The workspace's factors that are this series. A leading minus marks one quoted the other way round."""


CATALOGUE_COLUMNS = (
    Column("Series", "id", tone="strong"),
    Column("Name", "name"),
    Column("Unit", "unit"),
    Column("Here", lambda row: ", ".join(row.factors) or None, name="factors"),
    Column("Also called", lambda row: ", ".join(row.names) or None, name="names", minor=True),
)


def catalogue(market: Market, search: str) -> list[CatalogueEntry]:
    held: dict[str, list[str]] = {}
    for id, signed in standard_ids(market).items():
        held.setdefault(signed.removeprefix("-"), []).append("-" * signed.startswith("-") + id)
    entries = (CatalogueEntry(**asdict(one), factors=tuple(held.get(id, ()))) for id, one in SERIES.items())
    words = search.casefold().split()
    texts = ((one, str(list(dict(one).values())).casefold()) for one in entries)
    return [one for one, text in texts if all(word in text for word in words)]
