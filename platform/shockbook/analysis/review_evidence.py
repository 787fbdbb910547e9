"""The evidence on one version, gathered for its reviewer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import Any

from shockbook.errors import listing
from shockbook.governance.review_events import FINDING_COLUMNS, Finding, Submitted
from shockbook.governance.review_status import ReviewStatus
from shockbook.governance.session import Session
from shockbook.model import Model, Progress
from shockbook.scenarios.checks import check
from shockbook.scenarios.definition import Waiver
from shockbook.scenarios.diff import FieldChange, ShockChange, all_new, change_tables, diff
from shockbook.scenarios.pinned import current_context
from shockbook.scenarios.plausibility import plausibility_tables
from shockbook.scenarios.pnl.coverage import with_advice
from shockbook.scenarios.pnl.matrix import Cell, price_all
from shockbook.scenarios.pnl.total import PnlTotal, amount_column, total_columns
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import OVERRIDE_COLUMNS, AppliedOverride, Version, waiver_table
from shockbook.sets.description import findings_of
from shockbook.sets.version import SetVersion, diff_sets, load_set
from shockbook.tables import (
    Column,
    Result,
    Table,
)


class PortfolioEffect(Model):
    """The P&L of both versions on one portfolio as it stands, so that only the shocks differ."""

    portfolio: str
    old: Cell | None
    """None where no earlier version was approved."""
    new: Cell

    @property
    def change(self) -> float | None:
        if self.old is None or self.old.total is None or self.new.total is None:
            return None
        return self.new.total - self.old.total

    @property
    def doubtful(self) -> PnlTotal | None:
        """The less complete of the two totals, by which their difference must be judged."""
        answers = [one.answer for one in (self.new, self.old) if one and one.answer]
        return min(answers, key=lambda one: one.coverage, default=None)

    @property
    def remark(self) -> str:
        """What the totals alone would hide."""
        cell = self.new
        remarks = [
            "limit breached" if cell.breached else "",
            cell.answer.flag if cell.answer else "",
            f"{cell.answer.money(cell.filled)} from fills" if cell.answer and cell.filled else "",
            "the earlier total is INCOMPLETE" if self.old and self.old.incomplete else "",
            f"unshocked: {listing(cell.unshocked)}" if cell.unshocked else "",
            f"partly shocked: {listing(cell.partial)}" if cell.partial else "",
            cell.problem or (self.old.problem if self.old else ""),
        ]
        return "; ".join(filter(None, remarks))


@dataclass(frozen=True, eq=False)
class ReviewEvidence(Result):
    standing: ReviewStatus
    version: Version | SetVersion
    fields: Sequence[FieldChange]
    findings: Sequence[Finding]
    """What the checks find now."""
    lapsed: Sequence[Finding] = ()
    """What they found at submission, and no longer do."""
    shocks: Sequence[ShockChange] = ()
    """With no baseline, every shock."""
    overrides: Sequence[AppliedOverride] = ()
    waivers: Sequence[Waiver] = ()
    plausibility: dict[str, Any] | None = None
    effects: Sequence[PortfolioEffect] = ()
    notes: Sequence[str] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            **self.version.identity(),
            **self.standing.model_dump(mode="json", include={"subject", "baseline", "reviewers", "obstacle"}),
            "fields": [change._asdict() for change in self.fields],
            "shocks": [change._asdict() for change in self.shocks],
            "overrides": [one.model_dump(mode="json") for one in self.overrides],
            "waivers": [one.model_dump(mode="json") for one in self.waivers],
            "findings": [one.model_dump() for one in self.findings],
            "lapsed": [one.model_dump() for one in self.lapsed],
            "plausibility": self.plausibility,
            "effects": [one.model_dump(mode="json") | {"change": one.change} for one in self.effects],
            "notes": list(self.notes),
        }

    def headline(self) -> str:
        baseline = self.standing.baseline
        since = f"Changes are since version {baseline}" if baseline else "No earlier version was approved"
        return f"{self.standing.headline()}\nDigest {self.version.digest}\n{since}."

    def tables(self) -> dict[str, Table]:
        compared = any(one.old for one in self.effects)
        effects = (
            Column("Portfolio", "portfolio", tone="strong"),
            replace(
                total_columns("Was", lambda row: row.old and row.old.answer, "old", "not priced")[0],
                hidden=not compared,
            ),
            total_columns("Now", attrgetter("new.answer"), "new", "not priced")[0],
            amount_column("Change", "change", attrgetter("doubtful"), hidden=not compared),
            Column("Note", "remark", tone="warning"),
        )
        return {
            **change_tables(self.fields, self.shocks, 40),
            "overrides": Table("Overrides", OVERRIDE_COLUMNS, self.overrides),
            "waivers": waiver_table(self.waivers),
            "findings": Table("Findings", FINDING_COLUMNS, self.findings, empty="No findings."),
            "lapsed": Table("Found at submission, but not now", FINDING_COLUMNS, self.lapsed),
            **(plausibility_tables(self.plausibility) if self.plausibility else {}),
            "effects": Table("P&L effect", effects, self.effects),
        }

    def footnotes(self) -> list[str]:
        return [*(self.plausibility["notes"] if self.plausibility else ()), *self.notes]


def review_evidence(session: Session, standing: ReviewStatus, progress: Progress | None) -> ReviewEvidence:
    session = session.frozen()
    found = (
        _of_set(session, standing) if standing.subject == "set" else _of_scenario(session, standing, progress)
    )
    submissions = [one.stamp.position for one in standing.record.reviews if one.action == "submitted"]
    recorded = [one for position in submissions for one in session.view().event(Submitted, position).findings]
    return replace(found, lapsed=[one for one in recorded if one not in found.findings])


def _of_set(session: Session, standing: ReviewStatus) -> ReviewEvidence:
    load = partial(load_set, session.ledger, session.view(), standing.id)
    version = load(standing.record.number)
    fields = diff_sets(load(standing.baseline), version) if standing.baseline else ()
    return ReviewEvidence(standing, version, fields, findings_of(version), notes=version.outcome.notes)


def _gaps(cells: Sequence[Cell]) -> list[str]:
    return [
        f"The P&L of {one.portfolio} is INCOMPLETE. {with_advice(one.qualifiers[0])}"
        for one in cells
        if one.incomplete
    ]


def _of_scenario(session: Session, standing: ReviewStatus, progress: Progress | None) -> ReviewEvidence:
    load = partial(load_version, session.ledger, session.view(), standing.id)
    new, old = load(standing.record.number), load(standing.baseline) if standing.baseline else None
    changes, checked = old and diff(old, new), check(new, current_context(session, new))
    matrix = price_all(session, [new, old] if old else [new], progress=progress)
    return ReviewEvidence(
        standing,
        new,
        changes.fields if changes else (),
        checked.findings,
        shocks=changes.shocks if changes else all_new(new),
        overrides=new.overrides,
        waivers=new.scenario.waivers,
        plausibility=checked.plausibility,
        effects=[
            PortfolioEffect(
                portfolio=name, old=matrix.cells[1][place] if old else None, new=matrix.cells[0][place]
            )
            for place, name in enumerate(matrix.portfolios)
        ],
        notes=list(dict.fromkeys((*new.notes, *_gaps(matrix.cells[0]), *matrix.notes))),
    )
