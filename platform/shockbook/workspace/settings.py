"""`Workspace.settings`: the multipliers, bands and thresholds that a firm edits."""

import builtins
import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from shockbook.analysis.decisions.standards import BottomUp
from shockbook.errors import BadInput, bad_field, suggestion
from shockbook.governance.log.event import Event, States
from shockbook.inputs.events import SettingsChanged
from shockbook.inputs.quality import DataQuality
from shockbook.inputs.settings import (
    SETTINGS_COLUMNS,
    SettingsGroup,
    Values,
    group_of,
    locate,
    recorded_values,
    values_of,
)
from shockbook.market.levels import LevelLimits
from shockbook.model import Settings, parse
from shockbook.risk.crises import Crises
from shockbook.risk.materiality import Materiality
from shockbook.risk.severity import SeverityMultiples
from shockbook.scenarios.drivers.betas import BetaThreshold
from shockbook.scenarios.fills.settings import PROXY_COLUMNS, FillRules, Proxies, Proxy
from shockbook.scenarios.library.schedule import ReviewCycle
from shockbook.scenarios.pnl.limits import LossLimits, scenarios_in_use
from shockbook.scenarios.recalibration.due import Triggers
from shockbook.tables import Rows
from shockbook.workspace.api import (
    Api,
    several,
)

PLATFORM_SETTINGS: tuple[type[Settings], ...] = (
    BetaThreshold,
    BottomUp,
    Crises,
    DataQuality,
    FillRules,
    LevelLimits,
    LossLimits,
    Materiality,
    Proxies,
    ReviewCycle,
    SeverityMultiples,
    Triggers,
)
"""The settings that the platform itself reads. A test looks for any that are missing here."""


class SettingsApi(Api):
    """A change applies to later calculations. Each recorded result keeps the values that it used."""

    def list(self) -> Rows[SettingsGroup]:
        """List the groups of settings that the platform or a plugin reads, or that the log holds.

        Returns:
            The groups, in order of key.

        Example:
            >>> "loss_limits" in [group.key for group in workspace.settings.list()]
            True
        """
        view, readers = self._session.view(), self._readers()
        recorded = [stream.partition("/")[2] for stream in view.streams("settings")]
        groups = (
            group_of(key, readers.get(key, {}), recorded_values(view, key))
            for key in sorted({*readers, *recorded})
        )
        groups = (one if one.problem else replace(one, warnings=self._warnings(one)) for one in groups)
        return Rows.of(groups, "group", SETTINGS_COLUMNS)

    def get(self, key: str) -> SettingsGroup:
        """Read one group.

        Args:
            key: One of those in `list`.

        Returns:
            Its `values`, its `defaults`, and what the firm has `changed`. `help` gives each field's meaning
            and unit.

        Example:
            >>> workspace.settings.get("review_cycle").values
            {'months': 12}
        """
        groups = {group.key: group for group in self.list()}
        if key not in groups:
            raise BadInput(f"There are no settings named {key}. {suggestion(key, groups)}")
        return groups[key]

    def change(self, key: str, changes: Mapping[str, Any] | str | Path, note: str = "") -> SettingsGroup:
        """Set some fields of a group, if they are valid. It needs the role risk or admin.

        Args:
            key: One of those in `list`.
            changes: A mapping, or a YAML or JSON file. A name with dots, such as `bands.mild`, sets one entry
                inside a field.
            note: A note for the log.

        Returns:
            The group as it now is.

        Example:
            >>> workspace.settings.change("review_cycle", {"months": 6}, "Risk committee").changed
            {'months': 6}
        """
        if isinstance(changes, str | Path):
            from shockbook.files.documents import read_document

            document = read_document(changes)
            self.get(key)
            with document.blame():
                return self.change(key, document.data, note)

        def edit(recorded: Values, defaults: Values) -> None:
            for name, value in changes.items():
                field = name.partition(".")[0]
                if field != name and field in defaults:
                    recorded.setdefault(field, defaults[field])
                holder, last = locate(recorded, name)
                holder[last] = value

        return self._edit(key, edit, note)

    def reset(self, key: str, names: str | Sequence[str] = (), note: str = "") -> SettingsGroup:
        """Put settings back to their defaults.

        Args:
            key: One of those in `list`.
            names: The fields or entries. The default is the whole group.
            note: A note for the log.

        Returns:
            The group as it now is.

        Example:
            >>> workspace.settings.reset("loss_limits").changed
            {}
        """

        def edit(recorded: Values, defaults: Values) -> None:
            if not names:
                recorded.clear()
            for name in several(names):
                field = name.partition(".")[0]
                if field not in (known := {**defaults, **recorded}):
                    raise bad_field(name, f"{key} has no setting {field}. {suggestion(field, known)}")
                if field == name:
                    recorded.pop(field, None)
                    continue
                recorded.setdefault(field, copy.deepcopy(known[field]))
                (holder, last), (usual, _) = locate(recorded, name), locate(defaults, name)
                if last in usual:
                    holder[last] = usual[last]
                elif last in holder:
                    del holder[last]
                else:
                    raise bad_field(name, f"{key} has no entry {name}. {suggestion(last, holder)}")
                if recorded[field] == defaults.get(field):
                    del recorded[field]

        return self._edit(key, edit, note)

    def proxies(self) -> Rows[Proxy]:
        """List what each factor follows when a scenario should have shocked it and did not.

        Returns:
            The firm's proxies. A beta is the factor's move, in its own unit, for each unit of the other's.

        Example:
            >>> workspace.settings.proxies()
            <list of 0>
        """
        return Rows.of(self._context().market.settings(Proxies).proxies, "proxy", PROXY_COLUMNS)

    def set_proxy(self, factor: str, follows: str | None, beta: float = 1.0, note: str = "") -> Rows[Proxy]:
        """As an admin or in risk, record a factor's proxy, in place of any that it has.

        Args:
            factor: The factor that may have no shock.
            follows: The factor that stands in for it, or None to remove its proxy.
            beta: Its move, in its own unit, for each unit of the other's.
            note: Why, which stays with the proxy and in the log.

        Returns:
            All the proxies as they now are.

        Example:
            >>> workspace.settings.set_proxy("HY_OAS", "SPX", -12, "12bp wider for each 1% fall")
            <list of 1: HY_OAS>
        """
        new = []
        if follows is not None:
            self._context().market.require_factors([factor, follows])
            new = [
                parse(
                    Proxy, {"factor": factor, "follows": follows, "beta": beta, "reason": note}
                ).model_dump()
            ]

        def edit(recorded: Values, _: Values) -> None:
            old = recorded.get("proxies", [])
            recorded["proxies"] = [*(one for one in old if one["factor"] != factor), *new]
            if not new and len(recorded["proxies"]) == len(old):
                raise BadInput(f"{factor} has no proxy. {suggestion(factor, [one['factor'] for one in old])}")

        self._edit(Proxies.key, edit, note)
        return self.proxies()

    def _warnings(self, group: SettingsGroup) -> tuple[str, ...]:
        if group.key not in (LossLimits.key, Proxies.key) or not group.changed:
            return ()
        market = self._context().market
        if group.key == Proxies.key:
            named = (id for one in market.settings(Proxies).proxies for id in (one.factor, one.follows))
            return tuple(
                f"A proxy names {id}, which is no factor, so it is not used."
                for id in named
                if id not in market.factors.index
            )
        known = market.portfolio_names(), scenarios_in_use(self._session.view())
        faults = (limit.fault(*known) for limit in market.settings(LossLimits).limits)
        return tuple(f"{fault} Until then it is unchecked." for fault in faults if fault)

    def _edit(self, key: str, edit: Callable[[Values, Values], None], note: str) -> SettingsGroup:
        group = self.get(key)

        # Under the lock, so that two people who edit different fields at once both keep their change.
        def decide(view: States) -> builtins.list[Event]:
            old = recorded_values(view, key)
            new = copy.deepcopy(old)
            edit(new, copy.deepcopy(group.defaults))
            if new:
                if group.model is None:
                    raise BadInput(f"The {key} settings cannot be checked, and so not set. {group.problem}")
                new = {
                    name: value for name, value in values_of(parse(group.model, new)).items() if name in new
                }
                # What calculations will read is this record, so it must itself be valid.
                parse(group.model, new)
            return [] if new == old else [SettingsChanged(key=key, values=new, note=note)]

        self._session.commit(decide)
        return self.get(key)

    def _readers(self) -> dict[str, dict[type[Settings], builtins.list[str]]]:
        readers: dict[str, dict[type[Settings], builtins.list[str]]] = {}
        for model in PLATFORM_SETTINGS:
            readers.setdefault(model.key, {})[model] = ["platform"]
        for _, component in self._session.registry.offers():
            for model in component.settings:
                readers.setdefault(model.key, {}).setdefault(model, []).append(
                    f"{component.kind} {component.name}"
                )
        return readers
