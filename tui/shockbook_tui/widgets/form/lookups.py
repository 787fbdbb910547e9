"""The names that a form can offer."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from shockbook import Workspace

if TYPE_CHECKING:
    from shockbook.extension.component import Component

_HORIZONS = ("1d", "1W", "10d", "1M", "3M", "6M", "1Y")


@dataclass(frozen=True)
class Lookups:
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By the `format` of a field's JSON schema, such as `factor`."""
    components: Mapping[str, Mapping[str, "Component"]] = field(default_factory=dict)
    """By kind, then by name."""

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
        names = {
            "factor": list(market.factors.index),
            "factor-or-driver": list(market.definitions.index),
            "portfolio": market.portfolio_names(),
            "scenario": [row.id for row in workspace.scenarios.list()],
            "crisis": list(market.settings(Crises).windows),
            "horizon": _HORIZONS,
        }
        return cls(names, components)
