"""`Workspace.design`."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal

import pandas as pd

from shockbook.analysis.crises import CRISIS_COLUMNS, NamedCrisis, edit_crises, named_crises
from shockbook.analysis.curves import CURVE_COLUMNS, Curve, curves_of
from shockbook.analysis.groups import (
    GROUP_COLUMNS,
    GroupComparison,
    GroupListing,
    compare,
    listings,
    versions_of,
)
from shockbook.analysis.ladders import Ladder, ladder_of
from shockbook.components.component import Choice
from shockbook.errors import BadInput, suggestion
from shockbook.governance.versions import Which, list_versions
from shockbook.market.roles import ROLES
from shockbook.market.selection import Selector
from shockbook.model import Params, Progress, parse
from shockbook.risk.crises import Crises, Crisis
from shockbook.scenarios.pinned import pinned_context, row_of
from shockbook.scenarios.pnl.runs import price
from shockbook.scenarios.sizing import Sizing
from shockbook.scenarios.storage import preview
from shockbook.scenarios.version import Version
from shockbook.tables import Column, Rows
from shockbook.workspace.api import (
    Api,
    Named,
    several,
)


class DesignApi(Api):
    """Selectors and roles, crisis windows, analogs, ladders, sizing and groups of scenarios."""

    def select(self, selector: Selector | Mapping[str, Any] | Sequence[str] | str) -> pd.DataFrame:
        """Find the factors that a selector picks.

        Args:
            selector: An id, a pattern, a list of them, or columns and the values that they must hold.

        Returns:
            The factors' rows, by id. `inverse` marks those that are quoted against their role.

        Example:
            >>> list(workspace.design.select({"asset_class": "equity"}).index)
            ['SPX', 'NASDAQ']
        """
        market, chosen = self._context().market, parse(Selector, selector)
        factors = market.factors.loc[chosen.pick(market)]
        return factors.assign(inverse=chosen.signs(factors) < 0)

    def roles(self) -> Rows[dict[str, Any]]:
        """List the roles that templates and checks know, then the firm's own.

        Returns:
            For each: `role`, `meaning`, the `factors` that play it, and those that do so as its `inverse`.

        Example:
            >>> workspace.design.roles()[0]["factors"]
            ['SPX', 'NASDAQ']
        """
        given = self._context().market.factors["role"]
        own = sorted(set(given.str.removeprefix("-")).difference(ROLES, [""]))
        found = [
            {
                "role": role,
                "meaning": ROLES.get(role, ""),
                "factors": list(given.index[given == role]),
                "inverse": list(given.index[given == f"-{role}"]),
            }
            for role in (*ROLES, *own)
        ]
        return Rows.of(found, "role", [Column(key.capitalize(), key) for key in found[0]])

    def crises(self) -> Rows[NamedCrisis]:
        """List the named windows of past stress.

        Returns:
            The windows, oldest first, each with the number of factors that have history for it.

        Example:
            >>> "lehman" in [one.name for one in workspace.design.crises()]
            True
        """
        return Rows.of(named_crises(self._context().market), "named crisis", CRISIS_COLUMNS)

    def crisis(
        self, name: str, figures: Literal["measured", "reference"] = "measured", *, fill: bool = False
    ) -> Version:
        """Work out every factor's move in a named window.

        Args:
            name: One of `crises`.
            figures: `measured` from the history, or the window's rounded `reference` values.
            fill: Fill the factors that have no history for it, from reference figures where there are any.

        Returns:
            A preview, with each move in its factor's unit. To keep it, save its `scenario`.

        Example:
            >>> workspace.design.crisis("lehman").shocks["SPX"].round(1)
            array([-23.9])
        """
        return self._preview(name, "historical", {"crisis": name, "figures": figures}, fill=fill)

    def add_crisis(
        self,
        name: str,
        start: date | str,
        end: date | str,
        title: str = "",
        *,
        note: str = "",
        replace: bool = False,
    ) -> NamedCrisis:
        """Name a window, for scenarios to replay and be measured against. It needs the role risk or admin.

        Args:
            name: Its name.
            start: The close that moves are measured from.
            end: The close that they are measured to.
            title: What happened.
            note: A note for the log.
            replace: Move a window that has this name already. Its reference values stay.

        Returns:
            The window.

        Example:
            >>> workspace.design.add_crisis("late-2018", "2018-10-03", "2018-12-24").factors
            12
        """
        crisis = parse(Crisis, {"start": start, "end": end, "title": title})

        def add(now: Crises) -> dict[str, Crisis]:
            old = now.windows.get(name)
            if old and not replace:
                raise BadInput(f"{name} is already {old.start} to {old.end}. Rename this one, or replace it.")
            kept = {"title": title or old.title, "reference": old.reference} if old else {}
            return {**now.windows, name: crisis.model_copy(update=kept)}

        edit_crises(self._session, add, note or f"{name} is {crisis.start} to {crisis.end}")
        return next(one for one in self.crises() if one.name == name)

    def remove_crisis(self, name: str, note: str = "") -> None:
        """Remove a named window. Saved versions keep the dates that they used.

        Args:
            name: One of `crises`.
            note: A note for the log.

        Example:
            >>> workspace.design.remove_crisis("lehman")
        """

        def remove(now: Crises) -> dict[str, Crisis]:
            now.named(name)
            return {other: crisis for other, crisis in now.windows.items() if other != name}

        edit_crises(self._session, remove, note or f"removed {name}")

    def analogs(
        self, anchors: Mapping[str, Any], horizon: str = "1M", params: Mapping[str, Any] | None = None
    ) -> Version:
        """Find the past periods nearest to some moves.

        Args:
            anchors: Each factor's move, with its unit, such as `{"SPX": "-15%"}`.
            horizon: How long the periods are, in trading days, such as `3M`.
            params: Other keys of the generator `analog`, such as `count`, `since` and `as_of`.

        Returns:
            A preview of the nearest period. `details["nearest"]` lists them all, with distances in standard
            deviations.

        Example:
            >>> workspace.design.analogs({"SPX": "-25%"}).details["nearest"][0]["start"][:4]
            '2008'
        """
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
        engine: str | Choice | None = None,
        params: Params = None,
        fill: bool = False,
    ) -> Ladder:
        """Price a portfolio at each size of one factor's shock. With no sizes, that is -4sd to +4sd.

        Args:
            factor: The factor that moves.
            portfolio: The portfolio's name.
            low: The first rung, with its unit, such as `-30%` or `-4sd`.
            high: The last rung.
            step: From one rung to the next.
            rungs: The sizes one by one, in place of those three.
            correlated: Give every other factor the move to expect with each rung.
            horizon: What a standard deviation is over.
            engine: A P&L engine. The default is `delta_gamma`, or `full` for positions.
            params: The engine's parameters.
            fill: With `correlated`, fill the holes that have evidence. Without it, other factors are meant to
                stay still, and are no holes.

        Returns:
            Each rung's shock, in the factor's unit, and its P&L in the portfolio's money.

        Example:
            >>> [rung.shock for rung in workspace.design.ladder("SPX", "main", "-10%", "+10%", "10%").rungs]
            [-10.0, 0.0, 10.0]
        """
        if not (low or high or step or rungs):
            low, high, step = "-4sd", "+4sd", "1sd"
        ladder = {"factor": factor, "low": low, "high": high, "step": step, "rungs": several(rungs)}
        method, still = {"ladder": ladder, "imply": correlated}, None if correlated else dict[str, Any]()
        version = self._preview("ladder", "hypothetical", method, horizon, unchanged=still)
        return ladder_of(factor, price(self._session, version, portfolio, engine, params, fill=fill))

    def curves(self, scenario: Named, version: Which = None, *, time: str | None = None) -> Rows[Curve]:
        """Show each shocked curve before and after, from the levels that the version pinned.

        Args:
            scenario: A scenario's id, or a version, which may be a preview.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            time: A step of a path. The default is its peak.

        Returns:
            The curves. Levels are as the history quotes them, and shocks in the curve's unit.

        Example:
            >>> workspace.design.curves("risk-off")[0].points[0].tenor
            '3M'
        """
        chosen = self._version(scenario, version)
        found = curves_of(chosen, pinned_context(self._session, chosen).market, row_of(chosen, time))
        return Rows.of(found, "shocked curve", CURVE_COLUMNS)

    def resize(
        self, scenario: Named, sizing: Sizing | Mapping[str, Any] | None, version: Which = None
    ) -> Version:
        """Rebuild a scenario at another size, and record nothing.

        Args:
            scenario: A scenario's id, or a version, which may be a preview.
            sizing: The keys of a scenario's `sizing`, in place of its own; or None for none. A `severity`
                becomes its label too.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            A preview. `calibrations["sizing"]` says how the multiple was found.

        Example:
            >>> workspace.design.resize("risk-off", {"multiple": 1.5}).calibrations["sizing"]["multiple"]
            1.5
        """
        chosen = self._version(scenario, version)
        wanted = None if sizing is None else parse(Sizing, sizing)
        label = wanted.severity if wanted and wanted.severity else chosen.scenario.severity
        return preview(
            self._session, chosen.scenario.model_copy(update={"sizing": wanted, "severity": label})
        )

    def groups(self) -> Rows[GroupListing]:
        """List the events that scenarios are grouped under, leaving out retired scenarios.

        Returns:
            Each event with the ids of its upside, downside and tail.

        Example:
            >>> _ = workspace.scenarios.save(scenario | {"group": {"event": "vote", "outcome": "tail"}})
            >>> workspace.design.groups()[-1].scenarios["tail"]
            ('slide',)
        """
        return Rows.of(listings(list_versions(self._session, "scenario")), "group", GROUP_COLUMNS)

    def group(
        self,
        event: str,
        portfolio: str | None = None,
        *,
        approved: bool = False,
        progress: Progress | None = None,
    ) -> GroupComparison:
        """Set an event's scenarios side by side.

        Args:
            event: One of `groups`.
            portfolio: The portfolio to price each on, if any.
            approved: Take the versions in force, and not the newest.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            Their shocks, Z and P&L in the portfolio's money, with any doubts about them as a set.

        Example:
            >>> _ = workspace.scenarios.save(scenario | {"group": {"event": "vote", "outcome": "tail"}})
            >>> workspace.design.group("vote", "main").findings[0].message
            'The event has no upside and no downside.'
        """
        if not (versions := versions_of(event, self._session, approved)):
            known = [one.event for one in self.groups()]
            if event in known:
                raise BadInput(f"No scenario of {event} is in force yet.")
            raise BadInput(f"No scenario has the event {event} under `group`. {suggestion(event, known)}")
        return compare(event, versions, portfolio, self._session, progress)

    def _preview(
        self, name: str, generator: str, params: Mapping[str, Any], horizon: str | None = None, **keys: Any
    ) -> Version:
        given = {"id": generator, "name": name, "horizon": horizon, "generator": generator, "params": params}
        return preview(self._session, given | keys)
