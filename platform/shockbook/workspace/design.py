"""`Workspace.design`. Imports wait until they are needed."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

from shockbook.errors import BadInput, suggestion
from shockbook.governance.versions import Which
from shockbook.model import Progress, parse
from shockbook.workspace.api import Api
from shockbook.workspace.scenarios import ScenariosApi

if TYPE_CHECKING:
    import pandas as pd

    from shockbook.analysis.crises import NamedCrisis
    from shockbook.analysis.curves import Curve
    from shockbook.analysis.groups import GroupComparison, GroupListing
    from shockbook.analysis.ladders import Ladder
    from shockbook.components.component import Choice, Params
    from shockbook.market.selection import Selector
    from shockbook.risk.crises import Crises, Crisis
    from shockbook.scenarios.sizing import Sizing
    from shockbook.scenarios.version import Version


class DesignApi(Api):
    """Selectors and roles, crisis windows, analogs, ladders, sizing and groups of scenarios.

    Only `add_crisis` and `remove_crisis` record anything. To keep a preview, save its `scenario`.
    """

    def select(self, selector: "Selector | Mapping[str, Any] | Sequence[str] | str") -> "pd.DataFrame":
        """The rows of the factors that a selector picks. `inverse` marks those that a rule would turn."""
        from shockbook.market.selection import Selector

        market, chosen = self._context().market, parse(Selector, selector)
        factors = market.factors.loc[chosen.pick(market)]
        return factors.assign(inverse=chosen.signs(factors) < 0)

    def roles(self) -> list[dict[str, Any]]:
        """`role`, `meaning`, `factors` and `inverse` of each standard role, then of the firm's own."""
        from shockbook.market.roles import ROLES

        given = self._context().market.factors["role"]
        own = sorted(set(given.str.removeprefix("-")).difference(ROLES, [""]))
        return [
            {
                "role": role,
                "meaning": ROLES.get(role, ""),
                "factors": list(given.index[given == role]),
                "inverse": list(given.index[given == f"-{role}"]),
            }
            for role in (*ROLES, *own)
        ]

    def crises(self) -> "list[NamedCrisis]":
        """The named windows, oldest first, each with the number of factors that have history for it."""
        from shockbook.analysis.crises import named_crises

        return named_crises(self._context().market)

    def crisis(self, name: str, figures: Literal["measured", "reference"] = "measured") -> "Version":
        """A preview of every factor's move in a named window."""
        return self._preview(name, "historical", {"crisis": name, "figures": figures})

    def add_crisis(
        self,
        name: str,
        start: date | str,
        end: date | str,
        title: str = "",
        *,
        note: str = "",
        replace: bool = False,
    ) -> "NamedCrisis":
        """Name a window. With `replace`, move one that exists; its reference values stay."""
        from shockbook.analysis.crises import edit_crises
        from shockbook.risk.crises import Crisis

        crisis = parse(Crisis, {"start": start, "end": end, "title": title})

        def add(now: "Crises") -> "dict[str, Crisis]":
            old = now.windows.get(name)
            if old and not replace:
                raise BadInput(f"{name} is already {old.start} to {old.end}. Rename this one, or replace it.")
            kept = {"title": title or old.title, "reference": old.reference} if old else {}
            return {**now.windows, name: crisis.model_copy(update=kept)}

        edit_crises(self._session, add, note or f"{name} is {crisis.start} to {crisis.end}")
        return next(one for one in self.crises() if one.name == name)

    def remove_crisis(self, name: str, note: str = "") -> None:
        """Saved versions keep the dates that they used."""
        from shockbook.analysis.crises import edit_crises

        def remove(now: "Crises") -> "dict[str, Crisis]":
            now.named(name)
            return {other: crisis for other, crisis in now.windows.items() if other != name}

        edit_crises(self._session, remove, note or f"removed {name}")

    def analogs(
        self, anchors: Mapping[str, Any], horizon: str = "1M", params: Mapping[str, Any] | None = None
    ) -> "Version":
        """A preview of the generator `analog`. Its `details["nearest"]` lists the periods, nearest first."""
        if {"crisis", "start", "end"}.intersection(params or {}):
            raise BadInput(
                "This searches for periods, so it takes no named one. Limit it by since and as_of."
            )
        return self._preview("analog", "analog", {"scale": 1, **(params or {}), "anchors": anchors}, horizon)

    def ladder(
        self,
        factor: str,
        portfolio: str,
        low: str | None = None,
        high: str | None = None,
        step: str | None = None,
        *,
        rungs: Sequence[str] = (),
        correlated: bool = False,
        horizon: str = "1M",
        engine: "str | Choice | None" = None,
        params: "Params" = None,
    ) -> "Ladder":
        """A portfolio's P&L at each size of one factor's shock. With no sizes, from -4sd to +4sd.

        With `correlated`, every other factor takes the move to expect with each rung.
        """
        from shockbook.analysis.ladders import ladder_of
        from shockbook.workspace.pnl import PnlApi

        if not (low or high or step or rungs):
            low, high, step = "-4sd", "+4sd", "1sd"
        ladder = {"factor": factor, "low": low, "high": high, "step": step, "rungs": rungs}
        version = self._preview("ladder", "hypothetical", {"ladder": ladder, "imply": correlated}, horizon)
        return ladder_of(factor, PnlApi(self._session).preview(version, portfolio, engine, params=params))

    def curves(
        self, scenario: "str | Version", version: Which = None, *, time: str | None = None
    ) -> "list[Curve]":
        """Each shocked curve before and after, from the levels that the version pinned."""
        from shockbook.analysis.curves import curves_of
        from shockbook.scenarios.pinned import pinned_context, row_of

        chosen = ScenariosApi(self._session).get(scenario, version) if isinstance(scenario, str) else scenario
        return curves_of(chosen, pinned_context(self._session, chosen).market, row_of(chosen, time))

    def resize(
        self, scenario: "str | Version", sizing: "Sizing | Mapping[str, Any] | None", version: Which = None
    ) -> "Version":
        """A preview with this `sizing` in place of its own, or with none.

        A target severity becomes the label too. `calibrations["sizing"]` says how the multiple was found.
        """
        from shockbook.scenarios.sizing import Sizing

        scenarios = ScenariosApi(self._session)
        chosen = scenarios.get(scenario, version) if isinstance(scenario, str) else scenario
        wanted = None if sizing is None else parse(Sizing, sizing)
        label = wanted.severity if wanted and wanted.severity else chosen.scenario.severity
        return scenarios.preview(chosen.scenario.model_copy(update={"sizing": wanted, "severity": label}))

    def groups(self) -> "list[GroupListing]":
        """Each event's scenarios, by their newest versions. Retired ones are left out."""
        from shockbook.analysis.groups import listings

        return listings(ScenariosApi(self._session).list())

    def group(
        self,
        event: str,
        portfolio: str | None = None,
        *,
        approved: bool = False,
        progress: Progress | None = None,
    ) -> "GroupComparison":
        """An event's scenarios side by side, with any doubts about them as a set.

        It takes the newest versions or, with `approved`, those in force.
        """
        from shockbook.analysis.groups import compare, versions_of

        if not (versions := versions_of(event, self._session, approved)):
            known = [one.event for one in self.groups()]
            if event in known:
                raise BadInput(f"No scenario of {event} is in force yet.")
            raise BadInput(f"No scenario has the event {event} under `group`. {suggestion(event, known)}")
        return compare(event, versions, portfolio, self._session, progress)

    def _preview(
        self, name: str, generator: str, params: Mapping[str, Any], horizon: str | None = None
    ) -> "Version":
        given = {"id": generator, "name": name, "horizon": horizon, "generator": generator, "params": params}
        return ScenariosApi(self._session).preview(given)
