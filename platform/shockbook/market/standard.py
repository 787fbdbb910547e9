"""Standard series: which one a name means, and which of a workspace's factors are one."""

import re
from collections.abc import Mapping
from functools import cache
from types import MappingProxyType
from weakref import WeakKeyDictionary

from shockbook.market.catalogue import StandardSeries, every_series
from shockbook.market.market import Market

__all__ = ["SERIES", "StandardSeries", "factor_for", "recognise", "standard_ids"]

SERIES: Mapping[str, StandardSeries] = MappingProxyType({one.id: one for one in every_series()})
"""The catalogue, by id."""
NOT_STANDARD = "none"

_SEPARATORS = re.compile(r"[\s_^=/,()-]+")
_COLUMNS = ["standard", "aliases", "pair", "asset_class", "unit", "currency", "tenor"]
_found: WeakKeyDictionary[Market, dict[str, str]] = WeakKeyDictionary()


def _key(name: str) -> str:
    """The same for a name and for the id that an import makes of it: `CL=F` and `CL_F`."""
    return _SEPARATORS.sub(" ", name.replace("&", "").casefold()).strip()


@cache
def _by_name() -> dict[str, str]:
    index = {_key(name): one.id for one in SERIES.values() for name in (one.id, one.name, *one.names)}
    for one in SERIES.values():
        if one.pair:
            base, quote = one.pair[:3], one.pair[3:]
            names = [f"{quote}{base}{end}" for end in ("", "=X", " Curncy")] + [f"{quote}/{base}"]
            # Yahoo's EUR=X is euros per dollar.
            names += [f"{base}=X"] * (quote == "USD")
            index |= {_key(name): f"-{one.id}" for name in names}
    return index


def signed_id(*names: str) -> str:
    """The series of the first name that is known, after a minus if it is quoted the other way round."""
    return next(filter(None, (_by_name().get(_key(name)) for name in names)), "")


def recognise(*names: str) -> StandardSeries | None:
    """The series of the first name that is known, in any case. `JPYUSD` is not `USDJPY`, and gives None."""
    return SERIES.get(signed_id(*names))


def opposite(signed: str) -> str:
    """A signed id or role, from the other side of the quote."""
    return signed[1:] if signed.startswith("-") else signed and f"-{signed}"


def definition_of(signed: str) -> dict[str, str]:
    """The row of a factor file for a series, whichever way round it is quoted."""
    row = SERIES[signed.removeprefix("-")].definition()
    if signed.startswith("-"):
        pair = row["pair"][3:] + row["pair"][:3]
        name = f"{pair[3:]} per {pair[:3]}"
        row |= {"id": pair, "name": name, "pair": pair, "role": opposite(row["role"]), "standard": signed}
    return row


def standard_ids(market: Market) -> dict[str, str]:
    """Each factor that is a standard series, with that series' id.

    The factor's `standard` column decides, and `none` there says that it is not one. Where that is empty, its
    `pair`, id or an alias does, provided that its asset class, currency and tenor do not say otherwise. The
    unit must always agree. An exchange rate quoted the other way round has a leading minus: `-USDJPY`.
    """
    if market not in _found:
        table = market.factors.reindex(columns=_COLUMNS, fill_value="")
        rows = zip(table.index.tolist(), *(table[column].tolist() for column in _COLUMNS), strict=True)
        _found[market] = {row[0]: signed for row in rows if (signed := _series_of(*row))}
    return dict(_found[market])


def _series_of(
    id: str, stated: str, aliases: str, pair: str, asset_class: str, unit: str, currency: str, tenor: str
) -> str:
    if stated.lower() == NOT_STANDARD:
        return ""
    stated = stated.upper() if stated.upper().removeprefix("-") in SERIES else ""
    signed = stated or (signed_id(pair) if pair else signed_id(id, *filter(None, aliases.split(";"))))
    series = SERIES.get(signed.removeprefix("-"))
    if series is None or series.unit != unit:
        return ""
    if stated:
        # Pricing goes by the pair, or else by the id, so those settle which rate it is.
        if series.pair and pair:
            return signed_id(pair)
        return opposite(signed) if signed_id(id) == opposite(signed) else signed
    agrees = asset_class == series.asset_class and (not series.tenor or tenor in ("", series.tenor))
    return signed if agrees and (asset_class == "fx" or currency in ("", series.currency)) else ""


def factor_for(market: Market, series_id: str) -> str | None:
    """The workspace's factor for a series, quoted the same way round.

    Of several, one with history is preferred, then the one with the series' own id, then the first defined.
    """
    return next(iter(factors_for(market, series_id)), None)


def factors_for(market: Market, signed: str) -> list[str]:
    """All of them, in that order."""
    ids = [id for id, one in standard_ids(market).items() if one == signed]
    if len(ids) > 1:
        ids.sort(key=lambda id: (id not in market.history.ids, id != signed))
    return ids
