"""The workspace's factor for a market, or else the standard series to propose for it."""

import re
from collections.abc import Iterable
from functools import cached_property

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.reader import InputFile
from shockbook.files.naming import Names
from shockbook.files.options import unsettled
from shockbook.market.selection import tenor_years
from shockbook.market.standard import SERIES, factor_for, standard_ids
from shockbook.risk.reference import reference_covariance
from shockbook_plugins.formats.holdings.regions import DEVELOPED, PEGS

_KEY_TENORS = ("3M", "1Y", "2Y", "5Y", "7Y", "10Y", "20Y", "30Y")
_TENOR = r"[1-9]\d*[MY]"


class Factors:
    """Finding a factor proposes nothing. `use` does, if the workspace lacks it."""

    def __init__(self, file: InputFile, context: Context) -> None:
        self.market = context.market
        self.names = Names(self.market, file.options)
        self.proposed: dict[str, dict[str, str]] = {}
        self.pegged: set[str] = set()
        """The currencies that were taken for those that they are pegged to."""
        self._table = self.market.factors
        self._standard = standard_ids(self.market)
        self._referenced = set(reference_covariance()[0])

    def own(self, series: str) -> str | None:
        mapped = self.names.mapped(series)
        return self.names.find(series) if mapped else factor_for(self.market, series)

    def first(self, series: Iterable[str]) -> str | None:
        """The first that the workspace has, or else the first with reference figures."""
        series = list(series)
        usable = (
            one for one in series if one in self._referenced and one not in self.market.definitions.index
        )
        return next(filter(None, map(self.own, series)), None) or next(usable, None)

    def has_reference(self, id: str) -> bool:
        return self._standard.get(id, "").lstrip("-") in self._referenced

    def is_chosen(self, id: str) -> bool:
        """Whether the user defined this factor or gave it history, and it did not come with holdings."""
        if id not in self._table.index:
            return False
        return id not in SERIES or self._table["name"][id] != SERIES[id].name or id in self.market.history.ids

    def with_role(self, role: str, currency: str, unit: str, param: str | None) -> str | None:
        """The workspace's one such factor that is no standard series. Several need `param`, if given."""
        table = self._table
        alike = table.index[
            (table["role"] == role) & (table["currency"] == currency) & (table["unit"] == unit)
        ]
        ids = [id for id in alike if id not in self._standard]
        if len(ids) > 1 and param:
            raise unsettled(
                ("params", param), f"The holdings may follow {listing(ids)}. Pass --set {param}=ID."
            )
        return ids[0] if len(ids) == 1 else None

    def use(self, id: str, unit: str) -> str:
        if id not in self.market.definitions.index and id in SERIES:
            self.proposed[id] = SERIES[id].definition()
        found = self.proposed[id]["unit"] if id in self.proposed else self.market.units([id])[0]
        if found != unit:
            raise BadInput(f"{id} moves in {found}, and these holdings need a factor in {unit}.")
        return id

    def includes_currency(self, id: str) -> bool:
        """Whether this is an index of foreign markets that is counted in dollars."""
        if series := SERIES.get(self._standard.get(id, id)):
            return series.currency == "USD" and series.region not in ("", "United States")
        return id in self._table.index and tuple(self._table.loc[id, ["role", "currency"]]) == (
            "em_equity",
            "USD",
        )

    def curve(self, currency: str) -> tuple[dict[str, str], bool]:
        """The currency's safe rates by tenor, shortest first, and whether they are par yields."""
        table = self._table
        rates = table[
            (table["role"] == "safe_rate") & (table["currency"] == currency) & (table["unit"] == "bp")
        ]
        rates = rates[rates["tenor"].str.fullmatch(_TENOR)]
        if "curve" in rates and len(rates):
            rates = rates[rates["curve"] == rates["curve"].iloc[0]]
        by_years = {tenor_years(tenor): (tenor, id) for id, tenor in list(rates["tenor"].items())[::-1]}
        types = [*rates.get("rate_type", ())]
        # A curve of the firm's own, such as one of swaps, is not mixed with the government's.
        if all(id in self._standard for id in rates.index):
            usual = [
                one
                for one in SERIES.values()
                if (one.role, one.currency) == ("safe_rate", currency) and re.fullmatch(_TENOR, one.tenor)
            ]
            family = next((self._standard[id].rpartition("_")[0] for id in rates.index), "")
            usual = [one for one in usual if one.id.startswith(family)]
            for one in usual:
                if id := self.own(one.id) or (one.tenor in _KEY_TENORS and self.first([one.id])):
                    by_years[tenor_years(one.tenor)] = one.tenor, id
                    types.append(one.rate_type)
        return dict(by_years[years] for years in sorted(by_years)), next(filter(None, types), "").startswith(
            "par"
        )

    def powers(self, currency: str, base: str) -> dict[str, int]:
        """The exchange rates whose product, at these powers, is the currency's worth in `base`."""
        if currency == base:
            return {}
        if direct := self._pairs.get((currency, base)):
            return dict([direct])
        powers = self._in_dollars(currency)
        for id, power in self._in_dollars(base).items():
            powers[id] = powers.get(id, 0) - power
        return {self.use(id, "%"): power for id, power in powers.items() if power}

    def _in_dollars(self, currency: str) -> dict[str, int]:
        if currency == "USD":
            return {}
        if direct := self._pairs.get((currency, "USD")):
            return dict([direct])
        # The ECB quotes every currency against the euro.
        if currency != "EUR" and (cross := self._pairs.get((currency, "EUR"))):
            return dict([cross]) | self._in_dollars("EUR")
        if currency in PEGS:
            self.pegged.add(currency)
            return self._in_dollars(PEGS[currency])
        if f"{currency}USD" in SERIES:
            return {f"{currency}USD": 1}
        if (id := f"USD{currency}") not in SERIES:
            role = "-major_fx" if currency in DEVELOPED else "-em_fx"
            self.proposed[id] = {
                "id": id,
                "asset_class": "fx",
                "unit": "%",
                "role": role,
                "currency": currency,
                "pair": id,
            }
        return {id: -1}

    @cached_property
    def _pairs(self) -> dict[tuple[str, str], tuple[str, int]]:
        """For one currency's worth in another: the workspace's factor, and its power."""
        found: dict[tuple[str, str], tuple[str, int]] = {}
        rates = self._table[(self._table["asset_class"] == "fx") & (self._table["unit"] == "%")]
        for id, row in rates.iterrows():
            pair = re.sub("[^A-Z]", "", (row.get("pair") or str(id)).upper())
            if series := SERIES.get((signed := self._standard.get(id, "")).lstrip("-")):
                pair = series.pair[3:] + series.pair[:3] if signed[0] == "-" else series.pair
            elif (
                row["role"].endswith("_fx")
                and row["currency"] not in ("", "USD")
                and not (len(pair) == 6 and row["currency"] in pair)
            ):
                pair = f"USD{row['currency']}" if row["role"][0] == "-" else f"{row['currency']}USD"
            if len(pair) == 6 and ((pair[:3], pair[3:]) not in found or id in self.market.history.ids):
                found[pair[:3], pair[3:]], found[pair[3:], pair[:3]] = (id, 1), (id, -1)
        return found
