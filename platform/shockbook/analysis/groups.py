"""The upside, downside and tail of one event, side by side (Golub et al., criterion 1)."""

import math
from collections.abc import Iterator, Sequence
from typing import get_args

from shockbook import display
from shockbook.errors import BadInput, listing
from shockbook.governance.review_events import FINDING_COLUMNS, Finding
from shockbook.governance.session import Session
from shockbook.governance.versions import Listing, list_versions
from shockbook.model import Model, Progress
from shockbook.risk.plausibility import score
from shockbook.scenarios.definition import Outcome
from shockbook.scenarios.pinned import current_context
from shockbook.scenarios.plausibility import subject_of
from shockbook.scenarios.pnl.coverage import with_advice
from shockbook.scenarios.pnl.runs import price
from shockbook.scenarios.pnl.total import Answered, PnlTotal, total_columns
from shockbook.scenarios.sizing import share
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
    formats,
    item,
)
from shockbook.tables.formats import (
    COUNT,
    SCORE,
    SHOCK,
    STATUS,
)

OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)


class GroupListing(Result, Model):
    event: str
    scenarios: dict[Outcome, tuple[str, ...]]
    """The ids for each outcome, which may be none."""


GROUP_COLUMNS = (
    Column("Event", "event"),
    *(Column(one.capitalize(), f"scenarios.{one}") for one in OUTCOMES),
)


class GroupMember(Answered):
    id: str
    name: str
    version: int
    status: str
    outcome: Outcome
    probability: float | None
    """The author's, from 0 to 1."""
    severity: str | None
    horizon: str | None
    z: float | None
    """Of its own anchors, where that can be measured."""
    why_no_z: str
    pnl: float | None
    unshocked: tuple[str, ...] = ()
    """The portfolio's exposures that it gives no shock."""
    warning: str = ""
    """What an incomplete P&L leaves out, and how to mend it."""


class FactorRow(Model):
    factor: str
    unit: str
    shocks: tuple[float | None, ...]
    """One for each member, at its peak; None where it has no shock."""


class GroupComparison(Result, Model):
    event: str
    portfolio: str | None
    members: tuple[GroupMember, ...]
    factors: tuple[FactorRow, ...]
    expected_pnl: float | None
    """Weighted by probability. None unless every member has one and they add up to 100%."""
    findings: tuple[Finding, ...]
    expected: PnlTotal | None = None
    """`expected_pnl` as a result. It covers no more than the member that covers least."""

    def headline(self) -> str:
        weighted = f": P&L weighted by probability {self.expected.text}" if self.expected else ""
        return f"{self.event}{f' on {self.portfolio}' * bool(self.portfolio)}{weighted}"

    def tables(self) -> dict[str, Table]:
        members = (
            Column("Outcome", "outcome", tone="strong"),
            Column("Scenario", "id"),
            Column("Chance", "probability", formats.share(None)),
            Column("Z", "z", SCORE, missing="–"),
            *total_columns("P&L", name="pnl"),
            Column("Status", "status", STATUS, minor=True),
            Column("Version", "version", COUNT, minor=True),
            Column("Severity", "severity", minor=True),
            Column("Horizon", "horizon", minor=True),
            Column("Name", "name", tone="muted", minor=True),
        )
        shocks = [
            Column(one.id, item("shocks", at), SHOCK, missing="none", name=one.id)
            for at, one in enumerate(self.members)
        ]
        return {
            "scenarios": Table("", members, self.members),
            "shocks": Table("Factor shocks", (Column("Factor", "factor"), *shocks), self.factors),
            "findings": Table("Findings", FINDING_COLUMNS, self.findings),
        }

    def footnotes(self) -> list[str]:
        return [f"{one.id} has no Z. {one.why_no_z}" for one in self.members if one.why_no_z]


def listings(rows: Sequence[Listing]) -> list[GroupListing]:
    ids: dict[str, dict[Outcome, list[str]]] = {}
    for row in rows:
        if (group := row.labels.get("group")) and (row.status != "retired" or row.in_force):
            ids.setdefault(group["event"], {one: [] for one in OUTCOMES})[group["outcome"]].append(row.id)
    return [GroupListing.model_validate({"event": event, "scenarios": ids[event]}) for event in sorted(ids)]


def versions_of(event: str, session: Session, approved: bool) -> list[Version]:
    """Upside first, and tail last."""
    found = []
    for row in list_versions(session, "scenario"):
        number = row.in_force if approved or row.status == "retired" else row.version
        # A listing's labels are those of the newest version, so an older one must be opened.
        if number and (number != row.version or row.labels.get("group", {}).get("event") == event):
            version = load_version(session.ledger, session.view(), row.id, number)
            if (group := version.scenario.group) and group.event == event:
                found.append((OUTCOMES.index(group.outcome), version))
    return [version for _, version in sorted(found, key=lambda one: one[0])]


def _member(version: Version, portfolio: str | None, session: Session) -> GroupMember:
    scenario, context = version.scenario, current_context(session, version)
    assert scenario.group is not None
    try:
        subject = subject_of(version, context)
        z, why = score(subject.covariance(context), subject.anchors).z, ""
    except BadInput as error:
        z, why = None, str(error)
    pnl = price(session, version, portfolio) if portfolio else None
    return GroupMember(
        id=version.id,
        name=scenario.name,
        version=version.number,
        status=version.status,
        outcome=scenario.group.outcome,
        probability=share(scenario.group.probability) if scenario.group.probability else None,
        severity=scenario.severity,
        horizon=scenario.horizon,
        z=z,
        why_no_z=why,
        pnl=pnl.total if pnl else None,
        unshocked=tuple(pnl.unshocked) if pnl else (),
        warning=with_advice(pnl.coverage_detail.warning) if pnl else "",
        **(pnl.answer.model_dump() if pnl else {}),
    )


def compare(
    event: str,
    versions: Sequence[Version],
    portfolio: str | None,
    session: Session,
    progress: Progress | None,
) -> GroupComparison:
    members = []
    for version in versions:
        members.append(_member(version, portfolio, session))
        if progress:
            progress(len(members), len(versions))
    rows = [version.factor_shocks.row(version.peak) for version in versions]
    units = {
        id: unit
        for one in versions
        for id, unit in zip(one.factor_shocks.ids, one.factor_shocks.units, strict=True)
    }
    expected = _expected(members)
    return GroupComparison(
        event=event,
        portfolio=portfolio,
        members=tuple(members),
        factors=tuple(
            FactorRow(factor=id, unit=unit, shocks=tuple(row.get(id) for row in rows))
            for id, unit in units.items()
        ),
        expected_pnl=expected.total if expected else None,
        expected=expected,
        findings=tuple(
            Finding(rule="group", level="warning", message=text) for text in _doubts(versions, members)
        ),
    )


def _expected(members: Sequence[GroupMember]) -> PnlTotal | None:
    weighted = [(one.probability, one.answer) for one in members if one.probability and one.answer]
    if len(weighted) < len(members) or not math.isclose(sum(chance for chance, _ in weighted), 1):
        return None
    least = min((answer for _, answer in weighted), key=lambda answer: answer.coverage)
    keys = ("total", "filled", *["percent"] * (least.percent is not None))
    return least.model_copy(
        update={key: sum(chance * getattr(answer, key) for chance, answer in weighted) for key in keys}
    )


def _doubts(versions: Sequence[Version], members: Sequence[GroupMember]) -> Iterator[str]:
    playing = {outcome: [one for one in members if one.outcome == outcome] for outcome in OUTCOMES}
    if missing := [outcome for outcome, found in playing.items() if not found]:
        yield f"The event has no {' and no '.join(missing)}."
    for what, values in (
        ("horizons", {one.scenario.horizon for one in versions}),
        ("dates", {one.as_of for one in versions}),
    ):
        if len(values) > 1:
            yield f"The scenarios have different {what}: {listing(sorted(str(value) for value in values))}."
    if (total := sum(one.probability or 0 for one in members)) > 1 + 1e-9:
        yield f"The probabilities add up to {display.percent(total, None)}."
    for tail in playing["tail"]:
        for downside in playing["downside"]:
            if tail.z is not None and downside.z is not None and tail.z <= downside.z:
                yield (
                    f"The tail, {tail.id}, is no more surprising than the downside, {downside.id}: "
                    f"Z is {tail.z:.2f} against {downside.z:.2f}."
                )
            if tail.probability and downside.probability and tail.probability > downside.probability:
                yield f"The tail, {tail.id}, is said to be likelier than the downside, {downside.id}."
    for one in members:
        if one.warning:
            yield f"The P&L of {one.id} is {one.warning}"
        elif one.unshocked:
            yield f"{one.id} gives no shock to {listing(one.unshocked)}, so its P&L leaves that out."
