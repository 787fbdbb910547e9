"""Past periods: the named crisis windows, and the analogs of some moves."""

from collections.abc import Callable
from typing import Any

from shockbook.governance.log.event import Event
from shockbook.governance.log.view import LogView
from shockbook.governance.session import Session
from shockbook.inputs.events import SettingsChanged, SettingsState
from shockbook.market import Market
from shockbook.model import parse
from shockbook.risk.crises import Crises, Crisis
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
    item,
)
from shockbook.tables.formats import (
    COUNT,
    SCORE,
    SHOCK,
)


class NamedCrisis(Result, Crisis):
    name: str
    factors: int
    """How many factors have a close at both ends."""

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, **self.model_dump(mode="json")}

    def headline(self) -> str:
        return f"{self.name} is {self.start} to {self.end}. Factors with history for it: {self.factors:,}."


CRISIS_COLUMNS = (
    Column("Name", "name"),
    Column("Start", "start"),
    Column("End", "end"),
    Column("Factors", "factors", COUNT, tone=lambda row: "plain" if row.factors else "muted"),
    Column("Reference values", lambda row: bool(row.reference) or None, minor=True),
    Column("What happened", "title"),
)


def named_crises(market: Market) -> list[NamedCrisis]:
    """Oldest first."""
    history, found = market.history, []
    for name, crisis in market.settings(Crises).windows.items():
        over = history.last_date is not None and crisis.end <= history.last_date
        ids = market.factors.index if over else []
        count = sum(bool(history.close(id, crisis.start) and history.close(id, crisis.end)) for id in ids)
        found.append(NamedCrisis(name=name, factors=count, **dict(crisis)))
    return sorted(found, key=lambda one: (one.start, one.name))


def edit_crises(session: Session, edit: Callable[[Crises], dict[str, Crisis]], note: str) -> None:
    """The edit runs under the write lock, so that two people adding a window lose neither."""

    def decide(view: LogView) -> list[Event]:
        now = parse(Crises, view.get(SettingsState, f"settings/{Crises.key}").values)
        values = parse(Crises, {"windows": edit(now)}).model_dump(mode="json")
        return [SettingsChanged(key=Crises.key, values=values, note=note)]

    session.commit(decide)


def analog_table(version: Version) -> Table:
    """The periods that the generator `analog` found, the nearest first."""
    units = {one["factor"]: one["unit"] for one in version.details["anchors"]}
    columns = (
        Column("Start", "start"),
        Column("End", "end"),
        *(Column(id, item("moves", id), SHOCK, unit=unit, name=id) for id, unit in units.items()),
        Column("Distance", "distance", SCORE, tone="strong"),
        Column("During", "crises", minor=True),
        Column("Scale", "fitted_scale", SCORE, minor=True),
        Column("When scaled", "distance_when_fitted", SCORE, minor=True),
    )
    return Table("", columns, version.details["nearest"])
