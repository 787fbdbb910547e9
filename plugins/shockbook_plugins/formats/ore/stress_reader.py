"""One test of an ORE stress file, as a scenario."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.reader import Contents, InputFile, Reader
from shockbook.files.numbers import shifted
from shockbook.files.options import unsettled
from shockbook.model import Model
from shockbook_plugins.formats.ore.keys import KINDS, Link, Recovery, links
from shockbook_plugins.formats.ore.stress_items import Item, Unreadable, read_item
from shockbook_plugins.formats.variables import inverse

_TYPES = {kind.item: type for type, kind in KINDS.items() if kind.item}


class StressParams(Model):
    test: str | None = None
    """The id of the StressTest, where the file has several."""
    recovery: Recovery = 0.4
    """For a credit spread that stands for a hazard rate."""


def read(params: StressParams, file: InputFile, context: Context) -> Contents:
    """A test in ORE's stress XML. Each factor takes the shift of its curve at its own tenor."""
    id, test = _test(file, params)
    par = [
        one.tag
        for one in test.findall("ParShifts/*")
        if (one.text or "").strip().lower() in ("true", "y", "yes", "1")
    ]
    if par:
        context.note(f"These shifts are of par quotes, not of zero or hazard rates: {listing(par)}.")
    left_out: dict[str, str] = {}
    known = links(context.market, file.options.names)
    shocks: dict[str, dict[str, object]] = {}
    proposals, renamed = [], []
    # A wildcard applies only where nothing is named.
    for item in sorted(_items(test, file, left_out), key=lambda item: item.name == "*"):
        wild = item.name == "*"
        reached = [
            one for one in known if one.faces(item.type, item.name) or (wild and one.key.type == item.type)
        ]
        labels = {one.key.labels for one in reached if one.unit == item.unit or one.stated}
        covered = wild or (() in labels and item.at(()) is not None)
        new = [key for key in item.keys() if not covered and key.labels not in labels]  # noqa: SIM118
        proposals += [key.definition(item.unit) for key in new]
        if wild and not reached:
            left_out[f"{item.type}/*"] = "the workspace has no such factor"
        for link in [*reached, *(Link(str(key), item.unit, key, True) for key in new)]:
            value, what = (
                _shock(item, link, 0 if "SurvivalProbability" in par else params.recovery, context),
                f"{item.type}/{item.name}",
            )
            if isinstance(value, str):
                left_out[f"{what} on {link.id}"] = value
            elif link.id not in shocks:
                shocks[link.id] = {"factor": link.id, "shock": value, "unit": link.unit}
                renamed += [f"{link.id} from {what}"] * (link.id != str(link.key))
            elif not wild and shocks[link.id]["shock"] != value:
                left_out[f"{what} on {link.id}"] = "an earlier item shocks it differently"
    if renamed:
        context.note(f"Took {listing(renamed, 50)}.")
    scenario = {"id": re.sub(r"[^\w.-]+", "-", id).strip("-.") or "ore", "name": id or "ORE stress test"}
    return Contents(
        factors=pd.DataFrame(proposals),
        shocks=pd.DataFrame(shocks.values()),
        scenario=scenario,
        left_out=left_out,
    )


def _test(file: InputFile, params: StressParams) -> tuple[str, Element]:
    tests = [(one.get("id", "").strip(), one) for one in file.xml().iter("StressTest")]
    if not tests:
        raise BadInput(f"{file.path} holds no StressTest.")
    chosen = [(id, test) for id, test in tests if params.test in (None, id)]
    if len(chosen) != 1:
        ids = listing((id for id, _ in tests), 20)
        raise unsettled(("params", "test"), f"{file.path} has the tests {ids}. Pick one with --set test=ID.")
    return chosen[0]


def _items(test: Element, file: InputFile, left_out: dict[str, str]) -> Iterator[Item]:
    for element in (element for section in test if section.tag != "ParShifts" for element in section):
        type = _TYPES.get(element.tag)
        name = next(iter(element.attrib.values()), "").strip()
        if type is None:
            left_out[f"{element.tag}/{name}"] = "ORE's stress tests have no such item"
        elif not name:
            raise BadInput(f"{file.path}: a {element.tag} does not say what it shifts.")
        else:
            try:
                yield read_item(element, type, name, f"{file.path}, {element.tag} {name}")
            except Unreadable as reason:
                left_out[f"{type}/{name}"] = str(reason)


def _shock(item: Item, link: Link, recovery: float, context: Context) -> float | str:
    """The shock in the link's unit, or why there is none."""
    shift, inverted = item.at(link.key.labels), link.faces(item.type, item.name) < 0
    if link.unit != item.unit or (inverted and not item.relative):
        return (
            f"the shift is in {item.unit}, and the factor moves in {link.unit}"
            + " the other way round" * inverted
        )
    if shift is None:
        return "the shift varies along the curve, and the factor has no tenor on it"
    if inverted and shift <= -1:
        return "a fall of 100% has no inverse"
    value = shifted(shift, item.power)
    if link.is_spread and recovery:
        context.note(f"A spread moves by its hazard rate's shift x (1 - {recovery:g}).")
        value *= 1 - recovery
    return float(round(inverse(value) if inverted else value, 10))


STRESS = Reader(
    name="ore_stress",
    version="1",
    params=StressParams,
    run=read,
    reads=("scenario",),
    recognises=lambda file: "<stresstesting" in file.head,
)
