"""How much history each series has."""

from datetime import date

from shockbook.market import Market
from shockbook.model import Model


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
