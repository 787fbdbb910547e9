"""ORE's risk-factor keys, and the workspace's factors and drivers that stand for them."""

import re
from collections.abc import Mapping
from typing import Annotated, NamedTuple

from pydantic import Field

from shockbook.errors import BadInput
from shockbook.files.naming import aliases
from shockbook.market import Market
from shockbook.market.selection import tenor_years
from shockbook_plugins.formats.variables import turned

Recovery = Annotated[float, Field(ge=0, lt=1)]


class Kind(NamedTuple):
    asset_class: str
    unit: str
    """The unit of an absolute shift."""
    power: int
    """The power of ten that turns ORE's decimal into that unit."""
    item: str = ""
    """Its element in a stress test, if there is one."""
    attribute: str = ""
    axis: str = ""
    """The element that lists its tenors or expiries."""

    @property
    def section(self) -> str:
        return re.sub("y$", "ie", self.item) + "s"

    @property
    def is_price(self) -> bool:
        return self.power == 0


KINDS = {
    "DiscountCurve": Kind("rates", "bp", 4, "DiscountCurve", "ccy", "ShiftTenors"),
    "IndexCurve": Kind("rates", "bp", 4, "IndexCurve", "index", "ShiftTenors"),
    "YieldCurve": Kind("rates", "bp", 4, "YieldCurve", "name", "ShiftTenors"),
    "FXSpot": Kind("fx", "pt", 0, "FxSpot", "ccypair"),
    "FXVolatility": Kind("volatility", "pt", 2, "FxVolatility", "ccypair", "ShiftExpiries"),
    "SwaptionVolatility": Kind("volatility", "bp", 4, "SwaptionVolatility", "key", "ShiftExpiries"),
    "OptionletVolatility": Kind("volatility", "bp", 4, "CapFloorVolatility", "key", "ShiftExpiries"),
    "EquitySpot": Kind("equity", "pt", 0, "EquitySpot", "equity"),
    "EquityVolatility": Kind("volatility", "pt", 2, "EquityVolatility", "equity", "ShiftExpiries"),
    "CommodityCurve": Kind("commodity", "pt", 0, "CommodityCurve", "commodity", "ShiftTenors"),
    "CommodityVolatility": Kind("volatility", "pt", 2, "CommodityVolatility", "commodity", "ShiftExpiries"),
    "SecuritySpread": Kind("credit", "bp", 4, "SecuritySpread", "security"),
    "SurvivalProbability": Kind("credit", "bp", 4, "SurvivalProbability", "name", "ShiftTenors"),
    "RecoveryRate": Kind("credit", "pt", 2, "RecoveryRate", "name"),
    "ZeroInflationCurve": Kind("inflation", "bp", 4),
    "YoYInflationCurve": Kind("inflation", "bp", 4),
    "DividendYield": Kind("equity", "bp", 4),
    "CDSVolatility": Kind("volatility", "pt", 2),
    "BaseCorrelation": Kind("correlation", "pt", 2),
    "Correlation": Kind("correlation", "pt", 2),
}
_OTHER = Kind("other", "pt", 2)


class Key(NamedTuple):
    """With no pillar number, which depends on one run's grid. No labels on a curve means all of it."""

    type: str
    name: str
    labels: tuple[str, ...] = ()

    @classmethod
    def of(cls, type: str, name: str, *labels: str) -> "Key":
        kept = (label for label in labels if label and label not in ("spot", "spread", "ATM"))
        return cls(type, name, tuple(map(_one_spelling, kept)))

    @classmethod
    def parse(cls, text: str) -> "Key | None":
        type, *parts = (part.replace("\\/", "/").strip() for part in re.split(r"(?<!\\)/", text))
        if not parts or not parts[0]:
            return None
        return cls.of(type, parts[0], *parts[2 if len(parts) > 2 and parts[1].isdigit() else 1 :])

    @property
    def kind(self) -> Kind:
        return KINDS.get(self.type, _OTHER)

    def __str__(self) -> str:
        return "/".join([self.type, self.name.replace("/", "\\/"), *self.labels])

    def definition(self, unit: str) -> dict[str, str]:
        """The factor to propose for it."""
        currency = (
            self.name[:3] if self.kind.asset_class == "rates" and re.match(r"[A-Z]{3}\b", self.name) else ""
        )
        tenor = self.labels[0] if self.labels and years(self.labels[0]) else ""
        columns = {
            "unit": unit,
            "quoted": "decimal" if unit == "bp" else "",
            "currency": currency,
            "tenor": tenor,
        }
        return {"id": str(self), "asset_class": self.kind.asset_class, **columns}


class Link(NamedTuple):
    id: str
    unit: str
    key: Key
    stated: bool
    """False if the key was inferred from the definition."""

    @property
    def is_spread(self) -> bool:
        """Whether it is a credit spread that stands for a hazard rate, which is spread / (1 - recovery)."""
        return self.key.type == "SurvivalProbability" and self.unit == "bp" and Key.parse(self.id) != self.key

    def faces(self, type: str, name: str) -> int:
        """1 if it is on this curve or spot, -1 if it is that exchange rate the other way round, else 0."""
        if self.key.type != type:
            return 0
        return 1 if name == self.key.name else -(type == "FXSpot" and name == turned(self.key.name))


def years(label: str) -> float | None:
    """None for a label that is no tenor, such as a futures month."""
    return tenor_years(label) if re.fullmatch(r"(\d+[DWMY])+", label) else None


def _one_spelling(label: str) -> str:
    label = label.upper() if years(label.upper()) else label
    months = re.fullmatch(r"(\d+)M", label)
    if months and int(months[1]) % 12 == 0:
        return f"{int(months[1]) // 12}Y"
    return f"{float(label):g}" if re.fullmatch(r"-?\d*\.\d+", label) else label


def links(market: Market, given: Mapping[str, str]) -> list[Link]:
    """Stated keys first: those `given` (key to id), ids and aliases that are keys. Then the inferred."""
    units = market.definitions["unit"]
    market.units(given.values())
    if strange := [text for text in given if (key := Key.parse(text)) is None or key.type not in KINDS]:
        raise BadInput(
            f"{strange[0]} is not a key of ORE. Write it like EquitySpot/SP5 or DiscountCurve/USD/10Y."
        )
    own = ((id, id) for id in units.index[units.index.str.contains("/", regex=False)])
    named = [*((id, text) for text, id in given.items()), *own, *aliases(market)]
    found = [
        Link(id, units[id], key, True)
        for id, text in named
        if (key := Key.parse(text)) and (key.type in KINDS or id == text)
    ]
    stated = {link.id for link in found}
    drivers = market.drivers.drop_duplicates("id")
    for table in (market.factors.reset_index(), drivers[drivers["asset_class"] != "rates"]):
        columns = table.reindex(
            columns=["id", "asset_class", "unit", "currency", "tenor", "role", "pair"], fill_value=""
        )
        for id, asset_class, unit, currency, tenor, role, pair in columns.itertuples(index=False):
            key = None if id in stated else _inferred(id, (asset_class, unit), currency, tenor, role, pair)
            found += [Link(id, unit, key, False)] if key else []
    return list(dict.fromkeys(found))


def _inferred(id: str, moves: tuple[str, str], currency: str, tenor: str, role: str, pair: str) -> Key | None:
    pair, tenor = re.sub("[/_]", "", pair or id), tenor if years(tenor) else ""
    match moves:
        case ("equity", "%"):
            return Key.of("EquitySpot", id)
        case ("fx", "%") if turned(pair):
            return Key.of("FXSpot", pair)
        case ("commodity", "%"):
            return Key.of("CommodityCurve", id)
        case ("credit", "bp"):
            return Key.of("SurvivalProbability", id)
        case ("rates", "bp") if re.fullmatch("[A-Z]{3}", currency) and tenor and role in ("", "safe_rate"):
            return Key.of("DiscountCurve", currency, tenor)
    return None
