"""What a component is handed: the market, the dates, other components, and somewhere to leave notes."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from shockbook.components.component import Bound, C, Choice
from shockbook.components.recipe import ComponentUse
from shockbook.components.registry import Registry
from shockbook.errors import BadInput, MissingHorizon
from shockbook.market import Market
from shockbook.model import Params
from shockbook.units import trading_days

if TYPE_CHECKING:
    from shockbook.components.network.network import Network
    from shockbook.components.network.rules import Propagation
    from shockbook.components.pricer import Pricer


class Context:
    """One calculation's surroundings. It has no way to the store, and it remembers what was used."""

    def __init__(
        self,
        market: Market,
        registry: Registry | None = None,
        as_of: date | None = None,
        horizon: str | None = None,
        propagation: "Propagation | None" = None,
        replaying: Sequence[ComponentUse] = (),
    ) -> None:
        self.market = market
        self.registry = registry or Registry()
        self.horizon = horizon
        self.propagation = propagation
        self.version_digest = ""
        """The digest of the saved version that is being priced. Empty for a preview or a search."""
        self.on: date | None = None
        """Set when pricing on one day's books and levels, which need not be the version's own day."""
        self.will_fill = False
        """Whether the scenario has `fill: true`. If so, a generator with no history may shock nothing."""
        self.notes: list[str] = []
        self.calibrations: dict[str, Mapping[str, Any]] = {}
        self.ingredients: list[ComponentUse] = []
        self._as_of = as_of
        self.replaying = replaying
        self._network: Network | None = None

    @property
    def as_of(self) -> date:
        """The date of the starting levels: the scenario's own, or else the last in the history."""
        day = self._as_of or self.market.history.last_date
        if day is None:
            raise BadInput("The workspace has no history. Import some with `shockbook history import`.")
        return day

    @property
    def horizon_days(self) -> int:
        if self.horizon is None:
            raise MissingHorizon("This method needs the scenario's horizon. Add one, such as `horizon: 1M`.")
        return trading_days(self.horizon)

    def note(self, message: str) -> None:
        """Tell the user of something that was left out, assumed or repaired. It is kept with the result."""
        if message not in self.notes:
            self.notes.append(message)

    def calibrated(self, name: str, values: Mapping[str, Any]) -> None:
        """Report fitted figures, as plain data. Saving the result records them as a calibration event."""
        self.calibrations[name] = values

    def use(self, kind: type[C], choice: str | Choice, params: Params = None) -> Bound[C]:
        """Another component, ready to call. Its version and parameters go into the recipe."""
        name, params = (choice, params) if isinstance(choice, str) else (choice.name, params or choice.params)
        if recorded := self._recorded(kind, name, params):
            bound = self.registry.bind(kind, name, recorded.params, recorded.plugin, recorded.version)
        else:
            bound = self.registry.bind(kind, name, params)
        with bound.guard():
            use = ComponentUse(
                kind=kind.kind,
                name=bound.component.name,
                plugin=bound.plugin,
                version=bound.component.version,
                params=bound.params.model_dump(mode="json", by_alias=True),
            )
        if use not in self.ingredients:
            self.ingredients.append(use)
        return bound

    def _recorded(self, kind: type[C], name: str, params: Params) -> ComponentUse | None:
        """In a replay, the recorded use that this one repeats: it has the defaults of the day, not today's.

        Of the uses that agree with every parameter given here, that is the one nearest to today's defaults.
        """
        plugin, _, bare = name.rpartition(":")
        uses = [
            one
            for one in self.replaying
            if (one.kind, one.name) == (kind.kind, bare) and plugin in ("", one.plugin)
        ]
        if len(uses) < 2:
            return next(iter(uses), None)
        today = self.registry.bind(kind, name, params, uses[0].plugin, uses[0].version).params
        given = today.model_dump(mode="json", by_alias=True, exclude_unset=True)
        filled = today.model_dump(mode="json", by_alias=True)
        return min(
            uses,
            key=lambda one: (
                _departures(given, one.params),
                _departures(filled, one.params) + _departures(one.params, filled),
            ),
        )

    def network(self) -> "Network":
        """The drivers' propagation rules, ready to apply to factor shocks."""
        from shockbook.components.network.network import Network

        if self._network is None:
            self._network = Network(self)
        return self._network

    def pricer(self, portfolio: str, engine: str | Choice | None = None, params: Params = None) -> "Pricer":
        """A portfolio's P&L as a function of factor shocks, through the propagators and an engine."""
        from shockbook.components.pricer import Pricer

        return Pricer(self, self.market.portfolio(portfolio), engine, params)


def _departures(wanted: Any, found: Any) -> int:
    """How many of the values in `wanted`, at any depth, are not the same in `found`."""
    if isinstance(wanted, dict) and isinstance(found, dict):
        return sum(_departures(value, found.get(key)) for key, value in wanted.items())
    return int(wanted != found)
