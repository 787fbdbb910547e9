"""A version as an ORE stress test."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
from pydantic import Field

from shockbook.display import plain
from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.exporter import Dossier, Exporter
from shockbook.files.markup import read_xml
from shockbook.files.numbers import shifted
from shockbook.model import Model
from shockbook.units import TargetId
from shockbook_plugins.formats.ore.keys import KINDS, Link, Recovery, links
from shockbook_plugins.formats.ore.stress_items import Item, axes, position, write_item
from shockbook_plugins.formats.variables import turned

_SIMULATED = {
    "DiscountCurve": "Currencies/Currency",
    "IndexCurve": "Indices/Index",
    "YieldCurve": "BenchmarkCurves/BenchmarkCurve/Name",
    "FXVolatility": "FxVolatilities/CurrencyPairs/CurrencyPair",
    "SwaptionVolatility": "SwaptionVolatilities/*/*",
    "OptionletVolatility": "CapFloorVolatilities/*/*",
    "EquitySpot": "Equities/Names/Name",
    "EquityVolatility": "EquityVolatilities/Names/Name",
    "CommodityCurve": "Commodities/Names/Name",
    "CommodityVolatility": "CommodityVolatilities/Names/Name",
    "SecuritySpread": "Securities/Names/Name",
    "SurvivalProbability": "DefaultCurves/Names/Name",
}


class OreParams(Model):
    market: str | None = None
    """ORE's simulation.xml. Names are checked against it, since ORE skips those that it does not know."""
    keys: dict[TargetId, str] = Field(default_factory=dict)
    """ORE's key for an id, such as SPX: EquitySpot/SP5. An id's `aliases` can hold it for good."""
    indices: tuple[str, ...] = ()
    """Index curves to move with their currency's discount curve. The default is those of the market."""
    recovery: Recovery = 0.4
    """Turns a spread's shock into a hazard rate's: shock / (1 - recovery)."""


@dataclass(frozen=True)
class _Simulated:
    base: str
    names: Mapping[str, list[str]]

    def lacks(self, link: Link) -> str | None:
        type, name = link.key.type, link.key.name
        if type == "FXSpot" and self.base not in (name[:3], name[3:]):
            return f"neither side is the market's base currency, {self.base}"
        known = (
            {name[:3], name[3:]} <= {self.base, *self.names["DiscountCurve"]}
            if type == "FXSpot"
            else name in self.names[type]
        )
        return None if known else "the market has no such name"


def export(params: OreParams, dossier: Dossier, context: Context) -> bytes:
    """A stress test for the Open Source Risk Engine. Whatever it cannot express is listed."""
    version = dossier.version
    shocks, market = version.shocks.row(version.peak), _simulated(params.market)
    if version.shocks.steps:
        context.note(f"ORE has no paths: this is the step {version.shocks.steps[version.peak].time}.")
    if len(set(params.keys.values())) < len(params.keys):
        raise BadInput("Two ids are given the same key of ORE. Keep one.")
    groups: dict[tuple[str, str], dict[tuple[str, ...], Link]] = defaultdict(dict)
    reasons = dict.fromkeys(shocks, "it has no key in ORE; give one with --set keys.ID=KEY")
    known = links(context.market, {key: id for id, key in params.keys.items()})
    # Those with a shock come first, so that a factor with none never takes their place.
    for link in sorted(known, key=lambda link: link.id not in shocks):
        key = link.key
        turned_pair = key.type == "FXSpot" and groups.get((key.type, turned(key.name)))
        group = turned_pair or groups[key.type, key.name]
        if reason := _inexpressible(link, group, shocks) or (market and market.lacks(link)):
            reasons[link.id] = reason
        elif not turned_pair:
            group.setdefault(key.labels[: axes(key.type)], link)
    written = {link.id for group in groups.values() for link in group.values()}
    written |= {link.id for link in known if _same(link, groups.get(link.key[:2], {}), shocks)}
    items = [
        _item(group, shocks, params, context)
        for group in groups.values()
        if any(one.id in shocks for one in group.values())
    ]
    items += _index_curves(
        items, params.indices or tuple(market.names["IndexCurve"] if market else ()), context
    )
    missed: dict[str, list[str]] = defaultdict(list)
    for id in (id for id in shocks if id not in written):
        missed[reasons[id]].append(id)
    gaps = [f"Not written ({reason}): {listing(ids, len(ids))}." for reason, ids in missed.items()]
    if not items:
        raise BadInput(f"ORE can express none of these shocks. {' '.join(gaps)}")
    for gap in gaps:
        context.note(gap)
    if market is None:
        context.note(
            "ORE skips names that it does not know. To check them, pass --set market=simulation.xml."
        )
    return _document(version.id, items, groups, context)


def _simulated(path: str | None) -> _Simulated | None:
    if path is None:
        return None
    market = next(read_xml(path).iter("Market"), None)
    if market is None or not market.findtext("BaseCurrency"):
        raise BadInput(f"{path} is not ORE's simulation file: it has no Market with a BaseCurrency.")
    names = {
        type: [(one.get("id") or one.text or "").strip() for one in market.findall(place)]
        for type, place in _SIMULATED.items()
    }
    return _Simulated(market.findtext("BaseCurrency", "").strip(), names)


def _same(link: Link, group: Mapping[tuple[str, ...], Link], shocks: Mapping[str, float]) -> bool:
    """Whether what is written at its point is its own shock."""
    other = group.get(link.key.labels[: axes(link.key.type)]) if group else None
    return other is not None and (other.unit, other.is_spread, shocks.get(other.id)) == (
        link.unit,
        link.is_spread,
        shocks.get(link.id),
    )


def _inexpressible(
    link: Link, group: Mapping[tuple[str, ...], Link], shocks: Mapping[str, float]
) -> str | None:
    key = link.key
    # ORE's schema and its parser disagree on how a recovery rate is named.
    if not key.kind.item or key.type == "RecoveryRate":
        return f"ORE's stress tests have no usable section for {key.type}"
    labels = key.labels[: axes(key.type)]
    if link.unit not in ("%", key.kind.unit):
        return f"ORE does not shift a {key.type} in {link.unit}"
    if key.labels[-1:] == ("bumps",) or any(position(label) is None for label in labels):
        return "it is not at a tenor, or not in a known unit"
    shapes = {"ccy": "[A-Z]{3}", "ccypair": "[A-Z]{6}"}
    if not re.fullmatch(shapes.get(key.kind.attribute, ".+"), key.name):
        return "its name is no currency or pair"
    first = next(iter(group.values()), None)
    if labels in group:
        return f"{group[labels].id} has the same key"
    if first and (first.unit != link.unit or len(next(iter(group))) != len(labels)):
        return f"{first.id} shifts the same curve in another way"
    return None


def _item(
    group: Mapping[tuple[str, ...], Link], shocks: Mapping[str, float], params: OreParams, context: Context
) -> Item:
    first = next(iter(group.values()))
    points = {(*labels, "", "")[:2]: link for labels, link in group.items()}
    rows, columns = (
        sorted(set(axis), key=lambda label: position(label) or 0) for axis in zip(*points, strict=True)
    )
    item = Item(
        first.key.type, first.key.name, first.unit == "%", rows, columns, np.zeros((len(rows), len(columns)))
    )
    for (row, column), link in points.items():
        value = shocks.get(link.id, 0.0) / (1 - params.recovery if link.is_spread else 1)
        item.shifts[rows.index(row), columns.index(column)] = shifted(value, -item.power)
        if link.is_spread:
            context.note(f"Spreads are written as hazard rates: shock / (1 - {params.recovery:g}).")
    if unshocked := [link.id for link in points.values() if link.id not in shocks]:
        context.note(f"With no shock, and so written as zero: {listing(unshocked)}.")
    if len(rows) == 1 and rows[0]:
        context.note(f"{first.id} is its curve's only tenor, which ORE applies to the whole curve.")
    if item.type == "DiscountCurve" and not first.stated:
        context.note(
            f"The shocks of {listing(link.id for link in points.values())} are written as shifts of "
            f"{item.name} zero rates."
        )
    return item


def _index_curves(items: list[Item], indices: tuple[str, ...], context: Context) -> list[Item]:
    """ORE moves a projection curve only if it is named."""
    named = {item.name for item in items if item.type == "IndexCurve"}
    added = []
    for curve in (item for item in items if item.type == "DiscountCurve"):
        own = [name for name in indices if name.startswith(f"{curve.name}-") and name not in named]
        added += [replace(curve, type="IndexCurve", name=name) for name in own]
        if own:
            context.note(f"Moved with the {curve.name} discount curve: {listing(own, 20)}.")
        elif not any(name.startswith(f"{curve.name}-") for name in named):
            context.note(f"No {curve.name} index curve moves. Name them with --set 'indices=[NAME, ...]'.")
    return added


def _document(
    id: str,
    items: list[Item],
    groups: Mapping[tuple[str, str], Mapping[tuple[str, ...], Link]],
    context: Context,
) -> bytes:
    root = Element("StressTesting")
    test = SubElement(root, "StressTest", id=id)
    currencies = context.market.factors["currency"]
    for type, kind in KINDS.items():
        own = [item for item in items if item.type == type]
        section = SubElement(test, kind.section) if own else test
        for item in own:
            stated = (currencies.get(link.id) for link in groups.get((type, item.name), {}).values())
            write_item(section, replace(item, name=plain(item.name)), next(filter(None, stated), "USD"))
    indent(root)
    text: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return text + b"\n"


EXPORTER = Exporter(name="ore", version="1", params=OreParams, run=export, suffixes=(".xml",))
