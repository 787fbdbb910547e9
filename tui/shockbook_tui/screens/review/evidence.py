"""A briefing in words: each topic's one line, and its detail."""

from collections.abc import Sequence
from typing import NamedTuple

from shockbook import Version, display
from shockbook.analysis.review_evidence import ReviewEvidence
from shockbook.errors import listing
from shockbook.governance.review_status import ReviewStatus
from shockbook.scenarios.library.comments import Comment
from shockbook.scenarios.pnl.matrix import Cell
from shockbook.scenarios.version import OVERRIDE_COLUMNS, waiver_table
from shockbook.sets.description import Description
from shockbook.tables import Table
from shockbook_tui.widgets.panes import check
from shockbook_tui.widgets.panes.record import record_rows
from shockbook_tui.widgets.sheet import Entry, Heading, note_rows
from shockbook_tui.widgets.text import Toned, literal, total


class Topic(NamedTuple):
    pane: str
    title: str
    summary: Toned
    detail: Sequence[object] | None = None
    """For a `Sheet`. None where the pane is a table."""


def changes(briefing: ReviewEvidence) -> Topic:
    baseline = briefing.standing.baseline
    text = "All is new: no earlier version was approved"
    if baseline:
        shocks = f" and {display.count(len(briefing.shocks), 'shock')}" if briefing.shocks else ""
        fields = display.count(len(briefing.fields), "field")
        text = f"{fields}{shocks} since version {baseline}, the last approved"
    return Topic("changes", "Changes", Toned(text))


def effects(briefing: ReviewEvidence) -> Topic:
    found = sorted(briefing.effects, key=lambda one: (-abs(one.change or 0.0), one.new.total or 0.0))
    texts = [
        f"{one.portfolio} {f'{_total(one.old).text} → ' if one.old else ''}{_total(one.new).text}"
        for one in found
    ]
    flagged = sum(bool(one.remark) for one in found)
    text = (f"! {flagged} to note · " if flagged else "") + (" · ".join(texts) or "No portfolio yet")
    return Topic("effects", "P&L effect", Toned(text, "warning" if flagged else "plain"))


def _total(cell: Cell) -> Toned:
    return total(cell.answer) if cell.answer else Toned("not priced", "warning")


def findings(briefing: ReviewEvidence) -> Topic:
    detail = [
        check.findings(briefing.findings),
        *(
            Entry(Toned("! P&L", "warning"), f"{one.portfolio}: {one.remark}")
            for one in briefing.effects
            if one.remark
        ),
        *note_rows(briefing.notes),
    ]
    if briefing.lapsed:
        detail += [Heading("Found at submission, but not now"), check.findings(briefing.lapsed)]
    verdict, tone = check.verdict(briefing.findings)
    remarks = len(briefing.notes) + sum(one.level == "info" for one in briefing.findings)
    parts = [
        verdict,
        display.count(remarks, "note") if remarks else "",
        f"{len(briefing.lapsed)} more at submission" if briefing.lapsed else "",
    ]
    return Topic("findings", "Findings", Toned(" · ".join(filter(None, parts)), tone), detail)


def plausibility(briefing: ReviewEvidence) -> Topic:
    data = briefing.plausibility
    if data is None:
        why = [one.message for one in briefing.findings if one.rule == "plausibility"]
        return Topic("plausibility", "Plausibility", Toned("Not measured", "muted"), why)
    summary = f"Z {display.fixed(data['z'])}"
    if data["past"]:
        often = display.percent(data["exceedance"]) if data["exceedance"] else "none"
        summary += f", exceeded in {often} of past periods"
    detail = [
        check.plausibility(data),
        briefing.tables()["anchors"],
        *note_rows(data["notes"]),
    ]
    return Topic("plausibility", "Plausibility", Toned(summary), detail)


def overrides(version: Version) -> Topic:
    waivers = version.scenario.waivers
    rows = [Table("", OVERRIDE_COLUMNS, version.overrides), waiver_table(waivers)]
    targets = dict.fromkeys([*(one.target for one in version.overrides), *(one.target for one in waivers)])
    text = (
        f"! {display.count(len(version.overrides), 'override')}, {display.count(len(waivers), 'waiver')}: "
        + listing(targets)
    )
    if not targets:
        nothing = Toned("No shock was set by hand, and no exposure is waived.", "muted")
        return Topic("overrides", "Overrides", Toned("None, and no waivers"), [nothing])
    return Topic("overrides", "Overrides", Toned(text, "warning"), rows)


def story(version: Version) -> Topic:
    scenario = version.scenario
    facts = [
        scenario.generator,
        scenario.severity,
        scenario.horizon,
        f"as of {version.as_of}" * bool(version.as_of),
    ]
    told = scenario.narrative.model_dump(exclude_defaults=True, exclude={"description"})
    heading = " · ".join(filter(None, facts))
    detail = [
        Toned(heading, "muted"),
        scenario.narrative.description.strip(),
        *(
            Entry(display.words(key), display.value(text).strip())
            for key, text in [*told.items(), *scenario.themes.items()]
        ),
    ]
    return Topic("story", "Narrative", Toned(f"{heading} · {scenario.narrative.description}"), detail)


def description(described: Description) -> Topic:
    detail = list(described.tables().values())
    return Topic("story", "Description", Toned(described.headline()), detail)


def record(standing: ReviewStatus, comments: Sequence[Comment]) -> Topic:
    """Who did and said what, newest first."""
    rows = record_rows(standing.record, comments)[::-1]
    summary = f"{display.count(len(comments), 'comment')} · {literal(rows[0].text).plain}"
    return Topic("record", "Record", Toned(summary), rows)
