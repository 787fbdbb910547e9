"""Asking each propagator for its drivers' rules, and checking what comes back."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shockbook.components.component import Bound, Choice
from shockbook.components.context import Context
from shockbook.components.network.rules import Propagation
from shockbook.components.propagator import Formula, Links, Propagator
from shockbook.errors import BadInput, MissingComponent, bad_field, listing, suggestion, within
from shockbook.market.lookup import places_of

Places = NDArray[np.intp]
"""Positions among the ids of `Market.definitions`: the factors, then the drivers."""
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class RuleGroup:
    """The drivers that one propagator governs with one set of parameters."""

    propagator: Bound[Propagator]
    members: Places
    rule: Links | Formula
    drivers: Places
    sources: Places

    def without(self, missing: Mask, ids: pd.Index) -> "RuleGroup":
        """The group as it is in a scenario that does not shock the `missing` factors."""
        if isinstance(self.rule, Formula) or self.rule.without is None or not missing[self.sources].any():
            return self
        with self.propagator.guard():
            return _checked(self.propagator, self.members, self.rule.without(ids[missing]), ids)


def link(context: Context, rules: Propagation, ids: pd.Index) -> list[RuleGroup]:
    drivers, groups = context.market.drivers, []
    _check_names(context, rules, drivers)
    count = len(context.market.factors)
    owners = _owners(drivers["id"], ids, count)
    for choice, mask in _choices(rules, drivers):
        rows = (drivers if mask.all() else drivers[mask]).reset_index(drop=True)
        try:
            with within("params", choice.name):
                propagator = context.use(Propagator, choice)
        except MissingComponent as error:
            raise MissingComponent(f"{error} It is the method of {listing(rows['id'].unique())}.") from None
        rule = propagator(rows, context)
        groups.append(_checked(propagator, owners[mask], rule, ids, rows["id"], count))
    return groups


def _owners(names: pd.Series, ids: pd.Index, factors: int) -> Places:
    """The place of each row's driver. Where each driver's rows stand together, counting finds it."""
    starts = np.append(True, names.array[1:] != names.array[:-1])[: len(names)].astype(bool)
    if starts.sum() == len(ids) - factors:
        return np.asarray(np.cumsum(starts) + (factors - 1), dtype=np.intp)
    return places_of(names, ids)


def _check_names(context: Context, rules: Propagation, drivers: pd.DataFrame) -> None:
    for name, params in rules.params.items():
        with within("params", name):
            context.registry.bind(Propagator, name, params)
        replaced = drivers["asset_class"].isin(list(rules.methods))
        if name not in {
            *drivers["method"][~replaced].unique(),
            *(one.name for one in rules.methods.values()),
        }:
            context.note(f"No driver follows the {name} method, so its parameters change nothing.")
    for asset_class, choice in rules.methods.items():
        with within("methods", asset_class):
            context.registry.bind(Propagator, choice.name, rules.params.get(choice.name, {}) | choice.params)
        if not (drivers["asset_class"] == asset_class).any():
            known = context.market.definitions["asset_class"].unique()
            if len(drivers) and asset_class not in known:
                message = f"There is no asset class {asset_class}. {suggestion(asset_class, known)}"
                raise bad_field(("methods", asset_class), message)
            context.note(f"There is no {asset_class} driver for the {choice.name} method to apply to.")


def _choices(rules: Propagation, drivers: pd.DataFrame) -> Iterator[tuple[Choice, Mask]]:
    own = ~drivers["asset_class"].isin(list(rules.methods))
    masks = [
        (Choice(name=method), own & (drivers["method"] == method))
        for method in sorted(drivers["method"][own].unique())
    ]
    masks += [(choice, drivers["asset_class"] == name) for name, choice in sorted(rules.methods.items())]
    for choice, mask in masks:
        if mask.any():
            yield (
                Choice(name=choice.name, params=rules.params.get(choice.name, {}) | choice.params),
                mask.to_numpy(),
            )


def _checked(
    propagator: Bound[Propagator],
    members: Places,
    rule: Any,
    ids: pd.Index,
    names: pd.Series | None = None,
    factors: int = 0,
) -> RuleGroup:
    if not isinstance(rule, Links | Formula):
        raise propagator.fault(f"returned {type(rule).__name__} in place of Links or a Formula")
    with propagator.guard():
        # Most rules hand back the id column as it came, and looking up 100,000 names is the costly step.
        unchanged = names is not None and isinstance(rule.driver, pd.Series) and names.equals(rule.driver)
        drivers = members if unchanged else places_of(rule.driver, ids)
        if ((sources := places_of(rule.source, ids[:factors])) < 0).any():
            sources = places_of(rule.source, ids)
        weights = np.asarray(rule.weight, dtype=float) if isinstance(rule, Links) else np.ones(len(drivers))
        if not drivers.shape == sources.shape == weights.shape:
            raise propagator.fault("returned columns of different lengths")
        if not np.isin(drivers, members, kind="table").all():
            raise propagator.fault("returned links for ids that it was not given")
        if (wrong := ~np.isfinite(weights)).any():
            raise propagator.fault(f"returned a weight that is not finite for {listing(ids[drivers[wrong]])}")
        if (wrong := sources < 0).any():
            raise BadInput(
                f"The driver {ids[drivers[wrong][0]]} follows {np.asarray(rule.source)[wrong][0]}, "
                "which is not a factor or a driver. Define it first."
            )
        dict(rule.waiting)
    return RuleGroup(propagator, members, rule, drivers, sources)
