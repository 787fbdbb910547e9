"""The names that a form can offer."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from shockbook import Workspace

if TYPE_CHECKING:
    from shockbook.components.component import Component
    from shockbook.market.market import Market

_HORIZONS = ("1d", "1W", "10d", "1M", "3M", "6M", "1Y")
_MOST_VALUES = 500


@dataclass(frozen=True)
class Lookups:
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By the `format` of a field's JSON schema, such as `factor`, or else by the field's key."""
    components: Mapping[str, Mapping[str, "Component"]] = field(default_factory=dict)
    """By kind, then by name."""
    attributes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The values in each column of the factor and driver files."""
    about: Callable[[str], str] = lambda _: ""
    """A few words on a factor or a driver."""

    @property
    def scenarios(self) -> Sequence[str]:
        return self.names.get("scenario", ())

    @classmethod
    def of(cls, workspace: Workspace) -> "Lookups":
        """Reads the workspace and loads the plugins, so call it in a worker."""
        from shockbook.risk.crises import Crises

        market, offers = workspace.market.snapshot(), workspace.plugins.offers()
        shared = Counter((one.kind, one.name) for _, one in offers)
        components: dict[str, dict[str, Component]] = {}
        for plugin, one in offers:
            name = one.name if shared[one.kind, one.name] == 1 else f"{plugin}:{one.name}"
            components.setdefault(one.kind, {})[name] = one
        attributes = _attributes(market)
        names = {
            "factor": list(market.factors.index),
            "factor-or-driver": list(market.definitions.index),
            "portfolio": market.portfolio_names(),
            "scenario": [row.id for row in workspace.scenarios.list()],
            "crisis": list(market.settings(Crises).windows),
            "horizon": _HORIZONS,
            "tags": list(workspace.library.tags()),
            "split_by": list(attributes),
            "roles": attributes.get("role", ()),
        }
        return cls(names, components, attributes, partial(_about, market))


def _attributes(market: "Market") -> dict[str, list[str]]:
    found: dict[str, set[str]] = {}
    for table in (market.factors, market.drivers):
        for column in table.select_dtypes(exclude="number").columns.difference(["id", "name"], sort=False):
            found.setdefault(column, set()).update(
                filter(None, table[column].dropna().unique()[:_MOST_VALUES])
            )
    return {column: sorted(map(str, values)) for column, values in found.items() if values}


def _about(market: "Market", id: str) -> str:
    if id not in market.definitions.index:
        return ""
    name = market.factors["name"].get(id) if "name" in market.factors else None
    return f"{name or id}, which moves in {market.definitions.at[id, 'unit']}."
