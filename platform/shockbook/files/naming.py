"""From another system's names to the workspace's ids."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property

from shockbook.errors import listing, suggestion
from shockbook.files.options import ReadOptions, unsettled
from shockbook.market import Market
from shockbook.market.joins import former_ids
from shockbook.market.standard import SERIES, factor_for, signed_id

__all__ = ["Names", "aliases", "id_from", "name_key"]


def name_key(name: str) -> str:
    """`UST 10y` and `ust-10Y` as `ust_10y`. Other punctuation counts, since 1.5Y is not 15Y."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())


def id_from(name: str) -> str:
    """An id to propose for a name: `10 Yr` gives `10_YR`, and `S&P 500` gives `SP_500`."""
    return re.sub(r"[^\w.]+", "_", name.replace("&", "")).strip("_.").upper() or name


def aliases(market: Market) -> Iterator[tuple[str, str]]:
    """Each id with each of its other names, which its `aliases` column separates by semicolons."""
    for table in (market.factors.reset_index(), market.drivers):
        if "aliases" in table:
            for id, names in (
                table.loc[table["aliases"] != "", ["id", "aliases"]].drop_duplicates().to_numpy()
            ):
                yield from ((id, name.strip()) for name in str(names).split(";") if name.strip())


class Names:
    """A name means, in this order: what `--map` says, an id, an alias, an id in any case, a factor's name,
    the factor that it was joined into, and the factor that is the same standard series."""

    def __init__(self, market: Market, options: ReadOptions) -> None:
        self._market = market
        self._known = market.definitions.index
        self._given = {name_key(name): id for name, id in options.names.items()}

    def mapped(self, name: str) -> str | None:
        """What `--map` says, whether or not that id is defined."""
        return self._given.get(name_key(name))

    def require_used(self, names: Iterable[str]) -> None:
        """Refuse a `--map` of a name that is not among the file's, since it would do nothing."""
        names = list(names)
        if unused := sorted(self._given.keys() - set(map(name_key, names))):
            raise unsettled(
                "names", f"The file has nothing named {unused[0]} to map. {suggestion(unused[0], names)}"
            )

    def find(self, *names: str) -> str | None:
        """The id of the first name that the workspace knows. Never a rate quoted the other way round."""
        if (found := self.named(*names)) or any(map(self.mapped, names)):
            return found
        for name in filter(None, names):
            id, inverted = self.joined(name) or (None, False)
            if id and not inverted:
                return id
            if (series := signed_id(name)) and (id := factor_for(self._market, series)):
                return id
        return None

    def joined(self, name: str) -> tuple[str, bool] | None:
        """The factor that this id was joined into, and whether that is quoted the other way round."""
        return (
            (self._former.get(name_key(name)) or self._former.get(name_key(id_from(name))))
            if self._former
            else None
        )

    def named(self, *names: str) -> str | None:
        """As `find`, but only by what the workspace itself calls its factors and drivers."""
        if given := next(filter(None, map(self.mapped, names)), None):
            return given if given in self._known else None
        for name in filter(None, names):
            if name in self._known:
                return name
            for index in self._indexes:
                found = sorted(set(index.get(name_key(name), ())))
                if len(found) > 1:
                    raise unsettled(
                        "names", f"{name} may be {listing(found)}. Pass --map '{name}={found[0]}'."
                    )
                if found:
                    return found[0]
        return None

    @cached_property
    def _former(self) -> dict[str, tuple[str, bool]]:
        return {name_key(old): new for old, new in former_ids(self._market.factors).items()}

    @cached_property
    def _indexes(self) -> list[dict[str, list[str]]]:
        indexes: list[dict[str, list[str]]] = [{}, {}, {}]
        factors = self._market.factors
        titles = factors["name"]
        if "standard" in factors:
            # A name that came from the catalogue is the series', and not this source's of it.
            titles = titles[titles != factors["standard"].map({id: one.name for id, one in SERIES.items()})]
        sources = (
            aliases(self._market),
            ((id, id) for id in self._known),
            titles.items(),
        )
        for index, pairs in zip(indexes, sources, strict=True):
            for id, name in pairs:
                index.setdefault(name_key(name), []).append(id)
        return indexes
