"""The inputs that a workspace holds, in brief."""

from datetime import date

from shockbook.market import Market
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
    Column("Holds", "kind"),
    Column("Rows", "rows", COUNT),
    Column("Currency", lambda row: row.facts.get("currency")),
    Column("Net assets", lambda row: row.facts.get("nav"), NUMBER),
    Column("Benchmark", lambda row: row.facts.get("benchmark"), minor=True),
    Column("Date", lambda row: row.facts.get("date"), minor=True),
    Column("Imported (UTC)", "changed.time", TIME, minor=True),
    Column("By", "changed.actor", minor=True),
    Column("Digest", "digest", hidden=True),
)
