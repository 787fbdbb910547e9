"""A scenario must shock what matters in the portfolios that it targets."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from shockbook import display
from shockbook.display import number
from shockbook.errors import BadInput, listing
from shockbook.extension.component import Choice, NoParams
from shockbook.extension.context import Context
from shockbook.extension.engine import Engine
from shockbook.extension.propagator import PARTIAL
from shockbook.extension.validator import Finding, Uncovered, Validator, Version
from shockbook.risk.materiality import Materiality, Profile, links_of, profile_of

_RULE = "coverage"
_FIX = "Add a shock or an override, or waive it under `waivers`, with a target and a reason."


def coverage(_: NoParams, version: Version, context: Context) -> Iterator[Finding]:
    """A material exposure with no shock blocks a scenario that targets its portfolio, unless waived.

    A scenario targets the portfolios that it lists, and any that its generator read. An explicit shock of
    zero counts as a shock. Waiving a factor also waives the drivers that follow only waived factors.
    """
    reasons = {waiver.target: waiver.reason for waiver in version.scenario.waivers}
    still = version.unchanged(context.market)
    needed: set[str] = set()
    for name, engine in _targets(version).items():
        profile = _profile(name, engine, context)
        ids = np.array(profile.form.ids, dtype=object)
        places = version.shocks.ids.get_indexer(ids)
        shocked = places >= 0
        order = np.argsort(-profile.sizes, kind="stable")
        missing = {ids[at]: float(profile.sizes[at]) for at in order if profile.sizes[at] and not shocked[at]}
        missing |= dict.fromkeys(profile.unknown, np.inf)
        if meant := _waived(list(missing), still, context):
            sizes = {id: missing.pop(id) for id in meant}
            yield _finding("info", f"Listed as unchanged in {name}: {_sized(sizes, profile)}.")
        waived = _waived(list(missing), reasons, context)
        needed.update(*waived.values())
        yield from _unshocked(name, {id: size for id, size in missing.items() if id not in waived}, profile)
        by_waivers: dict[tuple[str, ...], dict[str, float]] = {}
        for id, targets in waived.items():
            by_waivers.setdefault(targets, {})[id] = missing[id]
        for targets, sizes in by_waivers.items():
            why = " ".join(reasons[target] for target in targets)
            yield _finding("warning", f"Waived in {name}, with no shock: {_sized(sizes, profile)}. {why}")
        material = np.flatnonzero(shocked & (profile.sizes >= profile.threshold) & (profile.sizes > 0))
        if partial := [ids[at] for at in material if version.shocks.sources[places[at]].endswith(PARTIAL)]:
            idle = [id for id in context.network().factors_behind(partial) if id not in version.shocks]
            yield _finding(
                "warning",
                f"Material in {name}, and only partly shocked: {listing(partial)}. Add {listing(idle)}.",
            )
    if spare := [target for target in reasons if target not in needed]:
        yield _finding(
            "info", f"No portfolio that the scenario targets needs the waiver of {listing(spare)}."
        )


def _targets(version: Version) -> dict[str, Choice | None]:
    """Each targeted portfolio, with the engine that the generator priced it by."""
    read = [stream.partition("/")[2] for stream in version.recipe.inputs if stream.startswith("portfolio/")]
    targets: dict[str, Choice | None] = dict.fromkeys([*version.scenario.portfolios, *read])
    named, engine = version.params.get("portfolio"), version.params.get("engine")
    if isinstance(named, str):
        targets[named] = Choice.model_validate(engine) if engine else None
    return targets


def _profile(name: str, engine: Choice | None, context: Context) -> Profile:
    """A scenario names no engine for the portfolios that it lists, so any that can price one may size it."""
    try:
        return profile_of(context.pricer(name, engine), context)
    except BadInput:
        kind = context.market.portfolio(name).kind
        for offer in [] if engine else context.registry.offers(Engine.kind):
            if isinstance(offer.component, Engine) and kind in offer.component.portfolios:
                with suppress(BadInput):
                    return profile_of(context.pricer(name, offer.component.name), context)
        raise


def _waived(ids: Sequence[str], targets: Iterable[str], context: Context) -> dict[str, tuple[str, ...]]:
    """For each of `ids` that is waived, the waivers that do it."""
    targets = set(targets)
    if not targets:
        return {}
    factors, weights = links_of(ids, context)
    waived: dict[str, tuple[str, ...]] = {}
    for row, id in enumerate(ids):
        behind = tuple(factors[at] for at in weights.indices[weights.indptr[row] : weights.indptr[row + 1]])
        if id in targets:
            waived[id] = (id,)
        elif behind and targets.issuperset(behind):
            waived[id] = behind
    return waived


def _unshocked(name: str, sizes: dict[str, float], profile: Profile) -> Iterator[Finding]:
    material = {id: size for id, size in sizes.items() if size >= profile.threshold}
    if material:
        yield _uncovered(material, f"Material in {name}, with no shock: {_sized(material, profile)}.")
    if small := {id: size for id, size in sizes.items() if id not in material}:
        share = sum(small.values()) / profile.total
        if len(small) > 1 and share >= profile.rule.together:
            yield _uncovered(
                small,
                f"{len(small):,} small exposures of {name} have no shock, and together are "
                f"{display.percent(share, 1)} of "
                f"the portfolio: {_sized(small, profile)}.",
            )
        else:
            yield _finding("info", f"Not material in {name}, with no shock: {_sized(small, profile)}.")


def _sized(sizes: dict[str, float], profile: Profile) -> str:
    return listing(
        f"{id} (not defined, so of unknown size)"
        if np.isinf(size)
        else f"{id} ({number(size)} in a standard move, {display.percent(size / profile.total, 1)})"
        for id, size in sizes.items()
    )


def _uncovered(targets: Iterable[str], message: str) -> Finding:
    return Uncovered(rule=_RULE, level="error", message=f"{message} {_FIX}", targets=tuple(targets))


def _finding(level: str, message: str) -> Finding:
    return Finding.model_validate({"rule": _RULE, "level": level, "message": message})


COVERAGE = Validator(name=_RULE, version="1", run=coverage, settings=(Materiality,))
